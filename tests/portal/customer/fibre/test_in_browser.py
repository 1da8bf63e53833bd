import re

from playwright.sync_api import expect

from billing.contracts.fibre.models import Lease
from billing.records.cases.models import Case
from portal.demo.fibre import EMPTY_PDF
from portal.office.base.display import admin_url
from tests.support import world
from tests.support.browser import (
    accessibility_faults,
    confirm,
    download,
    expect_shown,
    sign_in,
    use_tool,
)
from tests.support.world import at, pdf_text


def test_a_new_company_goes_from_estimate_to_invoice(open_page, mailoutbox, clock):
    clock.move_to(at("2026-08-20 10:00"))
    page = open_page()
    page.goto("/fibre/")
    page.fill("[name=start]", "Oslo S")
    page.fill("[name=end]", "Lysaker")
    page.get_by_role("button", name="Show the price").click()
    expect_shown(page.locator(".big").nth(1), "56,042.28")
    faults = accessibility_faults(page)
    page.get_by_role("link", name="Ask for 5 years").click()
    page.fill("[name=email]", "ny@example.com")
    page.fill("[name=password1]", world.PASSWORD)
    page.fill("[name=password2]", world.PASSWORD)
    page.click("main .btn-primary")
    expect_shown(page.locator("h1"), "Check your e-mail")
    page.goto(re.search(r"http\S+confirm\S+", mailoutbox[-1].body)[0])
    page.click("main .btn-primary")
    company = {"name": "Ny Eksempel AS", "org_number": world.ORG_NUMBER, "address": "Veien 1"}
    for name, value in (company | {"postcode": "0150", "city": "Oslo"}).items():
        page.fill(f"[name={name}]", value)
    page.get_by_role("button", name="Continue").click()
    expect(page.locator("[name='0-end']")).to_have_value("Lysaker")
    page.fill("[name=wanted_date]", "20.08.2026")
    page.get_by_role("button", name="Send", exact=True).click()
    expect_shown(page.locator("main"), "Being handled")

    desk = sign_in(open_page(), world.staff_user("sales", service="fibre"))
    desk.goto(admin_url(Case.objects.get()))
    use_tool(desk, "Confirm a signatory")
    use_tool(desk, "Enter missing pairs", pairs="4")
    use_tool(desk, "Send an offer")

    page.reload()
    page.get_by_role("link", name="Read and accept the offer").click()
    page.check("[name=confirmed]")
    page.get_by_role("button", name="Accept the offer").click()
    expect_shown(page.locator("main"), "Planned delivery")

    desk.goto(admin_url(Lease.objects.get()))
    report = {"name": "report.pdf", "mimeType": "application/pdf", "buffer": EMPTY_PDF}
    use_tool(desk, "Record delivery", attenuation_db="2,1", report=report)
    confirm(desk)
    (invoice,) = world.bill("2026-09")

    page.goto("/invoices/")
    page.get_by_role("link", name="Dark fibre September 2026").click()
    own = download(page, page.get_by_role("link", name="Download PDF"))
    assert "45,597.51 kr" in pdf_text(own)
    desk.goto(admin_url(invoice))
    assert download(desk, desk.get_by_role("link", name="Download PDF")) == own
    assert faults == []
