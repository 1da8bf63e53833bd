"""A supply keeps within the customer's stay at the site (power terms §§ 1.1, 2.1)."""

import pytest

from billing.contracts.grid import operations as grid
from billing.contracts.grid.models import OPEN
from billing.contracts.grid_services import closures
from tariffs.errors import Refused
from tests.billing.contracts.supply.firms import (
    MONTHS,
    billed,
    bind_through,
    close,
    end,
    firm,
    move_out,
    reload,
    run,
)
from tests.support import world
from tests.support.world import day, reasons, use

pytestmark = pytest.mark.usefixtures("books_that_stay_right")


@pytest.mark.parametrize("road", ["operation", "file", "file first"])
def test_a_move_out_ends_the_power_supply(road):
    if road == "file first":
        world.business(tariff="", end_date="2026-01-15")
    supply = firm()
    if road == "operation":
        move_out(supply, "2026-01-15", "2026-01-10")
    elif road == "file":
        world.business(tariff="", end_date="2026-01-15")
    assert reload("spot").counts == {"same": 1}
    run("2026-01", "2026-02")
    assert world.balance() == "4709.64"


def test_a_move_out_costs_what_a_notice_costs_and_the_customer_is_told():
    supply = firm()
    bind_through("2026-04-14")
    move_out(supply, "2026-01-31", "2026-01-10")
    assert "4,120.00 kr" in world.letter_texts(supply.customer)[-1]
    run("2026-01")
    assert billed("exit") == "4120.00"


def test_a_move_out_before_the_supply_begins_leaves_no_supply_and_frees_the_site():
    supply = firm(start_date="2026-03-01")
    move_out(supply, "2026-01-31", "2026-01-10")
    world.business(2, tariff="", meter_id=world.meter_id(1), start_date="2026-02-01")
    reload("spot", 2, meter_id=world.meter_id(1), start_date="2026-02-01")
    run(*MONTHS)
    assert (world.balance(), billed("monthly_fee", "1002")) == ("0.00", "147.00")


def test_a_last_day_after_the_stay_is_refused():
    supply = firm()
    move_out(supply, "2026-01-31", "2026-01-10")
    with pytest.raises(Refused, match="Choose a last day within"):
        end(supply, "2026-02-28", "2026-01-11")


def test_a_closed_site_is_still_supplied_and_needs_no_values():
    site = world.business()
    reload("spot")
    use(site, "2026-01", 10, skip=range(360, 744))
    closures.close(site, start_date=day("2026-01-16"))
    run("2026-01", "2026-02")
    assert (billed("spot"), billed("monthly_fee"), reasons()) == ("3600.00", "98.00", [])


def test_a_move_out_that_is_put_off_sends_the_new_cost():
    supply = firm()
    bind_through("2026-04-14")
    move_out(supply, "2026-01-31", "2026-01-10")
    move_out(supply, "2026-02-28", "2026-01-12")
    # 3,000 + 0.056 × 100,000 × 45/365
    assert "3,690.41 kr" in world.letter_texts(supply.customer)[-1]


def test_a_move_out_that_is_undone_takes_back_the_cost_in_writing():
    supply = firm()
    bind_through("2026-04-14")
    move_out(supply, "2026-01-31", "2026-01-10")
    grid.move_out(supply.point.grid_contracts.get(), stop_date=OPEN, on=day("2026-01-12"))
    assert "no longer ends the supply" in world.letter_texts(supply.customer)[-1]


def test_a_move_out_after_the_last_day_of_a_notice_sends_no_letter_about_power():
    supply = firm()
    end(supply, "2026-01-31", "2026-01-10")
    move_out(supply, "2026-02-10", "2026-01-11")
    move_out(supply, "2026-02-20", "2026-01-12")
    assert supply.contract.letters.count() == 1


def test_an_undone_move_in_is_refunded_and_pays_for_the_binding_that_was_signed():
    supply = firm()
    bind_through("2026-04-30")
    run("2026-01")
    grid.undo_move_in(supply.site, give_back=False, on=day("2026-02-10"))
    run("2026-02")
    # 3,000 + 0.056 × 100,000 × 120/365
    assert (reasons(), billed("spot"), billed("exit")) == ([], "0.00", "4841.10")


@pytest.mark.parametrize("leave", [move_out, end])
def test_a_row_that_repeats_the_last_day_keeps_the_hedge_and_the_cost_of_leaving(leave):
    supply = firm("financial_fixed", end_date="2026-04-30")
    run("2026-01", "2026-02")
    close("2026-03-09", 600)
    leave(supply, "2026-01-31", "2026-03-10")
    assert reload("financial_fixed", end_date="2026-01-31").counts == {"same": 1}
    run("2026-03")
    # (5,952 + 5,376) kWh x -0.30 stand, and (5,944 + 5,760) kWh x 0.10 are closed.
    assert [billed(code) for code in ("hedge", "exit_hedge", "exit_fee")] == [
        "-3398.40",
        "1170.40",
        "3000.00",
    ]


@pytest.mark.parametrize(
    "row", [("financial_fixed", "2026-01-15"), ("financial_fixed", "2026-02-15"), ("spot", "")]
)
def test_a_billed_hedge_stands_when_a_row_is_mended_after_a_move_out(row):
    supply = firm("financial_fixed", end_date="2026-02-28")
    run("2026-01", "2026-02")
    move_out(supply, "2026-01-31", "2026-03-10")
    reload(row[0], end_date=row[1])
    run("2026-03")
    assert billed("hedge") == "-3398.40"
