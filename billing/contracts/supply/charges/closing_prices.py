"""What open hedges are worth at the close of a trading day (power terms § 10)."""

from collections.abc import Iterable
from datetime import date
from fractions import Fraction
from typing import NamedTuple

from django.db.models import F

from billing.contracts.supply.queries.members import OpenPosition
from tariffs.periods import Month
from tariffs.supply.models import ClosingPrice


class Valued(NamedTuple):
    # What each month's positions cost the customer. A rise in the market is a gain, so negative.
    by_month: dict[Month, Fraction]
    # False when an earlier day's prices stand in.
    exact: bool


class Closes:
    """Closing prices, each read once."""

    def __init__(self) -> None:
        self._found: dict[tuple[str, Month, date], ClosingPrice | None] = {}

    def value(self, positions: Iterable[OpenPosition], on: date) -> Valued | None:
        """Value positions at a day's close. Returns None if a month has no closing price yet."""
        by_month: dict[Month, Fraction] = {}
        exact = True
        for position in positions:
            month = Month.of(position.days.start)
            close = self._close(position.area, month, on)
            if close is None:
                return None
            exact &= close.date == on
            loss = (position.price - Fraction(close.nok_per_mwh) / 1000) * position.kwh
            by_month[month] = by_month.get(month, Fraction(0)) + loss
        return Valued(by_month, exact)

    def _close(self, area: str, month: Month, on: date) -> ClosingPrice | None:
        """The latest day's price for the shortest contract that delivers the month."""
        if (area, month, on) not in self._found:
            closes = ClosingPrice.objects.filter(
                date__lte=on, area=area, start_date__lte=month.start, stop_date__gte=month.stop
            )
            latest = closes.order_by("-date", F("stop_date") - F("start_date"))
            self._found[area, month, on] = latest.first()
        return self._found[area, month, on]
