"""Changing a site's product, and its advisory positions."""

from tariffs.periods import Month
from tests.lives.acts import departures
from tests.lives.acts.power_agreements import (
    CHANGEABLE,
    fields,
    price_fields,
    some_prices,
    some_product,
    some_stop,
    supply_in,
)
from tests.lives.acts.registry import act
from tests.lives.calculator.days import DAY, MONTHS, OPEN, days_of, month_of, next_month
from tests.lives.calculator.facts import SPOT, Dated, Position
from tests.lives.staff import only_if
from tests.lives.town import decimal, hedges_billed_until


def leave_products(town, supply, start, billed_until, new=None, stop=OPEN):
    made = departures.change(town, supply, start, billed_until, new=new, until=stop)
    if not (new and new.product == "advisory"):
        for position in supply.positions:
            position.closed = min(position.closed, start)
    supply.products = Dated({day: terms for day, terms in supply.products.items() if day < start})
    supply.products |= {start: new or SPOT} | ({stop: SPOT} if stop < OPEN else {})
    if start <= supply.start:
        supply.row = None
    return made


@act(6)
def change_the_product(town, life):
    supply, row = supply_in(town, life)
    only_if(not supply.handed_on)
    terms, start = some_product(town, town.pick(CHANGEABLE)), town.day(supply.start, supply.stop)
    start = month_of(start) if terms.product == "financial_fixed" else start
    stop, prices = some_stop(town, terms, start), some_prices(town, terms)
    town.note((terms, start, stop))
    billed_until = hedges_billed_until(supply)
    period = fields(terms) | {"start_date": start, "stop_date": stop if stop < OPEN else None}
    town.staff.use("change_product", row, **period, **price_fields(prices))
    leave_products(town, supply, start, billed_until, terms, stop)
    supply.prices = Dated({day: old for day, old in supply.prices.items() if day < start})
    supply.prices[start] = prices


@act()
def end_the_hedge(town, life):
    supply, row = supply_in(town, life)
    only_if(not supply.handed_on)
    start = town.day(max(supply.start, town.today + 13 * DAY), supply.stop)
    town.note(start)
    billed_until = hedges_billed_until(supply)
    town.staff.use("end_hedge", row, start_date=start)
    leave_products(town, supply, start, billed_until).waives_fees = True


@act(10, after="change_the_product")
def take_a_position(town, life):
    supply, row = supply_in(town, life)
    month = town.pick(m for m in MONTHS if supply.products.on(days_of(m)[-1]).product == "advisory")
    position = Position(month=month, kwh=town.pick([2000, 5000]), price=town.pick([70, 120]))
    town.note(position)
    town.staff.use(
        "hedge", row, month=Month.of(month), kwh=position.kwh, price_ore=decimal(position.price)
    )
    supply.positions.append(position)


@act(1, after="take_a_position")
def withdraw_a_months_positions(town, life):
    supply, row = supply_in(town, life)
    month = town.pick(position.month for position in supply.positions)
    town.note(month)
    town.staff.use("withdraw_positions", row, month=Month.of(month))
    # One that a change of product has closed within its month stays.
    supply.positions[:] = [
        position
        for position in supply.positions
        if position.month != month or position.closed < next_month(month)
    ]
