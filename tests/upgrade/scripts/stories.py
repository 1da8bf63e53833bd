"""For the released version alone: customers whom it billed rightly, and some whom it did not.

It uses that release's own modules. Each customer's number is 1000 plus their serial.
"""

from decimal import Decimal

from billing.grid.operations import move_in, move_out
from billing.invoicing.operations import credit
from billing.supply import leaving, ordering
from billing.supply.exits import Leaving
from billing.supply.models import Hedge, PowerContract, ProductPeriod, Supply
from tariffs.supply.models import Portfolio
from tests import world
from tests.supply.steps import contract_row
from tests.world import at, bill, day, load, spot, table, use

command("setup", "--example")
MONTHS = ("2026-01", "2026-02", "2026-03", "2026-04")
for month in MONTHS:
    for area in ("NO1", "NO3"):
        spot(month, 1, area)


def with_values(site, kwh):
    for month in MONTHS:
        use(site, month, kwh)
    return site


def contract(serial, product, **columns):
    load(table(contract_row(product, serial, start_date="2026-01-01", **columns)))


def firm(serial, product="spot", area="NO3", **columns):
    site = with_values(world.business(serial, tariff="", annual_kwh=100_000, price_area=area), 10)
    contract(serial, product, **columns)
    return Supply.objects.get(point=site.point)


def end(supply, stop, on):
    leaving.end([supply], Leaving(day(stop), day(on)), now=at(on))


def bind(supply):
    bound = {"binding": "from_start", "bound_until": day("2026-04-15")}
    PowerContract.objects.filter(pk=supply.contract_id).update(**bound)


delivery = {"area": "NO3", "start_date": "2026-01-01", "end_date": "2026-12-31"}
load(table(*({"date": on, "nok_per_mwh": 600} | delivery for on in ("2026-02-09", "2026-03-31"))))
Portfolio.objects.create(name="P", kind="optimal", success_percent=20)
trade = {"portfolio": "P", "reference": "T", "trade_date": "2025-12-01", "mwh": 876}
load(table(trade | delivery | {"nok_per_mwh": 700}))

# Billed rightly.
moved_north = with_values(world.site(1), 2)
waits_for_correction = with_values(world.site(2), 2)
cancelled = firm(3, "financial_fixed", end_date="2026-01-31")
firm(4, "financial_fixed", end_date="2026-01-31")
capped = firm(5, "capped_spot")
leaves_portfolio, stays_in_portfolio = (firm(n, "portfolio", portfolio="P") for n in (6, 7))
leaves_hedge = firm(8, "financial_fixed")
leaves_later = firm(9)
bind(leaves_later)
# Billed wrongly.
firm(11, "financial_fixed", area="NO1")
moved_out = firm(12)
ended_twice = firm(13)
bind(ended_twice)
transferred = firm(14, "financial_fixed")
refunded_twice = with_values(world.site(15), 2)
advised = firm(16, "advisory")
Hedge.objects.create(supply=advised, month=day("2026-04-01"), kwh=5000, price_ore=120)

end(ended_twice, "2026-03-01", "2026-01-10")
end(ended_twice, "2026-02-01", "2026-01-12")
move_out(moved_out.point.grid_contracts.get(), stop_date=day("2026-01-16"))
bill("2026-01")

world.site(1, municipality="5601")
end(cancelled, "2026-01-16", "2026-02-10")
contract(4, "financial_fixed", end_date="2026-01-15")
use(capped, "2026-01", 12)
use(stays_in_portfolio, "2026-01", 12)
end(leaves_portfolio, "2026-03-01", "2026-02-10")
end(leaves_hedge, "2026-03-01", "2026-02-10")
end(leaves_later, "2026-04-01", "2026-02-10")
spot("2026-01", "1.20", "NO1")
buyer = world.business(20, tariff="", start_date="2026-12-01").customer
handed = {"start_date": day("2026-01-16")}
move_in(transferred.point.grid_contracts.get(), customer=buyer, use="business", **handed)
leaving.transfer(transferred.contract, to=buyer, consent="x.pdf", now=at("2026-02-10"), **handed)
bill("2026-01", on="2026-02-11")
bill("2026-02")

move_out(refunded_twice, stop_date=day("2026-02-01"))
bill("2026-02", on="2026-03-10")
february = refunded_twice.customer.invoices.filter(month="2026-02-01").earliest("pk")
credit(february, reason="x", on=day("2026-03-11"))
again = ProductPeriod(product="advisory", start_date=day("2026-04-01"))
ordering.change_product(advised, again, markup_ore=Decimal(4), monthly_fee=49, now=at("2026-03-12"))
use(waits_for_correction, "2026-02", 3)
