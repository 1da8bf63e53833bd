"""Spot prices on their way in, from any format."""

from collections import Counter, defaultdict
from datetime import date
from decimal import Decimal

import numpy as np
from django.conf import settings
from django.utils.translation import gettext as _

from billing.jobs.imports.reading.source import Source
from billing.jobs.imports.series import time_series
from billing.records.metering.series import Conflict, whole_hours
from tariffs import parsing
from tariffs.market.models import PRICE_AREAS, SYSTEM_PRICE, Area, ExchangeRate
from tariffs.market.operations import Reliability, store_prices
from tariffs.market.queries import hours_in_quarters
from tariffs.money import rounded
from tariffs.periods import DAY, Month

# Far beyond the market's own limits, so only a wrong unit is caught.
HIGHEST_PRICE = 200_000
# An empty cell keeps its row, since autumn's two hours are told apart by their order.
UNPUBLISHED = time_series.BAD


def area_of(text: str) -> str:
    return parsing.choice(text, {area: area for area in Area.values})


def price_area_of(text: str) -> str:
    """An area, or the system price that hedges refer to."""
    return parsing.choice(
        text, {area: area for area, _label in PRICE_AREAS} | {"system": SYSTEM_PRICE}
    )


def hundredths(price: Decimal) -> int:
    if abs(price) > HIGHEST_PRICE:
        raise ValueError(_("%(price)s is too high for a price per MWh.") % {"price": price})
    return int(rounded(price) * 100)


def minutes_between(start: str, stop: str) -> int:
    """Give 15 or 60, allowing for the hour that a change of the clock adds or takes."""
    minutes = (parsing.instant(stop)[0] - parsing.instant(start)[0]).total_seconds() / 60
    if minutes not in (15, -45, 75, 60, 0, 120):
        raise ValueError(_("A price must be for an hour or a quarter."))
    return 15 if minutes % 60 else 60


class PriceSeries:
    """Gathers a file's prices, and stores them by area and day."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self._rows: dict[tuple[str, int], list[tuple[int, int, int, int]]] = defaultdict(list)

    def add(self, area: str, start: int, minutes: int, price: int, line: int) -> None:
        """`start` is from `time_series`, and `price` in hundredths per MWh."""
        month = start // (2 * time_series.SLOTS_PER_MONTH)
        self._rows[area, month].append((start, minutes, price, line))

    def by_day(self) -> dict[str, dict[date, dict[int, int]]]:
        days: dict[str, dict[date, dict[int, int]]] = defaultdict(lambda: defaultdict(dict))
        for (area, code), rows in self._rows.items():
            month = time_series.month_from(code)
            day_index, offsets = month.clock.day_index.tolist(), month.clock.day_offsets.tolist()
            for slot, price in self._quarters(area, month, rows).items():
                day = day_index[slot // 4]
                days[area][month.start + day * DAY][slot - 4 * offsets[day]] = price
        self.source.problems.check()
        return days

    def store(
        self,
        *,
        currency: str = "NOK",
        official: bool = True,
        accepted: bool = False,
        rate: ExchangeRate | None = None,
    ) -> Counter[str]:
        counts: Counter[str] = Counter()
        for area, days in self.by_day().items():
            reliabilities = dict.fromkeys(days, Reliability(official, accepted, rate))
            if currency == "EUR":
                reliabilities = self._convert(days, official)
            if not all(each.official or each.accepted for each in reliabilities.values()):
                self.source.note_once(
                    _("Some of the prices are not final. They are shown, but not billed on.")
                )
            counts += store_prices(
                area=area, days=days, source=self.source.name, reliabilities=reliabilities
            )
        return counts

    def _convert(self, days: dict[date, dict[int, int]], official: bool) -> dict[date, Reliability]:
        rates = ExchangeRate.objects.in_bulk(days, field_name="date")
        for day in sorted(days.keys() - rates.keys()):
            cause = _("The exchange rate for %(day)s is missing. Load it first.")
            self.source.problems.add(f"{cause % {'day': day}} (date,eur_nok)")
        self.source.problems.check()
        for day, prices in days.items():
            for quarter, cents in prices.items():
                prices[quarter] = int(rounded(cents * rates[day].eur_nok, Decimal(1)))
        accepted = official and settings.BILL_ON_ANY_RATE
        return {
            day: Reliability(official and rate.nord_pools, accepted, rate)
            for day, rate in rates.items()
        }

    def _quarters(
        self, area: str, month: Month, rows: list[tuple[int, int, int, int]]
    ) -> dict[int, int]:
        problems = self.source.problems
        starts, minutes, prices, lines = np.array(rows, dtype=np.int64).T
        slots = time_series.slots_of(starts)
        _keep, contradicted = time_series.repeats(slots, prices)
        time_series.report_contradictions(problems, lines, contradicted)
        try:
            whole = whole_hours(slots, minutes, hours_in_quarters(area, month))
        except Conflict as conflict:
            for line in lines[conflict.positions].tolist():
                problems.add(conflict, line=line)
            return {}
        return {
            slot + quarter: price
            for slot, price, is_hour in zip(slots.tolist(), prices.tolist(), whole, strict=True)
            for quarter in range(4 if is_hour else 1)
            if price != UNPUBLISHED
        }
