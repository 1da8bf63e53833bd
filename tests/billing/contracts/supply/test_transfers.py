"""A contract that is handed on to another company (power terms § 5)."""

from decimal import Decimal

import pytest

from billing.contracts.supply.models import ProductPeriod, Supply
from billing.contracts.supply.operations import leaving, sites, transfers
from tariffs.errors import Refused
from tests.billing.contracts.supply.firms import (
    MONTHS,
    billed,
    change,
    close,
    end,
    firm,
    hand_over,
    move_out,
    portfolio_of,
    reload,
    run,
    trade,
)
from tests.support import world
from tests.support.world import at, bill, day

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


THROUGH_MARCH = {"annual_volume_kwh": 70_080, "stop_date": day("2026-04-01")}
NEW_PRODUCTS = {
    "financial_fixed": {"fixed_price_ore": 90, **THROUGH_MARCH},
    "capped_spot": {"cap_ore": 90, "premium_ore": 6, **THROUGH_MARCH},
    "spot": {},
}


def by_both(code):
    return str(Decimal(billed(code)) + Decimal(billed(code, "1009")))


def buyers_supply():
    return Supply.objects.get(customer__number="1009")


@pytest.mark.parametrize(
    ("product", "hedge", "cap_credit", "cap_premium"),
    [
        # January stands at −0.30 × 5,952. February and March have 5,376 + 5,944 agreed kWh.
        ("financial_fixed", "-2917.60", "0.00", "0.00"),
        ("capped_spot", "-1785.60", "-1132.00", "679.20"),
        ("spot", "-1785.60", "0.00", "0.00"),
    ],
)
def test_a_hedge_that_stands_after_a_change_of_product_is_split_by_a_transfer(
    product, hedge, cap_credit, cap_premium
):
    supply = firm("financial_fixed", end_date="2026-03-31")
    close("2026-02-09", 700)
    run("2026-01")
    change(supply, product, "2026-01-01", "2026-02-10", **NEW_PRODUCTS[product])
    hand_over(supply, "2026-01-16")()
    run("2026-02", "2026-03")
    assert [by_both(code) for code in ("hedge", "cap_credit", "cap_premium")] == [
        hedge,
        cap_credit,
        cap_premium,
    ]
    assert billed("hedge") == "-864.00"  # −0.30 × 15 × 192


def test_a_hedge_that_the_seller_was_billed_stands_when_the_buyer_changes_product():
    supply = firm("financial_fixed", end_date="2026-03-31")
    close("2026-02-11", 700)
    run("2026-01")
    hand_over(supply, "2026-01-16")()
    change(buyers_supply(), "spot", "2026-01-16", "2026-02-12")
    run("2026-02")
    assert by_both("hedge") == "-1785.60"


def test_a_portfolio_share_that_stands_is_split_by_a_transfer():
    first, _second = portfolio_of(2)
    trade(month="2026-01", on="2025-12-01", mwh=62)
    run("2026-01")
    change(first, "spot", "2026-01-01", "2026-02-10")
    hand_over(first, "2026-01-16")()
    run("2026-02")
    shares = [billed("hedge", number) for number in ("1001", "1009", "1002")]
    assert shares == ["-4500.00", "-4800.00", "-9300.00"]


def test_the_seller_can_neither_close_nor_end_what_the_buyer_has_taken_over():
    supply = firm("financial_fixed", end_date="2026-03-31")
    close("2026-02-11", 600)
    hand_over(supply, "2026-01-16")()
    with pytest.raises(Refused, match="has been transferred"):
        end(supply, "2026-01-10", "2026-02-12")
    change(supply, "spot", "2026-01-11", "2026-02-12")
    run("2026-01")
    # Five days are closed at 0.10 × 192, and the buyer's sixteen run at −0.30 × 192.
    assert (billed("exit_hedge"), billed("hedge", "1009")) == ("96.00", "-921.60")


def test_a_transfer_that_is_moved_earlier_takes_over_the_product_of_those_days():
    supply = firm(end_date="2026-01-31")
    reload("financial_fixed", start_date="2026-02-01")
    hand_over(supply, "2026-02-05")()
    old, new = supply.point.grid_contracts.order_by("start_date")
    old.stop_date = new.start_date = day("2026-01-21")
    old.save()
    new.save()
    leaving.follow_stays([supply.point_id], day("2026-02-20"))
    run("2026-01", "2026-02")
    assert (billed("hedge"), billed("hedge", "1009")) == ("0.00", "-1612.80")  # −0.30 × 5,376


def second_site_from_march(supply):
    point = world.business(tariff="", meter_id=world.meter_id(2), annual_kwh=100_000).point
    start = day("2026-03-01")
    period = ProductPeriod(product="spot", start_date=start)
    prices = {"markup_ore": Decimal(4), "monthly_fee": Decimal(49)}
    return sites.start_supply(
        supply.contract, point, period, start_date=start, on=day("2026-01-05"), **prices
    )


def test_a_site_whose_supply_never_began_does_not_block_a_transfer():
    supply = firm("financial_fixed", end_date="2026-04-30")
    move_out(second_site_from_march(supply), "2026-01-31", "2026-01-20")
    close("2026-02-09", 600)
    new = hand_over(supply, "2026-02-10")()
    run("2026-01", "2026-02")
    assert (billed("exit"), [each.point for each in new.sites.all()]) == ("0.00", [supply.point])


def test_a_refused_transfer_names_the_site_that_the_buyer_does_not_have():
    supply = firm()
    kept = second_site_from_march(supply)
    with pytest.raises(Refused, match=f"{kept} is not registered on the new customer"):
        hand_over(supply, "2026-02-10")()


@pytest.mark.parametrize("from_day", ["2026-02-01", "2026-03-01"])
def test_a_supply_that_has_not_begun_is_transferred_and_begins_on_its_own_day(from_day):
    supply = firm("financial_fixed", start_date="2026-03-01", end_date="2026-04-30")
    close("2026-02-09", 600)
    hand_over(supply, "2026-02-01")
    buyer = world.customer("1009")
    transfers.transfer(
        supply.contract, to=buyer, start_date=day(from_day), consent="x.pdf", now=at("2026-02-11")
    )
    run(*MONTHS)
    assert (world.balance(), buyers_supply().start_date) == ("0.00", day("2026-03-01"))
    # −0.30 × (5,944 + 5,760), and two months' fees.
    assert (billed("hedge", "1009"), billed("monthly_fee", "1009")) == ("-3511.20", "98.00")


def test_the_buyer_is_told_that_the_contract_is_taken_over():
    supply = firm()
    new = hand_over(supply, "2026-02-01")()
    (text,) = world.letter_texts(new.customer)
    assert f"{supply.customer.name} has transferred the contract to you" in text
