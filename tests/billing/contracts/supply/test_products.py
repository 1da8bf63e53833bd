"""The examples in docs/supply.md: November 2026, 5 kWh at 0.60 and 15 kWh at 1.20 by turns."""

from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from billing.contracts.supply.models import Hedge, Settlement
from billing.contracts.supply.operations import add_on_choices, pass_through, trading
from billing.invoicing import documents
from billing.invoicing.explanations import explain
from billing.invoicing.models import Invoice
from tariffs.errors import Refused
from tariffs.supply.models import AddOnRate, Portfolio, Trade, VariablePrice
from tariffs.supply.portfolios import shares_of
from tests.billing.contracts.supply.steps import contract_row, supplied
from tests.support import world
from tests.support.world import amounts, bill, day, faults, load, reasons, spot, table, use

pytestmark = pytest.mark.usefixtures("installed")
COMMON = {"markup": "288.00", "monthly_fee": "49.00"}
SPOT = {"spot": "7560.00", **COMMON}
PHYSICAL = {
    "fixed_price": "4032.00",
    "over_consumption": "3024.00",
    "under_consumption": "-648.00",
    "markup": "180.00",
    "monthly_fee": "99.00",
}


@pytest.mark.parametrize(
    ("product", "lines", "vat", "total"),
    [
        ("spot", SPOT, "1974.25", "9871.25"),
        ("physical_fixed", PHYSICAL, "1671.75", "8358.75"),
        ("financial_fixed", SPOT | {"hedge": "-1152.00"}, "1686.25", "8431.25"),
        (
            "capped_spot",
            SPOT | {"cap_premium": "345.60", "cap_credit": "-864.00"},
            "1844.65",
            "9223.25",
        ),
    ],
)
def test_worked_examples(product, lines, vat, total):
    supplied(product)
    (invoice,) = bill("2026-11")
    assert (amounts(invoice), str(invoice.vat), str(invoice.total)) == (lines, vat, total)
    for line in invoice.lines.all():
        explained = explain(invoice, line.position)
        assert not explained.hours or abs(explained.hours_total - line.amount) < Decimal("0.01")
    assert faults() == []


def test_the_invoice_shows_the_weighted_price_the_area_and_the_contract():
    supplied("financial_fixed")
    text = world.pdf_text(documents.pdf_of(bill("2026-11")[0]))
    assert [p for p in ("105.00 øre", "NO3", "Strømavtale", "31 Dec 2026") if p not in text] == []


def test_export_is_credited_at_spot_less_the_markup():
    supply = supplied()
    load(table(contract_row("prosumer", monthly_fee=0)))
    use(supply, "2026-11", [2, 4], direction="production")
    assert amounts(bill("2026-11")[1])["export"] == "-2073.60"


def test_advisory_positions():
    supply = supplied("advisory")
    for kwh, ore in ((2000, 70), (1000, 100)):
        Hedge.objects.create(supply=supply, month=day("2026-11-01"), kwh=kwh, price_ore=ore)
    assert amounts(bill("2026-11")[0]) == SPOT | {"hedge": "-300.00"}


def test_the_variable_price_with_a_cap_from_mid_month():
    supplied("variable")
    assert (bill("2026-11"), "variable price in NO3 is missing" in reasons()[0]) == ([], True)
    VariablePrice.objects.create(area="NO3", price_ore=95, start_date=day("2026-11-01"))
    VariablePrice.objects.create(
        area="NO3", price_ore=90, start_date=day("2026-11-16"), is_cap=True
    )
    assert amounts(bill("2026-11")[0]) == COMMON | {"variable": "6660.00"}


def portfolio_of_two(price=700, **terms):
    Portfolio.objects.create(name="P", **terms)
    trade = {"portfolio": "P", "reference": "T1", "trade_date": "2026-11-02", "mwh": 72}
    delivery = {"area": "NO3", "start_date": "2026-11-01", "end_date": "2026-11-30"}
    load(table(trade | delivery | {"nok_per_mwh": price}))
    volume = {"annual_volume_kwh": 70_080} if terms["kind"] == "balansert" else {}
    pair = [supplied("portfolio", serial, portfolio="P", **volume) for serial in (1, 2)]
    use(pair[1], "2026-11", [10, 30])
    return pair


@pytest.mark.parametrize(
    ("terms", "first"),
    [
        ({"kind": "forutsigbar", "fee_ore": 3}, {"hedge": "-4800.00", "management_fee": "216.00"}),
        ({"kind": "balansert", "fee_ore": 3}, {"hedge": "-7200.00", "management_fee": "172.80"}),
        (
            {"kind": "optimal", "success_percent": 20},
            {"hedge": "-4800.00", "success_fee": "960.00"},
        ),
        ({"kind": "nordisk_aktiv", "trade_fee": 2}, {"hedge": "-4800.00", "trade_fee": "48.00"}),
    ],
)
def test_a_portfolios_result_is_shared(terms, first):
    portfolio_of_two(**terms)
    invoices = bill("2026-11")
    assert amounts(invoices[0]) == SPOT | first
    assert sum(Decimal(amounts(invoice)["hedge"]) for invoice in invoices) == -14_400


def test_a_loss_has_no_success_fee_and_is_warned_of():
    portfolio_of_two(price=1000, kind="optimal", success_percent=20)
    assert amounts(bill("2026-11")[0]) == SPOT | {"hedge": "2400.00"}
    assert "lost more than 10 øre" in next(trading.all_warnings(day("2026-12-05")))


def test_missing_values_hold_a_portfolio_until_the_fifth_working_day():
    portfolio_of_two(kind="optimal")
    world.business(3, tariff="", annual_kwh=87_600)
    load(table(contract_row("portfolio", 3, portfolio="P")))
    assert (bill("2026-11", on="2026-12-04"), Settlement.objects.count()) == ([], 0)
    assert amounts(bill("2026-11", on="2026-12-07")[0])["hedge"] == "-3600.00"


def test_an_index_portfolio_buys_a_slice_a_day_and_warns_when_off_target():
    portfolio = Portfolio.objects.create(name="P", kind="forutsigbar", buys_from=day("2026-01-01"))
    supplied("portfolio", portfolio="P")
    close = {
        "area": "SYS",
        "start_date": "2027-01-01",
        "end_date": "2027-12-31",
        "nok_per_mwh": 500,
    }
    load(table(*(close | {"date": on} for on in ("2026-06-11", "2026-06-12", "2026-06-13"))))
    # 100 MWh over the 252 + 253 working days of 2025 and 2026. The 13th is a Saturday.
    assert [str(trade.mwh) for trade in Trade.objects.all()] == ["0.198020"] * 2
    assert any(
        "0.4 MWh for 2027" in text for text in trading.warnings(portfolio, day("2026-06-15"))
    )


@given(st.integers(-(10**10), 10**10), st.lists(st.integers(0, 10**9), min_size=1, max_size=30))
def test_shares_add_up_and_are_fair_to_the_ore(ore, weights):
    shares = shares_of(Decimal(ore) / 100, weights)
    assert sum(shares) * 100 == ore
    for share, weight in zip(shares, weights, strict=True):
        assert abs(share * 100 * sum(weights) - ore * weight) <= sum(weights)


def test_no_correction_moves_a_hedge():
    pair = portfolio_of_two(kind="optimal", success_percent=20)
    hedged = [*pair, supplied("financial_fixed", 3), supplied("capped_spot", 4)]
    bill("2026-11")
    spot("2026-12", 1)
    for supply in hedged:
        use(supply, "2026-12", 10)

    @settings(max_examples=8)
    @given(st.lists(st.integers(21, 40), min_size=1, max_size=5))
    def check(values):
        with world.rolled_back():
            for supply in hedged:
                use(supply, "2026-11", values)
            corrected = [set(amounts(i, corrections=True)) for i in bill("2026-12")]
            assert corrected == [{"spot", "markup"}] * 4

    check()


def test_quarters_meet_quarter_prices_and_hours_their_mean():
    by_quarter, by_hour = supplied(), supplied(serial=2)
    use(by_quarter, "2026-11", [4, 0, 0, 0], minutes=15)
    use(by_hour, "2026-11", 4)
    spot("2026-11", [2, 0, 1, 1], minutes=15)
    assert [amounts(invoice)["spot"] for invoice in bill("2026-11")] == ["5760.00", "2880.00"]


def test_a_change_of_product_and_price_within_the_month():
    supplied("physical_fixed", end_date="2026-11-15")
    load(table(contract_row("spot", start_date="2026-11-16")))
    assert amounts(bill("2026-11")[0]) == {
        "fixed_price": "2016.00",
        "over_consumption": "1512.00",
        "under_consumption": "-324.00",
        "spot": "3780.00",
        "markup": "234.00",
        "monthly_fee": "74.00",
    }


def test_add_ons_are_a_line_each():
    supply = supplied()
    for kind, value in (("imbalance", "0.5"), ("certificates", 1), ("guarantees_of_origin", 2)):
        AddOnRate.objects.create(kind=kind, value=Decimal(value), start_date=day("2026-01-01"))
    add_on_choices.switch_add_ons(
        supply, {"extended_report", "live_readings"}, today=day("2026-11-16")
    )
    assert amounts(bill("2026-11")[0]) == SPOT | {
        "imbalance": "36.00",
        "guarantees_of_origin": "144.00",
        "extended_report": "119.00",
        "live_readings": "19.50",
    }


def test_grid_rent_is_collected_on_the_power_invoice_without_a_second_vat():
    supply = supplied(tariff="fore-nt3a")
    supply.contract.collects_grid_from = day("2026-11-01")
    supply.contract.save()
    other = {"company": "Annet Nett", "org_number": world.ORG_NUMBER, "number": "77"}
    pass_through.enter(supply, amount=Decimal(100), on=day("2026-12-03"), **other)
    grid, power = bill("2026-11")
    # 936 + 893.70 + 1,000 + 513.36 + 66.67, with VAT.
    assert (str(grid.total), world.remaining(grid)) == ("4262.16", "0.00")
    assert (str(power.vat), str(power.total)) == ("1974.25", "14233.41")
    assert "Do not pay this" in world.pdf_text(documents.pdf_of(Invoice.objects.get(pk=grid.pk)))
    assert grid.seller.name in power.lines.last().text + power.lines.reverse()[1].text
    assert faults() == []


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([contract_row("financial_fixed", start_date="2026-11-15")], "first of a month"),
        ([contract_row("prosumer")], "contract for the site's consumption"),
        ([contract_row("physical_fixed", markup_ore=3)], "markup of 2.5"),
        ([contract_row("capped_spot", cap_ore="")], "needs it"),
        ([contract_row("capped_spot"), contract_row("spot", start_date="2026-12-01")], "overlaps"),
    ],
)
def test_a_contract_that_breaks_the_terms_is_refused(rows, cause):
    world.business(tariff="")
    with pytest.raises(Refused, match=cause):
        load(table(*rows))


@pytest.mark.parametrize(
    ("fee", "limit"), [({"fee_ore": "3,56"}, "3.55"), ({"success_percent": "21"}, "20")]
)
def test_a_fee_above_its_ceiling_is_refused(fee, limit):
    form = {"name": "P", "kind": "forutsigbar", "fee_ore": 0, "success_percent": 0, "trade_fee": 0}
    page = world.tool(world.staff("sales", service="supply"), Portfolio, "add", **form | fee)
    assert f"less than or equal to {limit}" in page
