"""The limits that the power terms set, and what staff record by hand."""

from decimal import Decimal

import pytest

from billing.contracts.grid import operations as grid
from billing.contracts.supply.models import PowerContract, ProductPeriod, Supply
from billing.contracts.supply.operations import entries, leaving, sites, trading
from portal.office.base.display import admin_url
from tariffs.errors import Refused
from tariffs.supply.models import Trade
from tests.billing.contracts.supply.steps import contract_row, supplied
from tests.support import world
from tests.support.world import amounts, at, bill, day, load, table

pytestmark = pytest.mark.usefixtures("installed")
NOW = at("2026-11-16 10:00")


def test_a_manual_meter_needs_a_reading_from_the_last_three_months_to_start():
    site = world.business(tariff="")
    grid.change_facts(site, {"manual_meter": True}, start_date=day("2026-06-01"))
    site.point.readings.create(date=day("2026-08-01"), wh=1000, spread=True)
    contract = PowerContract.objects.create(customer=site.customer, signed_date=day("2026-10-01"))

    def start(first):
        period = ProductPeriod(product="spot", start_date=day(first))
        prices = {"markup_ore": Decimal(4), "monthly_fee": Decimal(49)}
        return sites.start_supply(
            contract, site.point, period, start_date=day(first), on=day("2026-10-01"), **prices
        )

    with pytest.raises(Refused, match="needs a reading from the last three months"):
        start("2026-11-02")
    assert start("2026-11-01").start_date == day("2026-11-01")


def test_liability_owners_credit_checks_and_security_are_kept_on_the_contract():
    contract, sales = supplied().contract, world.staff("sales", service="supply")
    kinds = ["jointly_liable", "ownership", "credit_check", "security"]
    for kind in kinds:
        world.tool(sales, contract, "record", kind=kind, date="02.11.2026", text=f"About {kind}")
    assert [event.kind for event in contract.events.all()] == kinds
    page = world.text_of(sales.get(admin_url(contract)))
    assert [kind for kind in kinds if f"About {kind}" in page] == kinds


def test_damages_go_on_the_next_invoice_without_vat():
    damages = {"text": "Breach of confidence", "amount": Decimal(10_000), "taxed": False}
    entries.charge_amount(supplied(), today=day("2026-12-02"), **damages)
    (invoice,) = bill("2026-11")
    # The worked example's 9,871.25, and the damages.
    assert (amounts(invoice)["one_off"], invoice.total) == ("10000.00", Decimal("19871.25"))


def test_a_physical_fixed_price_has_at_most_14_days_to_pay(settings):
    settings.DUE_DAYS = settings.DUE_DAYS | {"supply": 30}
    supplied()
    supplied("physical_fixed", 2)
    invoices = bill("2026-11", "2026-12-07")
    assert [(invoice.due_date - invoice.date).days for invoice in invoices] == [30, 14]


@pytest.mark.parametrize(("kwh", "warned"), [(100, False), (101, True)])
def test_staff_are_warned_of_a_site_that_feeds_in_more_than_100_kw(kwh, warned):
    supply = supplied()
    load(table(contract_row("prosumer")))
    world.use(supply.site, "2026-11", kwh, direction="production")
    bill("2026-11")
    warning = f"{supply.point.meter_id} has fed in more than 100 kW."
    assert list(trading.all_warnings(day("2026-12-10"))) == [warning] * warned


def test_a_trade_reaches_at_most_two_years_past_this_one():
    made = {"trade_date": day("2026-01-05"), "start_date": day("2028-12-01")}
    trading.check_trade(Trade(stop_date=day("2029-01-01"), **made))
    with pytest.raises(Refused, match="at most two calendar years"):
        trading.check_trade(Trade(stop_date=day("2029-01-02"), **made))


def end_on(ground, contract, stop):
    when = {"stop_date": day(stop), "registered": NOW.date()}
    how = leaving.leaving_on(contract, ground, settle_monthly=False, **when)
    leaving.end(list(contract.sites.all()), how, now=NOW)
    return Supply.objects.get().stop_date


def test_ending_for_our_breach_needs_14_days_notice():
    contract = supplied().contract
    with pytest.raises(Refused, match="too little notice"):
        end_on("breach", contract, "2026-11-29")
    assert end_on("breach", contract, "2026-11-30") == day("2026-11-30")


def test_insolvency_ends_a_supply_with_no_warning_or_notice():
    assert end_on("insolvency", supplied().contract, "2026-11-17") == day("2026-11-17")


def test_the_supplier_ends_a_hedge_on_two_weeks_notice_and_the_site_goes_on_at_spot():
    supply = supplied("financial_fixed")
    with pytest.raises(Refused, match="too little notice"):
        leaving.end_hedge(supply, start_date=day("2026-11-29"), now=NOW)
    leaving.end_hedge(supply, start_date=day("2026-11-30"), now=NOW)
    lines = amounts(bill("2026-11")[0])
    # 29 days of 192 kWh at 0.70 − 0.90, and the whole month at spot.
    assert (lines["hedge"], lines["spot"], "exit_fee" in lines) == ("-1113.60", "7560.00", False)
