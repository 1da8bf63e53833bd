"""Hedges, caps, portfolios and leaving follow the facts, in whatever order they arrive.

A firm uses 10 kWh an hour and buys at spot, 1.00, with 4 øre markup and 49 kr a month.
"""

from decimal import Decimal

import pytest
from django.db.models import Sum

from billing.contracts.grid import operations as grid
from billing.contracts.grid_services import closures
from billing.contracts.supply import leaving, ordering, sites, transfers
from billing.contracts.supply.models import Exit, PowerContract, ProductPeriod, Supply
from billing.invoicing import operations as invoicing
from billing.invoicing import repricing
from billing.invoicing.models import Invoice, InvoiceLine
from tariffs.core.operations import supersede
from tariffs.errors import Refused
from tariffs.periods import DAY, Month
from tariffs.supply.models import AddOnRate, Portfolio
from tests.billing.contracts.supply.steps import contract_row
from tests.support import world
from tests.support.world import at, bill, day, load, reasons, spot, table, use

MONTHS = ("2026-01", "2026-02", "2026-03", "2026-04")


@pytest.fixture(autouse=True)
def _the_books_stay_right(installed):
    for month in MONTHS:
        spot(month, 1)
    yield
    assert [*world.faults(), *repricing.faults(day("2026-06-15"))] == []


def firm(product="spot", serial=1, *, annual_kwh=100_000, kwh=10, **columns):
    site = world.business(serial, tariff="", annual_kwh=annual_kwh, language="en")
    for month in MONTHS:
        use(site, month, kwh)
    reload(product, serial, **columns)
    return Supply.objects.get(point=site.point)


def reload(product, serial=1, **columns):
    return load(table(contract_row(product, serial, **{"start_date": "2026-01-01"} | columns)))


def run(*months):
    for month in months:
        bill(month)


def billed(code, number="1001"):
    lines = InvoiceLine.objects.filter(code__startswith=code, invoice__customer__number=number)
    return str(lines.aggregate(sum=Sum("amount", default=Decimal("0.00")))["sum"])


def end(supply, last_day, on):
    leaving.end_at(supply.point, stop_date=day(last_day) + DAY, now=at(on))


def move_out(supply, last_day, on):
    grid.move_out_of(supply.point, stop_date=day(last_day) + DAY, on=day(on))


def bind_through(last_day):
    PowerContract.objects.update(binding="from_start", bound_until=day(last_day) + DAY)


def close(on, price, first="2026-01-01", last="2026-12-31"):
    row = {"date": on, "area": "NO3", "start_date": first, "end_date": last, "nok_per_mwh": price}
    load(table(row))


def change(supply, product, start, on, **terms):
    period = ProductPeriod(product=product, start_date=day(start), **terms)
    ordering.change_product(supply, period, markup_ore=Decimal(4), monthly_fee=49, now=at(on))


def hand_over(supply, start):
    buyer = world.business(9, tariff="", start_date="2026-12-01").customer
    site = supply.point.grid_contracts.earliest("pk")
    grid.move_out_of(site.point, stop_date=day(start), on=day("2026-02-10"))
    site.refresh_from_db()
    grid.move_in(site, customer=buyer, start_date=day(start), use="business")
    return lambda: transfers.transfer(
        supply.contract, to=buyer, start_date=day(start), consent="x.pdf", now=at("2026-02-11")
    )


def trade(reference="T1", *, on="2026-01-05", month="2026-04", mwh=72, price=700):
    days = Month.parse(month).days
    row = {"portfolio": "P", "reference": reference, "trade_date": on, "area": "NO3", "mwh": mwh}
    load(table(row | {"start_date": days.start, "end_date": days.last, "nok_per_mwh": price}))


def portfolio_of(count, *, kind="optimal", annual_kwh=100_000, **fees):
    Portfolio.objects.create(name="P", kind=kind, **fees)
    return [
        firm("portfolio", serial, portfolio="P", annual_kwh=annual_kwh)
        for serial in range(1, count + 1)
    ]


def test_a_fixed_price_does_not_move_with_corrected_spot():
    firm("financial_fixed")
    run("2026-01")
    spot("2026-01", "1.20")
    run("2026-02")
    # (0.70 − 1.20) × 5,952 for January, and (0.70 − 1.00) × 5,376 for February.
    assert (billed("hedge"), world.balance()) == ("-4588.80", "14654.50")


def test_a_wrong_fixed_price_is_corrected():
    firm("financial_fixed")
    run("2026-01")
    reload("financial_fixed", fixed_price_ore=75)
    run("2026-02")
    assert billed("hedge") == "-2832.00"  # −0.25 × (5,952 + 5,376)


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


@pytest.mark.parametrize(
    "order", ["end", "end credit", "credit end", "file", "file credit", "move"]
)
def test_a_billed_hedge_stands_when_the_supply_is_cancelled_back_in_time(order):
    supply = firm("financial_fixed", end_date="2026-01-31")
    (january,) = bill("2026-01")
    steps = {
        "end": lambda: end(supply, "2026-01-15", "2026-02-10"),
        "move": lambda: move_out(supply, "2026-01-15", "2026-02-10"),
        "file": lambda: reload("financial_fixed", end_date="2026-01-15"),
        "credit": lambda: invoicing.credit(january, reason="x", on=day("2026-02-11")),
    }
    for step in order.split():
        steps[step]()
    bill("2026-01", on="2026-02-12")
    assert (world.balance(), billed("hedge")) == ("2477.64", "-1785.60")
    spot("2026-01", "1.20")
    run("2026-02")
    assert billed("hedge") == "-2976.00"


def test_a_month_that_is_cancelled_whole_keeps_its_hedge_through_a_credit_note():
    supply = firm("financial_fixed", end_date="2026-02-28")
    run("2026-01", "2026-02")
    end(supply, "2026-01-31", "2026-03-10")
    run("2026-03")
    invoicing.credit(Invoice.objects.get(number=2), reason="x", on=day("2026-04-10"))
    run("2026-04")
    assert (billed("hedge"), billed("spot")) == ("-3398.40", "7440.00")


def test_a_product_changed_back_in_time_has_one_hedge_on_each_day():
    supply = firm("financial_fixed", end_date="2026-02-28")
    close("2026-02-09", 700)
    run("2026-01")
    terms = {"fixed_price_ore": 90, "annual_volume_kwh": 70_080, "stop_date": day("2026-03-01")}
    change(supply, "financial_fixed", "2026-01-01", "2026-02-10", **terms)
    run("2026-02")
    # January stands at 70 øre. February is closed at no loss, and runs at 90.
    assert (billed("hedge"), billed("exit")) == ("-2323.20", "3000.00")


@pytest.mark.parametrize("product", ["spot", "financial_fixed"])
def test_a_hedge_that_stands_after_an_end_survives_a_change_of_product(product):
    supply = firm("financial_fixed", end_date="2026-02-28")
    close("2026-03-10", 600)
    run("2026-01", "2026-02")
    end(supply, "2026-01-31", "2026-03-10")
    terms = {"fixed_price_ore": 90, "annual_volume_kwh": 70_080, "stop_date": day("2026-03-01")}
    change(supply, product, "2026-01-01", "2026-03-11", **({} if product == "spot" else terms))
    run("2026-03")
    assert (billed("hedge"), billed("exit")) == ("-3398.40", "0.00")  # −0.30 × (5,952 + 5,376)


def test_a_cap_keeps_its_weights_but_follows_spot():
    supply = firm("capped_spot")
    use(supply, "2026-01", [5, 15])
    spot("2026-01", ["0.60", "1.20"])
    (january,) = bill("2026-01")
    assert billed("cap_credit") == "-892.80"  # (0.90 − 1.05) × 5,952
    use(supply, "2026-01", [15, 5])
    spot("2026-01", ["0.60", "1.40"])
    invoicing.credit(january, reason="x", on=day("2026-02-10"))
    bill("2026-01", on="2026-02-10")
    assert billed("cap_credit") == "-1785.60"  # (0.90 − 1.20) × 5,952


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
    sites.record_position(supply, month=Month(2026, 4), kwh=5000, price_ore=Decimal(120))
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


def test_a_late_trade_has_its_fee_on_the_next_invoice():
    portfolio_of(1, kind="nordisk_aktiv", trade_fee=2)
    run("2026-01")
    trade()
    (february,) = bill("2026-02")
    assert world.amounts(february, corrections=True) == {"trade_fee": "144.00"}


def test_a_portfolio_follows_trades_and_spot_and_keeps_its_weights():
    first, _second = portfolio_of(2, success_percent=20)
    run("2026-01")
    use(first, "2026-01", 30)
    Portfolio.objects.update(success_percent=10)
    trade(month="2026-01", on="2025-12-01")
    spot("2026-01", "1.20")
    run("2026-02")
    # Half of (0.70 − 1.20) × 72,000, and the 20 % that held in January.
    assert (billed("hedge"), billed("success_fee")) == ("-18000.00", "3600.00")


def test_a_site_that_is_loaded_late_gets_its_share():
    portfolio_of(1)
    trade(month="2026-01", on="2025-12-01")
    run("2026-01")
    firm("portfolio", 2, portfolio="P", kwh=20)
    run("2026-02")
    assert [billed("hedge", n) for n in ("1001", "1002")] == ["-7200.00", "-14400.00"]


def test_a_back_dated_transfer_splits_a_portfolio_share():
    first, _second = portfolio_of(2)
    trade(month="2026-01", on="2025-12-01", mwh=62)
    run("2026-01")
    hand_over(first, "2026-01-16")()
    run("2026-02")
    shares = [billed("hedge", number) for number in ("1001", "1009", "1002")]
    assert shares == ["-4500.00", "-4800.00", "-9300.00"]


@pytest.mark.parametrize("trade_is_late", [False, True])
def test_a_leaver_with_no_estimate_takes_its_part_of_the_positions(trade_is_late):
    first, _second = portfolio_of(2, annual_kwh="")
    close("2026-02-09", 600)
    if not trade_is_late:
        trade()
    run("2026-01")
    end(first, "2026-02-28", "2026-02-10")
    run(*MONTHS[1:])
    if trade_is_late:
        trade()
        spot("2026-05", 1)
        use(_second, "2026-05", 10)
        run("2026-05")
    assert (billed("exit"), billed("hedge", "1002")) == ("6600.00", "-10800.00")


def test_a_trade_after_the_notice_is_not_the_leavers():
    first, _second = portfolio_of(2)
    end(first, "2026-02-28", "2026-02-10")
    trade(on="2026-02-11")
    run(*MONTHS)
    assert (billed("exit"), billed("hedge", "1002")) == ("0.00", "-21600.00")


def test_breach_before_a_fixed_price_starts_is_settled_month_by_month():
    supply = firm(end_date="2026-03-31")
    reload("physical_fixed", start_date="2026-04-01", end_date="2026-04-30")
    spot("2026-04", "0.60")
    terms = {"stop_date": day("2026-02-01"), "registered": day("2026-01-10")}
    how = leaving.leaving_on(supply.contract, "breach", settle_monthly=False, **terms)
    leaving.end([supply], how, now=at("2026-01-10"))
    run(*MONTHS)
    assert (billed("hedge"), billed("exit"), Invoice.objects.count()) == ("576.00", "0.00", 2)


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


def test_a_last_day_after_the_stay_is_refused():
    supply = firm()
    move_out(supply, "2026-01-31", "2026-01-10")
    with pytest.raises(Refused, match="Choose a last day within"):
        end(supply, "2026-02-28", "2026-01-11")


def test_a_superseded_device_price_is_corrected():
    supply = firm()
    rate = AddOnRate.objects.create(kind="live_device", value=799, start_date=day("2026-01-01"))
    sites.switch_add_ons(supply, {"live_readings"}, today=day("2026-01-10"))
    run("2026-01")
    AddOnRate.objects.filter(pk=supersede(rate).pk).update(value=699)
    run("2026-02")
    assert billed("live_device") == "699.00"


def test_the_paper_fee_follows_how_the_month_was_first_sent():
    supply = firm()
    AddOnRate.objects.create(kind="paper_invoice", value=30, start_date=day("2026-01-01"))
    customers = type(supply.customer).objects
    customers.update(delivery="post")
    run("2026-01")
    customers.update(delivery="ehf")
    use(supply, "2026-01", 11)
    run("2026-02")
    assert billed("paper_invoice") == "30.00"


def test_a_closed_site_is_still_supplied_and_needs_no_values():
    site = world.business()
    reload("spot")
    use(site, "2026-01", 10, skip=range(360, 744))
    closures.close(site, start_date=day("2026-01-16"))
    run("2026-01", "2026-02")
    assert (billed("spot"), billed("monthly_fee"), reasons()) == ("3600.00", "98.00", [])


@pytest.mark.parametrize(
    ("product", "code"), [("physical_fixed", "fixed_price"), ("capped_spot", "cap_premium")]
)
def test_days_whose_hedge_stands_are_not_fixed_a_second_time(product, code):
    firm("financial_fixed", end_date="2026-03-31")
    run("2026-01")
    reload(product, end_date="2026-03-31")
    run("2026-02")
    january = InvoiceLine.objects.filter(month=day("2026-01-01"))
    net = dict(january.order_by().values_list("code").annotate(Sum("amount")))
    # 7,440 kWh at a spot of 1.00, with the hedge as it was billed.
    assert (code in net, net["spot"], net["hedge"] < 0) == (False, 7440, True)
    assert billed(code) != "0.00"
