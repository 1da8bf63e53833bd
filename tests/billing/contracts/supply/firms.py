"""Steps for stories about a firm that uses 10 kWh an hour from January through April 2026.

It buys at spot, 1.00, with 4 øre markup and 49 kr a month.
"""

from decimal import Decimal

from django.db.models import Sum

from billing.contracts.grid import operations as grid
from billing.contracts.grid.models import GridContract
from billing.contracts.supply.models import PowerContract, ProductPeriod, Supply
from billing.contracts.supply.operations import advisory, leaving, ordering, transfers
from billing.invoicing.models import InvoiceLine
from tariffs.periods import DAY, Month
from tariffs.supply.models import Portfolio
from tests.billing.contracts.supply.steps import contract_row
from tests.support import world
from tests.support.world import at, bill, day, load, table, use

MONTHS = ("2026-01", "2026-02", "2026-03", "2026-04")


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
    buyer = world.business(9, tariff="", start_date="2026-12-01", language="en").customer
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


def supply_of(number):
    return Supply.objects.filter(customer__number=number).latest("pk")


def stay_of(number):
    return GridContract.objects.filter(
        customer__number=number, point=supply_of(number).point
    ).last()


def transfer_to(serial, start, *, seller="1001"):
    """Move firm 1000 + `serial` in, and transfer the seller's contract to it on 10 February."""
    buyer = world.business(serial, tariff="", start_date="2026-12-01", language="en").customer
    when = {"start_date": day(start)}
    grid.move_in(stay_of(seller), customer=buyer, use="business", on=day("2026-02-10"), **when)
    contract = supply_of(seller).contract
    transfers.transfer(contract, to=buyer, consent="x.pdf", now=at("2026-02-10"), **when)


def by_all(code):
    """What all customers together have been billed."""
    lines = InvoiceLine.objects.filter(code__startswith=code)
    return str(lines.aggregate(sum=Sum("amount", default=Decimal("0.00")))["sum"])


def holder_of(product):
    """Firm 1001, with a hedge through April that gains 0.30 a kWh, or a cap that gives 0.10."""
    if product == "portfolio":
        supply, _other = portfolio_of(2)
        for month in MONTHS:
            trade(month, month=month, on="2025-12-01", mwh=Month.parse(month).hours * 16 / 1000)
        return supply
    supply = firm(product, end_date="2026-04-30")
    for month in map(Month.parse, MONTHS if product == "advisory" else ()):
        advisory.record_position(supply, month=month, kwh=8 * month.hours, price_ore=Decimal(70))
    return supply


# January through March have 5,952 + 5,376 + 5,944 agreed kWh. For each product: its lines for them.
FIRST_QUARTER = {
    "financial_fixed": {"hedge": "-5181.60"},
    "advisory": {"hedge": "-5181.60"},
    "capped_spot": {"cap_credit": "-1727.20", "cap_premium": "1036.32"},
    "physical_fixed": {"fixed_price": "12090.40"},
    # The other member gets as much.
    "portfolio": {"hedge": "-10363.20"},
}
