"""A portfolio's result follows its trades and members (power terms § 9.4)."""

import pytest

from tariffs.supply.models import Portfolio
from tests.billing.contracts.supply.firms import (
    MONTHS,
    billed,
    close,
    end,
    firm,
    portfolio_of,
    run,
    trade,
)
from tests.support import world
from tests.support.world import bill, spot, use

pytestmark = pytest.mark.usefixtures("books_that_stay_right")


def test_a_late_trade_has_its_fee_on_the_next_invoice():
    portfolio_of(1, kind="nordisk_aktiv", trade_fee=2)
    run("2026-01")
    trade()
    (february,) = bill("2026-02")
    assert world.amounts(february, corrections=True) == {"trade_fee": "144.00"}


def test_a_portfolio_follows_trades_and_spot_and_keeps_its_weights():
    first, _second = portfolio_of(2, success_percent=20)
    run("2026-01")
    use(first, "2026-01", 30)
    Portfolio.objects.update(success_percent=10)
    trade(month="2026-01", on="2025-12-01")
    spot("2026-01", "1.20")
    run("2026-02")
    # Half of (0.70 − 1.20) × 72,000, and the 20 % that held in January.
    assert (billed("hedge"), billed("success_fee")) == ("-18000.00", "3600.00")


def test_a_site_that_is_loaded_late_gets_its_share():
    portfolio_of(1)
    trade(month="2026-01", on="2025-12-01")
    run("2026-01")
    firm("portfolio", 2, portfolio="P", kwh=20)
    run("2026-02")
    assert [billed("hedge", n) for n in ("1001", "1002")] == ["-7200.00", "-14400.00"]


@pytest.mark.parametrize("trade_is_late", [False, True])
def test_a_leaver_with_no_estimate_takes_its_part_of_the_positions(trade_is_late):
    first, _second = portfolio_of(2, annual_kwh="")
    close("2026-02-09", 600)
    if not trade_is_late:
        trade()
    run("2026-01")
    end(first, "2026-02-28", "2026-02-10")
    run(*MONTHS[1:])
    if trade_is_late:
        trade()
        spot("2026-05", 1)
        use(_second, "2026-05", 10)
        run("2026-05")
    assert (billed("exit"), billed("hedge", "1002")) == ("6600.00", "-10800.00")


def test_a_trade_after_the_notice_is_not_the_leavers():
    first, _second = portfolio_of(2)
    end(first, "2026-02-28", "2026-02-10")
    trade(on="2026-02-11")
    run(*MONTHS)
    assert (billed("exit"), billed("hedge", "1002")) == ("0.00", "-21600.00")
