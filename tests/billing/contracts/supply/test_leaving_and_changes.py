"""The ways of leaving are the examples in docs/supply.md."""

from decimal import Decimal

import pytest

from billing.contracts.supply.models import Exit, PowerContract, ProductPeriod, Supply
from billing.contracts.supply.operations import (
    changes,
    exits,
    leaving,
    ordering,
    transfers,
    variable_prices,
)
from billing.contracts.supply.operations.exits import Leaving
from tariffs.errors import Refused
from tariffs.supply.models import VariablePrice
from tests.billing.contracts.supply.steps import contract_row, supplied
from tests.support import world
from tests.support.world import amounts, at, bill, day, faults, letter_texts, load, table

pytestmark = pytest.mark.usefixtures("installed")
NOW = at("2026-11-16 10:00")


def leave(supply, **how):
    leaving.end([supply], Leaving(day("2026-12-01"), NOW.date(), **how), now=NOW)


def exit_lines(month="2026-11"):
    return {code: amount for code, amount in amounts(bill(month)[0]).items() if "exit" in code}


def close_december_at(price):
    delivery = {"area": "NO3", "start_date": "2026-12-01", "end_date": "2026-12-31"}
    load(table({"date": "2026-11-13", "nok_per_mwh": price} | delivery))


def test_within_a_binding_from_the_start():
    supply = supplied()
    PowerContract.objects.update(binding="from_start", bound_until=day("2027-02-12"))
    leave(supply)
    assert "4,120.00 kr" in letter_texts(supply.customer)[-1]
    assert exit_lines() == {"exit_fee": "3000.00", "exit_binding": "1120.00"}


def test_within_a_binding_from_the_notice():
    supply = supplied()
    PowerContract.objects.update(binding="from_notice", notice_months=3)
    leave(supply)
    # 77 days from 1 December to 16 February.
    assert exit_lines() == {"exit_fee": "3000.00", "exit_binding": "1181.37"}


def test_an_open_hedge_at_a_loss_is_charged_with_one_fee_when_its_price_comes():
    supply = supplied("financial_fixed")
    PowerContract.objects.update(binding="from_start", bound_until=day("2027-01-01"))
    leave(supply)
    assert "(estimate): not known yet" in letter_texts(supply.customer)[-1]
    close_december_at(600)
    assert exit_lines() == {"exit_fee": "3000.00", "exit_binding": "475.62", "exit_hedge": "595.20"}


@pytest.mark.parametrize(("at_once", "month"), [(False, "2026-12"), (True, "2026-11")])
def test_a_gain_is_paid_as_it_matures_or_at_once(at_once, month):
    supply = supplied("financial_fixed")
    close_december_at(800)
    leave(supply)
    if at_once:
        exits.pay_at_once(Exit.objects.get(), on=NOW.date())
    else:
        assert exit_lines() == {"exit_fee": "3000.00"}
    assert (exit_lines(month)["exit_hedge"], faults()) == ("-595.20", [])


@pytest.mark.parametrize(
    ("product", "lines"),
    [
        ("physical_fixed", {"exit_fixed_price": "4166.40"}),
        ("capped_spot", {"exit_premium": "357.12"}),
    ],
)
def test_the_remaining_volume(product, lines):
    leave(supplied(product))
    assert exit_lines() == lines


def test_a_physical_fixed_price_settled_month_by_month():
    leave(supplied("physical_fixed"), settle_monthly=True)
    assert exit_lines() == {}
    world.spot("2026-12", "0.60")
    assert amounts(bill("2026-12")[0]) == {"hedge": "595.20"}


def test_a_product_change_is_valued_by_its_own_day_unless_it_is_backdated():
    def valued(start):
        return str(Leaving(day(start), NOW.date(), ends_supply=False).valued_date)

    assert (valued("2026-12-01"), valued("2026-11-01")) == ("2026-11-30", "2026-11-13")


def test_the_supplier_ends_for_cause_only_after_a_warning(clock):
    contract = supplied().contract
    clock.move_to(NOW)
    sales = world.staff("sales", service="supply")
    end = {"ground": "cause", "stop_date": "30.11.2026", "_confirmed": "1"}
    assert "warning whose deadline" in world.tool(sales, contract, "end", **end)
    world.tool(sales, contract, "warn", reason="Unpaid", deadline="20.11.2026")
    clock.move_to(at("2026-11-21 10:00"))
    sales = world.staff("sales", service="supply")
    world.tool(sales, contract, "end", **end)
    assert Supply.objects.get().stop_date == day("2026-12-01")
    assert "1 Starts and ends to report" in world.text_of(sales.get("/admin/"))


def test_prices_change_with_a_preview_and_two_weeks_notice(clock):
    supply, _fixed = supplied(), supplied("physical_fixed", 2)
    clock.move_to(at("2026-11-02 10:00"))
    sales = world.staff("sales", service="supply")

    def change(start, **more):
        return world.tool(sales, PowerContract, "prices", start=start, markup_ore="6", **more)

    assert "earliest day is 16 Nov 2026" in change("15.11.2026")
    assert "4 øre/kWh → 6 øre/kWh" in change("16.11.2026")
    assert letter_texts(supply.customer) == []
    change("16.11.2026", _confirmed="1")
    assert "Your power prices change" in letter_texts(supply.customer)[0]
    assert [amounts(invoice)["markup"] for invoice in bill("2026-11")] == ["360.00", "180.00"]


def test_the_index_adjustment_needs_no_notice_and_comes_once_a_year():
    supplied()
    when = {"start": NOW.date(), "today": NOW.date(), "index_percent": Decimal(3)}
    planned = changes.plan_prices(changes.running(NOW.date()), **when)
    assert (planned[0].new.markup_ore, planned[0].new.monthly_fee) == (
        Decimal("4.12"),
        Decimal("50.47"),
    )
    changes.apply_prices(planned, by_index=True, now=NOW)
    assert changes.plan_prices(changes.running(NOW.date()), **when) == []


def change_prices_from_the_first_day(**how):
    start, now = day("2026-11-01"), at("2026-10-01 10:00")
    planned = changes.plan_prices(changes.running(start), start=start, today=now.date(), **how)
    changes.apply_prices(planned, by_index="index_percent" in how, now=now)


def markup_and_fee():
    billed = amounts(bill("2026-11")[0])
    return billed["markup"], billed["monthly_fee"]


# November has 7,200 kWh.
@pytest.mark.parametrize("columns", [{}, {"end_date": "2026-11-30"}, {"markup_ore": 6}])
def test_a_file_leaves_prices_that_were_changed_from_the_first_day(columns):
    supplied()
    change_prices_from_the_first_day(markup_ore=Decimal(6))
    change_prices_from_the_first_day(index_percent=Decimal(3))
    loaded = load(table(contract_row("spot", **columns)))
    assert "that change stands. Lines: 2" in " ".join(loaded.notes)
    assert markup_and_fee() == ("444.96", "50.47")


def test_a_row_with_the_changed_prices_gets_no_note():
    supplied()
    change_prices_from_the_first_day(markup_ore=Decimal(6))
    assert load(table(contract_row("spot", markup_ore=6))).notes == []


@pytest.mark.parametrize("product", ["spot", "variable"])
def test_a_file_leaves_a_product_that_was_changed_from_the_first_day(product):
    supply = supplied()
    period = ProductPeriod(product=product, start_date=day("2026-11-01"))
    prices = {"markup_ore": Decimal(6), "monthly_fee": Decimal(49)}
    ordering.change_product(supply, period, **prices, now=at("2026-10-01 10:00"))
    load(table(contract_row("spot")))
    assert (supply.products.get().product, supply.prices.get().markup_ore) == (product, 6)


def test_terms_and_the_variable_price_have_their_own_notice():
    supplies = [supplied("variable")]
    with pytest.raises(Refused, match=r"16\sDec"):
        changes.plan_terms(supplies, start=day("2026-12-15"), today=NOW.date())
    VariablePrice.objects.create(area="NO3", price_ore=95, start_date=day("2026-11-01"))
    for is_cap, earliest in ((False, "23.Nov"), (True, "30.Nov")):
        price = VariablePrice(area="NO3", price_ore=99, start_date=day("2026-11-22"), is_cap=is_cap)
        with pytest.raises(Refused, match=earliest):
            variable_prices.announce_variable(price, now=NOW)


def test_a_new_meter_joins_the_latest_contract():
    supply = supplied()
    world.business(tariff="", meter_id=world.meter_id(2), start_date="2026-11-10")
    (joined,) = ordering.join_new_meters(NOW)
    assert (joined.contract, joined.start_date) == (supply.contract, day("2026-11-10"))
    assert ordering.join_new_meters(NOW) == []


def test_a_transfer_hands_over_the_product_mid_month():
    from billing.contracts.grid.operations import move_in

    supply, buyer = supplied("capped_spot"), world.business(2, tariff="").customer
    start = day("2026-11-16")
    move_in(supply.point.grid_contracts.get(), customer=buyer, start_date=start, use="business")
    transfers.transfer(supply.contract, to=buyer, start_date=start, consent="x.pdf", now=NOW)
    assert [amounts(invoice)["cap_credit"] for invoice in bill("2026-11")] == ["-432.00"] * 2


def test_a_customers_own_order_or_notice_counts_from_tomorrow_and_within_two_years():
    for allowed, refused in (("2026-11-17", "2026-11-16"), ("2028-11-16", "2028-11-17")):
        leaving.check_customers_day(day(allowed), NOW.date())
        with pytest.raises(Refused, match="from tomorrow on, within two years"):
            leaving.check_customers_day(day(refused), NOW.date())
