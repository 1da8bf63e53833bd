"""What a re-issue differs by is a correction, so a credit note is no way round its limits."""

from decimal import Decimal

import pytest
from django.db.models import Sum

from billing.invoicing import corrections, reckoning, repricing
from billing.invoicing.models import InvoiceLine, LateCorrection
from tests.billing.money.debt_steps import credit, home, last_day
from tests.support import world
from tests.support.world import bill, billed, day, spot


@pytest.fixture
def january(installed, clock):
    """1,488 kWh of Norgespris at 0.40 against a spot of 1.00: 892.80 without VAT."""
    clock.move_to(world.at("2026-12-15 12:00"))
    yield billed(home(norgespris_from="2026-01-01"), "2026-01")
    assert [*world.faults(), *repricing.faults(day("2026-12-15"))] == []


def norgespris():
    lines = InvoiceLine.objects.filter(code="norgespris", month=day("2026-01-01"))
    return lines.aggregate(sum=Sum("amount"))["sum"]


def test_a_huge_difference_is_held_although_the_invoice_is_credited(january):
    spot("2026-01", 100, "NO1")
    credit(january, "2026-03-01")
    assert bill("2026-01", "2026-03-02") == []
    assert "above 5 times" in world.reasons()[0]


@pytest.mark.parametrize(("approve", "share"), [(True, Decimal("0.5")), (False, 1)])
def test_a_reissue_leaves_late_norgespris_to_staff(january, approve, share):
    first = norgespris()
    spot("2026-01", "0.70", "NO1")
    credit(january, "2026-12-01")
    last_day("2026-01-31", norgespris_from="2026-01-01")
    (again,) = bill("2026-01", "2026-12-02")
    assert (again.total, norgespris()) == (january.total, first)
    assert bill("2026-01", "2026-12-03") == []
    corrections.decide(LateCorrection.objects.get(), approve=approve)
    bill("2026-01", "2026-12-04")
    assert norgespris() == first * share


def test_a_credited_month_that_falls_away_leaves_late_norgespris_to_staff(january):
    contract = january.customer.grid_contracts.get()
    february = billed(contract, "2026-02")
    credit(february, "2026-12-01")
    last_day("2026-01-31", norgespris_from="2026-01-01")
    assert "past its six months" in str(reckoning.outstanding(day("2026-12-01"))[-1].held)
    bill("2026-02", "2026-12-02")
    own = InvoiceLine.objects.filter(month=day("2026-02-01"))
    assert own.aggregate(sum=Sum("amount"))["sum"] == -LateCorrection.objects.get().amount != 0
    corrections.decide(LateCorrection.objects.get(), approve=True)
    bill("2026-02", "2026-12-03")
    assert own.aggregate(sum=Sum("amount"))["sum"] == 0
