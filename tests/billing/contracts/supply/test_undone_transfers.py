"""A transfer to a company whose move-in is then undone (power terms § 5)."""

import pytest

from billing.contracts.grid import operations as grid
from tariffs.errors import Refused
from tests.billing.contracts.supply.firms import (
    FIRST_QUARTER,
    billed,
    bind_through,
    by_all,
    change,
    close,
    end,
    firm,
    holder_of,
    run,
    stay_of,
    supply_of,
    transfer_to,
)
from tests.support import world
from tests.support.world import day

pytestmark = pytest.mark.usefixtures("books_that_stay_right")


def undo(number, *, give_back=True):
    grid.undo_move_in(stay_of(number), give_back=give_back, on=day("2026-03-10"))


@pytest.mark.parametrize("product", FIRST_QUARTER)
def test_undoing_the_middle_of_two_transfers_nets_to_what_one_holder_would_pay(product):
    holder_of(product)
    bind_through("2026-12-31")
    close("2026-03-09", 600)
    run("2026-01")
    transfer_to(9, "2026-01-16")
    transfer_to(8, "2026-02-01", seller="1009")
    run("2026-02")
    undo("1009")
    run("2026-01", "2026-03")
    assert {code: by_all(code) for code in FIRST_QUARTER[product]} == FIRST_QUARTER[product]
    assert (by_all("exit"), world.balance("1009")) == ("0.00", "0.00")


@pytest.mark.parametrize("product", sorted(FIRST_QUARTER.keys() - {"physical_fixed"}))
def test_an_undone_buyers_change_of_product_does_not_close_a_hedge_that_runs_on(product):
    holder_of(product)
    close("2026-03-06", 600)
    run("2026-01")
    transfer_to(9, "2026-01-16")
    run("2026-02")
    change(supply_of("1009"), "spot", "2026-02-01", "2026-03-09")
    undo("1009")
    run("2026-02", "2026-03")
    assert {code: by_all(code) for code in FIRST_QUARTER[product]} == FIRST_QUARTER[product]
    assert (by_all("exit"), world.balance("1009")) == ("0.00", "0.00")


def buyer_fixes_april():
    april = {"annual_volume_kwh": 70_080, "stop_date": day("2026-05-01"), "fixed_price_ore": 80}
    change(supply_of("1009"), "financial_fixed", "2026-04-01", "2026-02-11", **april)


def test_an_undone_buyer_pays_for_the_hedge_that_they_ordered_but_not_for_the_binding():
    firm()
    bind_through("2026-12-31")
    close("2026-03-09", 600)
    transfer_to(9, "2026-01-16")
    buyer_fixes_april()
    run("2026-01", "2026-02")
    undo("1009")
    run("2026-03")
    # 3,000 + (0.80 − 0.60) × 5,760
    assert [billed(code, "1009") for code in ("exit", "spot")] == ["4152.00", "0.00"]
    assert "4,152.00 kr" in world.letter_texts(world.customer("1009"))[-1]


def test_a_buyer_whose_change_of_hedge_was_handed_on_is_undone_after_the_next():
    firm("financial_fixed", end_date="2026-04-30")
    transfer_to(9, "2026-01-16")
    buyer_fixes_april()
    transfer_to(8, "2026-02-01", seller="1009")
    with pytest.raises(Refused, match="Undo that company's move-in first"):
        undo("1009")
    undo("1008")
    undo("1009")
    run("2026-01", "2026-02", "2026-03")
    assert (billed("hedge"), billed("exit"), world.balance("1008")) == ("-5181.60", "0.00", "0.00")


def test_the_seller_gets_back_the_hedge_that_went_along_whatever_they_changed_before_it():
    supply = firm("financial_fixed", end_date="2026-03-31")
    close("2026-02-11", 600)
    transfer_to(9, "2026-01-16")
    change(supply, "spot", "2026-01-11", "2026-02-12")
    undo("1009")
    run("2026-01", "2026-02", "2026-03")
    # Five days of 192 kWh are closed at 0.10, and the rest runs at −0.30.
    assert (billed("exit_hedge"), billed("hedge")) == ("96.00", "-4893.60")


def test_a_notice_that_went_along_comes_back():
    end(firm(), "2026-03-31", "2026-01-20")
    transfer_to(9, "2026-02-01")
    undo("1009")
    assert supply_of("1001").stop_date == day("2026-04-01")


def test_both_companies_are_told_and_a_seller_who_has_left_gets_the_cost():
    seller = firm().customer
    bind_through("2026-04-14")
    transfer_to(9, "2026-02-01")
    undo("1009", give_back=False)
    *_earlier, undone, ending = world.letter_texts(seller)
    assert "the transfer to them does not apply" in undone
    assert "4,120.00 kr" in ending
    assert "the transfer to you does not apply" in world.letter_texts(world.customer("1009"))[-1]
