import pytest
from django.utils import translation
from django.utils.translation import gettext as _

from billing.contracts.grid.models import Agreement
from tests.support import world
from tests.support.browser import PHONE, download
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
        with page.expect_navigation():
            page.get_by_role("link", name=name, exact=True).first.click()

    def press(name):
        with page.expect_navigation():
            page.get_by_role("button", name=name, exact=True).click()

    page.goto("/")
    page.get_by_role("link", name="Test-ID").click()
    press("kari")
    follow("Norgespris")
    follow(_("Should I order?"))
    assert "730" in page.inner_text("h2")
    follow(_("Order Norgespris"))
    press(_("Continue"))
    assert _("Phone") in page.inner_text(".error-summary")
    page.fill("[name=phone]", "900 00 000")
    press(_("Continue"))
    press(_("Change your answers"))
    assert page.input_value("[name=phone]") == "900 00 000"
    press(_("Continue"))
    for box in page.get_by_role("checkbox").all():
        box.check()
    press(_("Order Norgespris"))
    assert page.inner_text("h1") == _("You have ordered Norgespris")
    receipt = download(page, page.get_by_role("link", name=_("Download PDF")))
    assert contract.point.meter_id in world.pdf_text(receipt)
    follow("Norgespris")
    follow(_("Cancel Norgespris"))
    assert "23" in page.inner_text("h2")
    press(_("Cancel Norgespris"))
    assert page.inner_text("h1") == _("Norgespris is cancelled")
    assert Agreement.objects.get().cancelled
    follow(_("My use"))
    follow(_("Hours"))
    assert "48 kWh" in page.inner_text("h2")
    follow(_("My details"))
    follow(_("Change bank account"))
    page.fill("[name=bank_account]", world.ACCOUNT)
    press(_("Save"))
    assert world.customer().bank_account == world.ACCOUNT
