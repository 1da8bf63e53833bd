"""The system's Chromium against a live server."""

import re
import shutil

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect, sync_playwright

from tests.support import world

TIMEOUT_MS = 15_000
PHONE = {"width": 360, "height": 740}
WCAG = {"runOnly": ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa"]}


@pytest.fixture(scope="session")
def chromium():
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    assert path, "Chromium is not installed. `make test` installs it."
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
    expect.set_options(timeout=TIMEOUT_MS)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=quiet)
        yield browser
        browser.close()


@pytest.fixture
def open_page(chromium, live_server, committed, settings):
    """Opens a browser of its own. The test fails if a page breaks its security policy."""
    settings.SITE_URL = live_server.url
    contexts, violations = [], []

    def note(message):
        if "Content Security Policy" in message.text:
            violations.append(message.text)

    def open_one(language="en", **options):
        context = chromium.new_context(base_url=live_server.url, **options)
        context.set_default_timeout(TIMEOUT_MS)
        context.add_cookies(
            [{"name": "django_language", "value": language, "url": live_server.url}]
        )
        context.on("console", note)
        contexts.append(context)
        return context.new_page()

    yield open_one
    for context in contexts:
        context.close()
    assert not violations


def sign_in(page, member):
    page.goto("/account/login/")
    page.fill("[name=login]", member.email)
    page.fill("[name=password]", world.PASSWORD)
    page.press("[name=password]", "Enter")
    if member.is_staff:
        page.fill("[name=code]", world.totp_code())
        page.press("[name=code]", "Enter")
    expect(page).not_to_have_url(re.compile("/account/"))
    return page


def expect_shown(locator, text):
    """Waits for text that a user can see. By default, Playwright counts hidden text too."""
    expect(locator).to_contain_text(text, use_inner_text=True)


def use_tool(page, label, **fields):
    """In the admin: open a tool, fill in its form by field name, and send it.

    Follow it with `confirm` if the tool asks first.
    """
    page.get_by_role("link", name=label, exact=True).click()
    for name, value in fields.items():
        field = page.locator(f"#content [name={name}]")
        if isinstance(value, bool):
            field.set_checked(value)
        elif isinstance(value, dict):
            field.set_input_files(value)
        elif field.evaluate("field => field.tagName") == "SELECT":
            field.select_option(value)
        else:
            field.fill(value)
    _submit(page, page.get_by_role("button", name=label, exact=True))


def confirm(page):
    """In the admin: say yes on the page that asks first."""
    _submit(page, page.locator("[name=_confirmed]"))


def _submit(page, button):
    button.click()
    # The next page has come in full when there is a footer, and the button is gone.
    expect(page.locator("body", has=page.locator("#footer"), has_not=button)).to_be_visible()
    expect(page.locator(".errorlist, .errornote")).to_have_count(0)


def download(page, link):
    with page.expect_download() as started:
        link.click()
    return started.value.path().read_bytes()


def accessibility_faults(page):
    """After a click, first `expect` something that only the next page has."""
    page.wait_for_load_state()  # Contrast and width depend on the stylesheets.
    found = Axe().run(page, options=WCAG).response["violations"]
    faults = [f"{page.url}: {v['id']}: {node['html'][:120]}" for v in found for node in v["nodes"]]
    if page.evaluate("document.documentElement.scrollWidth > innerWidth"):
        faults.append(f"{page.url}: wider than the screen")
    return faults
