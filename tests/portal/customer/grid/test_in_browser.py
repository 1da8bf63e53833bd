import pytest
from playwright.sync_api import expect

from billing.records.cases.models import Case
from portal.office.base.display import admin_url
from tests.support import world
from tests.support.browser import confirm, download, expect_shown, sign_in, use_tool
from tests.support.world import site

pytestmark = pytest.mark.usefixtures("installed")


def test_from_application_to_invoice_in_a_browser(open_page):
    page = sign_in(open_page(), world.user(customer=site(language="en").customer))
    page.goto("/prices/")
    page.get_by_role("link", name="Apply for a new").click()
    for name, value in {"address": "Tomta 1", "municipality": "5025", "kw": "15"}.items():
        page.fill(f"[name={name}]", value)
    page.get_by_role("button", name="Send").click()
    expect_shown(page.locator("main"), "Received")

    desk = sign_in(open_page(), world.staff_user("customer_service"))
    desk.goto(admin_url(Case.objects.get()))
    desk.select_option("[name=costs-0-kind]", "labour")
    desk.fill("[name=costs-0-text]", "Fitter")
    desk.fill("[name=costs-0-estimated]", "20 000")
    desk.click("[name=_continue]")
    expect_shown(desk.locator(".messagelist"), "was changed successfully")
    use_tool(desk, "Send an offer", prepaid=False)

    page.reload()
    page.get_by_role("link", name="Read and accept").click()
    expect(page.locator("h1")).to_have_text("Accept the offer")
    expect_shown(page.locator("main"), "25,000.00")
    page.check("[name=confirmed]")
    page.get_by_role("button", name="Accept the offer").click()
    expect_shown(page.locator("main"), "We start when we have a guarantee")

    desk.reload()
    use_tool(desk, "Start the work", guarantee="G-1")
    desk.fill("[name=costs-0-actual]", "18 000,00")
    desk.click("[name=_continue]")
    expect_shown(desk.locator(".messagelist"), "was changed successfully")
    use_tool(desk, "Finish and invoice")
    confirm(desk)

    page.goto("/invoices/")
    page.get_by_role("link", name="Connection charge June 2026").click()
    pdf = download(page, page.get_by_role("link", name="Download PDF"))
    assert "22,500.00 kr" in world.pdf_text(pdf)
