"""A chain of transfers nets to what one holder would have paid (power terms § 5)."""

import pytest

from billing.contracts.grid import operations as grid
from tests.billing.contracts.supply.firms import (
    FIRST_QUARTER,
    billed,
    by_all,
    firm,
    holder_of,
    reload,
    run,
    stay_of,
    transfer_to,
)
from tests.support import world
from tests.support.world import bill, day

pytestmark = pytest.mark.usefixtures("books_that_stay_right")


@pytest.mark.parametrize("product", FIRST_QUARTER)
def test_the_seller_has_the_hedge_of_days_between_a_move_out_and_the_transfer(product):
    holder_of(product)
    transfer_to(9, "2026-03-01")
    grid.move_out(stay_of("1001"), stop_date=day("2026-01-21"), on=day("2026-02-11"))
    run("2026-01", "2026-02", "2026-03")
    lines = FIRST_QUARTER[product]
    if product == "physical_fixed":
        # 39 days of 192 kWh are not delivered, and are settled at 0.70 − 1.00.
        lines = {"fixed_price": "6848.80", "hedge": "-2246.40"}
    assert ({code: by_all(code) for code in lines}, by_all("exit")) == (lines, "0.00")


def test_a_cap_goes_by_the_sites_whole_month():
    firm("capped_spot", end_date="2026-03-31")
    world.spot("2026-01", ["0.5"] * 360 + ["1.3"] * 384)
    run("2026-01")
    transfer_to(9, "2026-01-16")
    bill("2026-01", "2026-02-11")
    # (0.90 − 6,792 / 7,440) × 5,952 = −76.80, by 15 and 16 days.
    assert [billed("cap_credit", number) for number in ("1001", "1009")] == ["-37.16", "-39.64"]


def test_corrected_values_do_not_move_the_buyers_part_of_a_cap():
    firm("capped_spot", end_date="2026-03-31")
    world.spot("2026-01", ["0.6", "1.4"])
    run("2026-01")
    world.use(stay_of("1001"), "2026-01", [5, 15])
    transfer_to(9, "2026-01-16")
    bill("2026-01", "2026-02-11")
    assert by_all("cap_credit") == "-595.20"  # § 2.2: (0.90 − 1.00) × 5,952


def test_a_price_that_a_file_mends_is_mended_for_the_buyer_too():
    firm("financial_fixed", fixed_price_ore=170)
    transfer_to(9, "2026-01-16")
    run("2026-01")
    reload("financial_fixed")
    run("2026-02")
    assert by_all("hedge") == "-3398.40"  # −0.30 × (5,952 + 5,376)
