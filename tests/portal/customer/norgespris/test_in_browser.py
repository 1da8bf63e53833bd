import pytest
from django.utils import translation
from django.utils.translation import gettext as _
from playwright.sync_api import expect

from billing.contracts.grid.models import Agreement
from tests.support import world
from tests.support.browser import PHONE, download, expect_shown
from tests.support.world import NATIONAL_ID, site, spot, use


@pytest.mark.parametrize("language", ["nb", "en"])
def test_decide_order_and_cancel_on_a_phone_without_javascript(open_page, provider, language):
    contract = site(national_id=NATIONAL_ID, language=language)
    for month in ("2026-05", "2026-06"):
        use(contract, month, 2)
        spot(month, 1)
    page = open_page(language, viewport=PHONE, java_script_enabled=False)
    # The mock's own page would fetch a stylesheet from outside.
    page.route(
        lambda url: "//127.0.0.1" not in url and "//localhost" not in url, lambda r: r.abort()
    )
    translation.activate(language)

    def follow(name):
        page.get_by_role("link", name=name, exact=True).first.click()

    def press(name):
        page.get_by_role("button", name=name, exact=True).click()

    heading, subheading = page.locator("h1"), page.locator("h2").first

    page.goto("/")
    page.get_by_role("link", name="Test-ID").click()
    press("kari")
    follow("Norgespris")
    follow(_("Should I order?"))
    expect_shown(subheading, "730")
    follow(_("Order Norgespris"))
    press(_("Continue"))
    expect_shown(page.locator(".error-summary"), _("Phone"))
    page.fill("[name=phone]", "900 00 000")
    press(_("Continue"))
    press(_("Change your answers"))
    expect(page.get_by_role("textbox", name=_("Phone"))).to_have_value("900 00 000")
    press(_("Continue"))
    expect(page.get_by_role("button", name=_("Order Norgespris"))).to_be_visible()
    for box in page.get_by_role("checkbox").all():
        box.check()
    press(_("Order Norgespris"))
    expect(heading).to_have_text(_("You have ordered Norgespris"))
    receipt = download(page, page.get_by_role("link", name=_("Download PDF")))
    assert contract.point.meter_id in world.pdf_text(receipt)
    follow("Norgespris")
    follow(_("Cancel Norgespris"))
    expect(heading).to_have_text(_("Cancel Norgespris"))
    expect_shown(subheading, "23")
    press(_("Cancel Norgespris"))
    expect(heading).to_have_text(_("Norgespris is cancelled"))
    assert Agreement.objects.get().cancelled
    follow(_("My use"))
    follow(_("Hours"))
    expect_shown(subheading, "48 kWh")
    follow(_("My details"))
    follow(_("Change bank account"))
    page.fill("[name=bank_account]", world.ACCOUNT)
    press(_("Save"))
    expect(heading).to_have_text(_("My details"))
    assert world.customer().bank_account == world.ACCOUNT
