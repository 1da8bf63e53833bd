"""Day by day, what a supply has left, and which hedge is settled against spot."""

from fractions import Fraction
from typing import NamedTuple

from tests.lives.calculator.days import (
    DAY,
    MONTHS,
    STOP,
    days,
    days_of,
    hours,
    hours_in,
    month_of,
)
from tests.lives.calculator.facts import AgreedProduct, Departure

HEDGES = ("financial_fixed", "advisory", "capped_spot", "portfolio")
HOURS_A_YEAR = 8760


class Left(NamedTuple):
    """One day of a product that is not delivered."""

    day: object
    terms: AgreedProduct
    positions: list
    # The departure that first took the day, and the one whose ground holds for it.
    departure: Departure
    ground: Departure
    # Its hedge had been billed, and stands (§ 4.4).
    stands: bool


def endings_of(supply):
    return [ending for ending in supply.endings if ending.stop < supply.agreed_stop]


def ground_on(supply, day):
    """The latest notice that covers a day, or else the move-out."""
    covering = [ending for ending in endings_of(supply) if ending.stop <= day]
    return ([ending for ending in covering if ending.kind == "notice"] or covering)[-1]


def left_by(supply):
    """In the order of registration."""
    left = [
        Left(day, terms, change.positions, change, change, day < change.billed_until)
        for change in supply.changes
        for day, terms in change.left.items()
    ]
    if endings := endings_of(supply):
        billed_until = max(ending.billed_until for ending in endings)
        for day in days(min(e.stop for e in endings), min(supply.agreed_stop, STOP)):
            first = next(ending for ending in endings if ending.stop <= day)
            terms, ground = supply.products.on(day), ground_on(supply, day)
            left.append(Left(day, terms, supply.positions, first, ground, day < billed_until))
    return sorted(left, key=lambda each: each.departure.serial)


def standing(supply):
    """The days whose hedge stands, the oldest first. § 5: each holder has those of its days."""
    until = supply.successor.start if supply.successor else STOP
    return [left for left in _standing_so_far(supply) if left.day < until]


def _standing_so_far(supply):
    earlier = _standing_so_far(supply.predecessor) if supply.predecessor else []
    own = sorted(left_by(supply), key=lambda left: left.departure in supply.endings)
    return [left for left in earlier if left.day >= supply.start] + [
        left for left in own if left.stands and left.terms.product in HEDGES
    ]


def settled(supply):
    """By day, the terms and positions of its one hedge. One that stands goes before a newer."""
    hedges = {}
    for left in standing(supply):
        hedges.setdefault(left.day, (left.terms, left.positions))
    for day in [*days(supply.start, min(supply.stop, STOP)), *supply.vacant]:
        if (terms := supply.products.on(day)).product in HEDGES:
            hedges.setdefault(day, (terms, supply.positions))
    return hedges


def agreed_per_hour(facts, terms, day):
    if terms.profile:
        percent = facts.profiles[terms.profile][day.month - 1]
        return Fraction(terms.yearly_kwh * percent, 100 * hours_in(day))
    return Fraction(terms.yearly_kwh, HOURS_A_YEAR)


def fixed_on(facts, terms, positions, day):
    """The kWh an hour and the kr/kWh of each volume that has a fixed price on a day."""
    if terms.product in ("financial_fixed", "physical_fixed"):
        yield agreed_per_hour(facts, terms, day), Fraction(terms.price, 100)
    for position in positions if terms.product == "advisory" else ():
        if position.month == month_of(day) and day < position.closed:
            yield Fraction(position.kwh, hours_in(day)), Fraction(position.price, 100)


def expected_yearly_kwh(supply, on, known_by):
    if estimate := supply.stay.on("annual_kwh", on):
        return estimate
    months = [month for month in MONTHS if month < month_of(min(known_by, on + DAY))]
    months = months or [month for month in MONTHS if month <= on]
    wh = sum(sum(supply.stay.site.used[day]) for month in months for day in days_of(month))
    return wh * 12 // len(months) // 1000


def hours_of(some):
    return sum(hours(day) for day in some)
