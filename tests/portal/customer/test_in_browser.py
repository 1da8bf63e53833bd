import re

from playwright.sync_api import expect

from tests.support import world
from tests.support.browser import PHONE, accessibility_faults, download, expect_shown, sign_in
from tests.support.world import billed, pdf_text, site


def test_a_customer_signs_in_sees_what_is_owed_and_downloads_the_invoice(open_page):
    invoice = billed(site(), "2026-01")
    page = sign_in(open_page("nb", viewport=PHONE), world.user(customer=invoice.customer))
    # A pattern, since Playwright would take any space in a string for the no-break one.
    expect_shown(page.locator(".big"), re.compile("^377,51\xa0kr$"))
    faults = accessibility_faults(page)
    page.get_by_role("link", name="Fakturaer", exact=True).click()
    page.get_by_role("link", name="Nettleie januar 2026").click()
    expect(page.locator("h1")).to_have_text("Nettleie januar 2026")
    faults += accessibility_faults(page)
    assert invoice.kid in pdf_text(download(page, page.get_by_role("link", name="Last ned PDF")))
    assert faults == []
