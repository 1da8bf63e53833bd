"""What leaving costs follows the facts, in whatever order they arrive (power terms §§ 10, 12)."""

from decimal import Decimal

import pytest

from billing.contracts.supply.models import Exit
from billing.contracts.supply.operations import advisory, leaving
from billing.invoicing.models import Invoice
from tariffs.periods import Month
from tests.billing.contracts.supply.firms import (
    MONTHS,
    billed,
    bind_through,
    change,
    close,
    end,
    firm,
    move_out,
    reload,
    run,
)
from tests.support import world
from tests.support.world import at, bill, day, reasons, spot, use

pytestmark = pytest.mark.usefixtures("books_that_stay_right")


@pytest.mark.parametrize("first_is_billed", [False, True])
def test_an_earlier_last_day_is_charged_as_if_it_were_the_only_one(first_is_billed):
    supply = firm()
    bind_through("2026-04-14")
    end(supply, "2026-02-28", "2026-01-10")
    run(*(MONTHS[:2] if first_is_billed else ()))
    end(supply, "2026-01-31", "2026-03-10")
    run(*MONTHS[:3])
    assert (billed("exit"), billed("exit_fee")) == ("4120.00", "3000.00")


@pytest.mark.parametrize("road", [end, move_out])
def test_a_last_day_moved_past_the_binding_gives_the_charge_back(road):
    supply = firm()
    bind_through("2026-04-14")
    road(supply, "2026-01-31", "2026-01-10")
    run("2026-01", "2026-02")
    road(supply, "2026-04-30", "2026-03-10")
    run("2026-03", "2026-04")
    assert (billed("exit"), billed("monthly_fee")) == ("0.00", "196.00")


def test_running_an_earlier_month_again_takes_back_no_exit_charge():
    supply = firm()
    bind_through("2026-04-14")
    end(supply, "2026-02-28", "2026-01-10")
    run("2026-01", "2026-02")
    assert (bill("2026-01"), billed("exit_fee")) == ([], "3000.00")


def test_days_that_were_left_first_keep_their_closing_price():
    supply = firm("financial_fixed", end_date="2026-03-31")
    close("2026-01-09", 600)
    close("2026-01-19", 650)
    end(supply, "2026-02-28", "2026-01-12")
    end(supply, "2026-01-31", "2026-01-20")
    run("2026-01")
    assert billed("exit_hedge") == "863.20"  # 0.10 × 743 × 8 + 0.05 × 672 × 8


def test_a_corrected_closing_price_corrects_the_exit():
    supply = firm("financial_fixed", end_date="2026-02-28")
    end(supply, "2026-01-31", "2026-01-12")
    run("2026-01")
    assert (billed("exit_hedge"), Exit.objects.get().settled) == ("0.00", False)
    for price, month in ((600, "2026-02"), (650, "2026-03")):
        close("2026-01-09", price)
        run(month)
    assert (billed("exit_hedge"), Exit.objects.get().settled) == ("268.80", True)


@pytest.mark.parametrize(
    ("products", "hedge", "exit_"),
    [(["advisory"], "1000.00", "0.00"), (["spot", "advisory"], "0.00", "4000.00")],
)
def test_an_advisory_position_runs_on_or_is_closed_but_never_both(products, hedge, exit_):
    supply = firm("advisory")
    advisory.record_position(supply, month=Month(2026, 4), kwh=5000, price_ore=Decimal(120))
    close("2026-03-31", 1000)
    for product in products:
        change(supply, product, "2026-04-01", "2026-03-10")
    run(*MONTHS)
    assert (billed("hedge"), billed("exit")) == (hedge, exit_)


def test_a_change_that_never_took_effect_has_no_fee_of_its_own():
    supply = firm("financial_fixed")
    change(supply, "spot", "2026-04-01", "2026-01-10")
    end(supply, "2026-01-31", "2026-01-12")
    run(*MONTHS)
    assert billed("exit_fee") == "3000.00"


def test_breach_before_a_fixed_price_starts_is_settled_month_by_month():
    supply = firm(end_date="2026-03-31")
    reload("physical_fixed", start_date="2026-04-01", end_date="2026-04-30")
    spot("2026-04", "0.60")
    terms = {"stop_date": day("2026-02-01"), "registered": day("2026-01-10")}
    how = leaving.leaving_on(supply.contract, "breach", settle_monthly=False, **terms)
    leaving.end([supply], how, now=at("2026-01-10"))
    run(*MONTHS)
    assert (billed("hedge"), billed("exit"), Invoice.objects.count()) == ("576.00", "0.00", 2)


def test_the_binding_charge_goes_by_the_latest_estimate():
    supply = firm(annual_kwh=10_000)
    bind_through("2026-04-14")
    end(supply, "2026-01-31", "2026-01-10")
    run("2026-01")
    world.business(tariff="", annual_kwh=100_000)
    run("2026-02")
    assert billed("exit") == "4120.00"


def test_a_binding_charge_with_nothing_to_go_by_is_held():
    site = world.business(tariff="")
    reload("spot")
    bind_through("2026-04-14")
    end(site, "2026-01-15", "2026-01-10")
    use(site, "2026-01", 10, skip=range(400, 744))
    assert (bill("2026-01"), "expected yearly use" in reasons()[0]) == ([], True)
