"""A mistyped or late advisory position is put right wherever it lies (power terms § 2.3)."""

from decimal import Decimal

import pytest

from billing.contracts.supply.operations import advisory
from portal.office.base.display import admin_url
from tariffs.errors import Refused
from tariffs.periods import Month
from tests.billing.contracts.supply.firms import (
    MONTHS,
    billed,
    by_all,
    change,
    close,
    end,
    firm,
    run,
    supply_of,
    transfer_to,
)
from tests.support import world

pytestmark = pytest.mark.usefixtures("books_that_stay_right")
JANUARY, APRIL = Month(2026, 1), Month(2026, 4)


def record(month, kwh, ore, number="1001"):
    advisory.record_position(supply_of(number), month=month, kwh=kwh, price_ore=Decimal(ore))


def put_right(month, kwh, ore, number="1001"):
    advisory.withdraw_positions(supply_of(number), month=month)
    record(month, kwh, ore, number)


@pytest.mark.parametrize("number", ["1001", "1009"])
def test_on_both_sides_of_a_transfer(number):
    firm("advisory")
    record(JANUARY, 7440, 170)
    run("2026-01")
    transfer_to(9, "2026-01-16")
    put_right(JANUARY, 7440, 70, number)
    run("2026-02")
    # −0.30 × 240 kWh a day
    assert (billed("hedge"), billed("hedge", "1009")) == ("-1080.00", "-1152.00")


def test_a_late_position_is_settled_whole_across_a_transfer():
    firm("advisory")
    run("2026-01")
    transfer_to(9, "2026-01-16")
    record(JANUARY, 7440, 70)
    run("2026-02")
    assert by_all("hedge") == "-2232.00"


@pytest.mark.parametrize("leaves", ["supply", "product"])
def test_after_it_was_closed(leaves):
    supply = firm("advisory")
    close("2026-02-09", 1000)
    close("2026-02-27", 1000)
    record(APRIL, 50_000, 120)
    run("2026-01")
    if leaves == "supply":
        end(supply, "2026-02-28", "2026-02-10")
    else:
        change(supply, "spot", "2026-03-01", "2026-02-10")
    run("2026-02")
    assert billed("exit") == "13000.00"
    put_right(APRIL, 5000, 120)
    run("2026-03", "2026-04")
    assert (billed("exit"), billed("hedge")) == ("4000.00", "0.00")  # 3,000 + 0.20 × 5,000


@pytest.mark.parametrize(
    "changes",
    [
        [("spot", "2026-01-16")],
        [("spot", "2026-01-01")],
        [("spot", "2026-01-21"), ("spot", "2026-01-11")],
        [("spot", "2026-01-11"), ("advisory", "2026-01-21")],
    ],
)
def test_where_it_stands_after_a_change_of_product(changes):
    supply = firm("advisory")
    record(JANUARY, 7440, 170)
    run("2026-01")
    for product, start in changes:
        change(supply, product, start, "2026-02-10")
    run("2026-02")
    put_right(JANUARY, 7440, 70)
    run("2026-03")
    assert (billed("hedge"), billed("exit")) == ("-2232.00", "0.00")


def test_where_it_stands_after_the_supply_is_ended_back_in_time():
    supply, february = firm("advisory"), Month(2026, 2)
    record(february, 6720, 170)
    run("2026-01", "2026-02")
    end(supply, "2026-01-15", "2026-03-10")
    put_right(february, 6720, 70)
    run("2026-03")
    assert billed("hedge") == "-2016.00"


def test_days_that_were_closed_and_are_advisory_again_settle_a_new_position_once():
    supply = firm("advisory")
    change(supply, "spot", "2026-02-01", "2026-01-10")
    change(supply, "advisory", "2026-03-01", "2026-01-11")
    record(APRIL, 5000, 120)
    run(*MONTHS)
    assert (billed("hedge"), billed("exit")) == ("1000.00", "0.00")


def test_a_month_that_never_had_advisory_hedging_takes_no_position():
    change(firm(), "advisory", "2026-03-01", "2026-01-10")
    with pytest.raises(Refused, match="must have advisory hedging"):
        record(JANUARY, 5000, 120)


def test_staff_have_both_tools_after_the_product_is_left():
    supply = firm("advisory")
    record(APRIL, 5000, 120)
    change(supply, "spot", "2026-01-01", "2026-01-10")
    page = world.text_of(world.staff("sales", service="supply").get(admin_url(supply)))
    assert "Record a position" in page
    assert "Withdraw a month's positions" in page
