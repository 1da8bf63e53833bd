"""Changing a site's product, and its advisory positions."""

from dataclasses import replace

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
from tests.lives.calculator.days import DAY, MONTHS, OPEN, days_of, month_of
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
    supply.repriced |= {start}


@act()
def end_the_hedge(town, life):
    supply, row = supply_in(town, life)
    only_if(not supply.handed_on)
    start = town.day(max(supply.start, town.today + 13 * DAY), supply.stop)
    town.note(start)
    billed_until = hedges_billed_until(supply)
    town.staff.use("end_hedge", row, start_date=start)
    leave_products(town, supply, start, billed_until).waives_fees = True


def advisory_left(supply, month):
    """By each change of any holder, the month's days of advisory hedging that it took away."""
    advisory = {
        change: {day for day in days_of(month) if change.left.get(day, SPOT).product == "advisory"}
        for holder in supply.holders
        for change in holder.changes
    }
    return {change: own for change, own in advisory.items() if own}


def advisory_agreed(supply, month):
    """The month's days of advisory hedging, with whoever has the contract on each."""
    return {
        day
        for holder in supply.holders
        for day in days_of(month)
        if holder.start
        <= day
        < (holder.successor.start if holder.successor else holder.agreed_stop)
        and holder.products.on(day).product == "advisory"
    }


@act(10, after="change_the_product")
def take_a_position(town, life):
    """§§ 2.3, 5: it is the contract's, and counts as taken before any change that left its days."""
    supply, row = supply_in(town, life)
    month = town.pick(m for m in MONTHS if advisory_agreed(supply, m) or advisory_left(supply, m))
    agreed = advisory_agreed(supply, month)
    # Days that were closed, and are advisory again, belong to the new product.
    left = {
        change: own
        for change, own in advisory_left(supply, month).items()
        if not own <= agreed or min(own) < change.billed_until
    }
    gone = [day for own in left.values() for day in own]
    closed = max(agreed, default=month - DAY) + DAY if gone else OPEN
    only_if(len(gone) == len(set(gone)) and all(day >= closed for day in gone))
    position = Position(month=month, kwh=town.pick([2000, 5000]), price=town.pick([70, 120]))
    town.note(position)
    town.staff.use(
        "hedge", row, month=Month.of(month), kwh=position.kwh, price_ore=decimal(position.price)
    )
    for holder in supply.holders:
        holder.positions.append(replace(position, closed=closed))
    for change in left:
        change.positions.append(position)


@act(1, after="take_a_position")
def withdraw_a_months_positions(town, life):
    supply, row = supply_in(town, life)
    month = town.pick(position.month for position in supply.positions)
    town.note(month)
    town.staff.use("withdraw_positions", row, month=Month.of(month))
    for holder in supply.holders:
        for each in (holder, *holder.changes):
            each.positions[:] = [position for position in each.positions if position.month != month]
