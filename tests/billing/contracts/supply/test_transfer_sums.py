"""A chain of transfers nets to what one holder would have paid (power terms § 5)."""

import pytest

from billing.contracts.grid import operations as grid
from tests.billing.contracts.supply.firms import (
    FIRST_QUARTER,
    by_all,
    holder_of,
    run,
    stay_of,
    transfer_to,
)
from tests.support.world import day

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
