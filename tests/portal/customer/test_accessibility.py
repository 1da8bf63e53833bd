"""axe on every customer page of the demo, at phone width."""

import pytest
from django.urls import reverse
from playwright.sync_api import expect

from billing.records.cases.kinds import all_kinds
from portal.demo import company, made_up
from tests.conftest import NOW
from tests.portal import urls
from tests.support import world
from tests.support.browser import PHONE, accessibility_faults, expect_shown


@pytest.mark.slow
def test_no_page_has_a_wcag_fault_or_is_wider_than_a_phone(open_page, live_server, settings):
    settings.DEMO = True
    company.make(now=NOW, report=lambda done, total: None)
    page, faults, seen = open_page("nb", viewport=PHONE), [], set()

    def become(number):
        client = world.identified(urls.owner_of(number), made_up.national_id(int(number)))
        cookie = {"name": "sessionid", "value": client.session.session_key, "url": live_server.url}
        page.context.add_cookies([cookie])

    def check(url):
        response = page.request.get(url)
        if "text/html" in response.headers["content-type"] and response.url not in seen:
            seen.add(response.url)
            page.goto(url)
            faults.extend(accessibility_faults(page))

    for name, arguments in urls.PUBLIC.items():
        check(reverse(name, args=arguments))
    become("1001")
    for name in urls.SIGNED_IN:
        check(reverse(name))
    for number, url in urls.owned_urls():
        become(number)
        check(url)
    become("2001")
    for kind in all_kinds():
        check(reverse("new_case", args=[world.customer("2001").pk, kind.name]))
    become("1002")
    check(reverse("site_use", args=urls.OWNED["site_use"][1]("1002")) + "?by=hour")
    page.goto(reverse("norgespris_order", args=[world.customer("1002").pk]))
    # With an error, then the check page, then that with errors.
    for phone, step, errors in (("x", 1, 1), ("90000000", 2, 0), (None, 2, 1)):
        if phone:
            page.fill("[name=phone]", phone)
        page.click("main .btn-primary")
        expect_shown(page.locator("main .label"), f"{step} av 2")
        expect(page.locator(".error-summary")).to_have_count(errors)
        faults.extend(accessibility_faults(page))
    assert len(seen) > 30
    assert faults == []
