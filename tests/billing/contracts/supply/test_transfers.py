"""A contract that is handed on to another company (power terms § 5)."""

from decimal import Decimal

import pytest

from billing.contracts.supply import leaving
from tests.billing.contracts.supply.firms import (
    billed,
    close,
    firm,
    hand_over,
    portfolio_of,
    run,
    trade,
)
from tests.support import world
from tests.support.world import bill, day

pytestmark = pytest.mark.usefixtures("books_that_stay_right")


@pytest.mark.parametrize("billed_between", [False, True])
def test_a_back_dated_transfer_settles_the_hedge_once(billed_between):
    supply = firm("financial_fixed")
    close("2026-02-09", 600)
    run("2026-01")
    transfer = hand_over(supply, "2026-01-16")
    if billed_between:
        bill("2026-01", on="2026-02-10")
        assert billed("exit_fee") == "3000.00"
    transfer()
    run("2026-01", "2026-02")
    assert Decimal(world.balance()) + Decimal(world.balance("1009")) == Decimal("14282.50")
    assert (billed("hedge"), billed("exit")) == ("-864.00", "0.00")  # −0.30 × 15 × 192


def test_a_transfer_follows_the_stay_when_the_day_is_mended():
    supply = firm("financial_fixed")
    hand_over(supply, "2026-01-16")()
    run("2026-01")
    old, new = supply.point.grid_contracts.order_by("start_date")
    old.stop_date = new.start_date = day("2026-01-11")
    old.save()
    new.save()
    leaving.follow_stays([supply.point_id], day("2026-02-20"))
    run("2026-02")
    # Ten days, and then 21 + 28, of 192 kWh at −0.30.
    assert [billed("hedge", n) for n in ("1001", "1009")] == ["-576.00", "-2822.40"]
    assert billed("exit") == "0.00"


def test_a_back_dated_transfer_splits_a_portfolio_share():
    first, _second = portfolio_of(2)
    trade(month="2026-01", on="2025-12-01", mwh=62)
    run("2026-01")
    hand_over(first, "2026-01-16")()
    run("2026-02")
    shares = [billed("hedge", number) for number in ("1001", "1009", "1002")]
    assert shares == ["-4500.00", "-4800.00", "-9300.00"]
