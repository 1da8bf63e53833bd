"""The power market: trades, index slices and closing prices."""

from billing.contracts.supply.operations import trading
from tariffs.supply.models import Portfolio
from tests.lives.acts.power_agreements import supply_in
from tests.lives.acts.registry import act
from tests.lives.calculator.days import DAY, FIRST, MONTHS, days_of, month_of
from tests.lives.calculator.facts import Trade
from tests.lives.calculator.portfolios import AREA
from tests.lives.calculator.price_lists import AREAS
from tests.lives.staff import only_if
from tests.support import world


def trade(town, name, day):
    trades = town.facts.portfolios[name].trades
    reference = f"T{len(trades)}"
    month = town.pick(month for month in MONTHS if month >= month_of(day))
    made = Trade(day=day, month=month, mwh=town.pick([7, 20]), price=town.pick([450, 700, 1300]))
    row = {"portfolio": name, "reference": reference, "trade_date": made.day, "area": AREA}
    row |= {"start_date": made.month, "end_date": days_of(made.month)[-1]}
    world.load(world.table(row | {"mwh": made.mwh, "nok_per_mwh": made.price}))
    trades[reference] = made
    return made


@act(4)
def load_a_trade(town, life):
    supply, _row = supply_in(town, life)
    name = town.pick(terms.portfolio for terms in supply.products.values() if terms.portfolio)
    town.note(trade(town, name, town.day(FIRST, town.today + DAY)))


@act(1, every=90)
def record_index_slices(town):
    """They are for later years, and must change nothing in this one."""
    Portfolio.objects.filter(kind__in=("forutsigbar", "balansert")).update(buys_from=FIRST)
    close = {"date": "2026-02-02", "area": "SYS", "start_date": "2027-01-01"}
    world.load(world.table(close | {"end_date": "2027-12-31", "nok_per_mwh": 500}))
    trading.record_index_slices(town.today)


def valuation_days(town):
    made = (each for s in town.facts.supplies for each in (*s.changes, *s.endings))
    return sorted({each.valued for each in made if each.valued < town.today})


def load_close(town, *some):
    prices = {day: town.pick([500, 900, 1500]) for day in some}
    delivery = {"start_date": "2026-01-01", "end_date": "2026-12-31"}
    rows = [
        {"date": day, "area": area, **delivery, "nok_per_mwh": price}
        for day, price in prices.items()
        for area in AREAS
    ]
    world.load(world.table(*rows))
    town.facts.closes |= prices


@act(4, every=10)
def load_closing_prices(town):
    """Those that exits wait for, and some corrections."""
    known = town.facts.closes
    load_close(
        town, *only_if([d for d in valuation_days(town) if d not in known or town.chance(20)])
    )
