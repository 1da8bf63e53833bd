"""A portfolio's monthly result, and how it is shared."""

from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from tariffs.grid.energy import public_holidays
from tariffs.money import ORE, ZERO, apportion, rounded
from tariffs.periods import DAY, HOUR, Days, Integers, Month, midnight
from tariffs.supply.parts import Intervals, quarters_of, to_decimal


class TradedPosition(NamedTuple):
    """A trade's volume, which lies evenly over its days. A sale has a negative volume."""

    days: Days
    mwh: Decimal
    nok_per_mwh: Decimal
    area: str

    def kwh_in(self, days: Days) -> Fraction:
        part = self.days.clip(*days)
        return Fraction(self.mwh) * 1000 * _hours(part) / _hours(self.days) if part else Fraction(0)

    @property
    def price(self) -> Fraction:
        return Fraction(self.nok_per_mwh) / 1000


def _hours(days: Days) -> int:
    return (midnight(days.stop) - midnight(days.start)) // HOUR


def cost_of_hedging(
    month: Month, positions: Iterable[TradedPosition], spot: dict[str, Integers]
) -> Decimal:
    """What the positions cost against spot. A gain is negative."""
    cost = Fraction(0)
    for position in positions:
        if days := position.days.clip(*month.days):
            prices = spot[position.area][quarters_of(month, days)]
            each = position.kwh_in(days) / len(prices)
            cost += Intervals(prices * 0, prices, each).hedged_at(position.price).kroner
    return rounded(to_decimal(cost))


def success_fee(cost: Decimal, percent: Decimal) -> Decimal:
    """A share of a gain, and nothing for a loss (power terms § 9.4.2)."""
    return rounded(max(ZERO, -cost) * percent / 100)


def shares_of(amount: Decimal, weights: Sequence[int]) -> list[Decimal]:
    """Split an amount by weights, exactly to the øre. If all weights are zero, they count alike."""
    shares = apportion(int(amount / ORE), weights if any(weights) else [1] * len(weights))
    return [share * ORE for share in shares]


def is_working_day(day: date) -> bool:
    return day.weekday() < 5 and day not in public_holidays(day.year)


def working_day_before(day: date) -> date:
    day -= DAY
    return day if is_working_day(day) else working_day_before(day)


def fifth_working_day(month: Month) -> date:
    return [day for day in month.days.each() if is_working_day(day)][4]


@cache
def trading_days_for(delivery_year: int) -> list[date]:
    """The days on which an index portfolio buys a year's volume (power terms § 9.4.1)."""
    days = Days(date(delivery_year - 2, 1, 1), date(delivery_year, 1, 1))
    return [day for day in days.each() if is_working_day(day)]
