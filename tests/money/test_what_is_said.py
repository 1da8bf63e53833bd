"""Pages and letters say what is so, and ask about what looks mistyped. Today is 15 June 2026."""

import pytest

from billing.fibre import leases, offers
from tariffs.core.admin_base import admin_url
from tests import world
from tests.fibre.steps import company, deliver, offer_to
from tests.world import at, bill, staff, text_of

pytestmark = pytest.mark.usefixtures("installed")


def accepted_lease(clock, **terms):
    clock.move_to(at("2026-10-10"))
    buyer, signatory = company()
    offer = offer_to(buyer, years=2, **terms)
    (lease,) = offers.accept(offer, user=signatory, now=at("2026-08-19"))
    return lease, signatory


def test_a_switch_to_payment_in_advance_is_for_the_rent_and_says_so(clock):
    lease, _signatory = accepted_lease(clock)
    page = staff("sales", service="fibre").get(admin_url(lease, "invoicing"))
    assert "The establishment is invoiced as the offer says." in text_of(page)
    leases.set_invoicing(lease.customer, monthly=False, in_advance=True, now=at("2026-08-20"))
    assert bill("2026-08") == []
    deliver(lease, "2026-09-01")
    assert world.amounts(bill("2026-09")[0])["fibre_establishment"] == "30000.00"
