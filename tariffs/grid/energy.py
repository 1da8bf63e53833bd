"""The energy charge: which price each hour has."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cache, lru_cache

import holidays
import numpy as np
from django.utils import translation
from django.utils.translation import gettext as _

from tariffs import formats
from tariffs.grid.prices import DayKind, EnergyException, GridPrices, TariffSpan
from tariffs.money import Line, metered_line
from tariffs.periods import Days, Integers, Mask, Month, pack_hours

DEEP_NIGHT_HOUR, MIDDAY_HOUR = 3, 12


@dataclass(frozen=True)
class PricedHours:
    price: Decimal
    text: str
    # 1 in the month's hours that have this price, else 0.
    weights: Integers
    packed: str


def price_energy(
    *,
    month: Month,
    hourly: Integers,
    spans: tuple[TariffSpan, ...],
    whole: Days,
    vat: Decimal,
    language: str,
) -> list[Line]:
    """Make a line for each price. It names its days if they are not the `whole` period."""
    return [
        metered_line(
            code="energy",
            text=group.text,
            watt_hours=int(hourly @ group.weights),
            price=group.price,
            vat_percent=vat,
            basis={"kind": "metered", "hours": group.packed},
        )
        for group in _hours_by_price(month, spans, whole, language)
    ]


def hourly_prices(month: Month, spans: tuple[TariffSpan, ...]) -> dict[int, Decimal]:
    """Give the energy price by the hour's index in the month."""
    groups = _hours_by_price(month, spans, month.days, translation.get_language())
    return {
        hour: group.price for group in groups for hour in np.flatnonzero(group.weights).tolist()
    }


@lru_cache(maxsize=512)
def _hours_by_price(
    month: Month, spans: tuple[TariffSpan, ...], whole: Days, language: str
) -> tuple[PricedHours, ...]:
    masks: dict[Decimal, Mask] = {}
    names: dict[Decimal, str] = {}
    periods: dict[Decimal, Days] = {}
    for days, prices in spans:
        free = np.zeros(month.hours, dtype=np.bool_)
        free[month.hours_of(days)] = True
        # The last match wins, so the rules take their hours from the end of the list.
        for rule in (*reversed(prices.exceptions), EnergyException("", prices.energy_price)):
            taken = free & _matches(rule, month, prices)
            free &= ~taken
            if taken.any():
                masks[rule.price] = masks.get(rule.price, taken) | taken
                names[rule.price] = rule.name
                periods[rule.price] = Days(periods.get(rule.price, days).start, days.stop)
    texts = {}
    for price, mask in masks.items():
        texts[price] = _text(month, mask, periods[price])
        if periods[price] != whole:
            texts[price] += f" {formats.period(periods[price])}"
    repeated = {text for text in texts.values() if list(texts.values()).count(text) > 1}
    return tuple(
        PricedHours(
            price,
            f"{texts[price]} ({names[price]})"
            if texts[price] in repeated and names[price]
            else texts[price],
            masks[price].astype(np.int64),
            pack_hours(masks[price]),
        )
        for price in sorted(masks, key=lambda price: (periods[price].start, -price))
    )


def _text(month: Month, mask: Mask, days: Days) -> str:
    hours = set(month.clock.hour_of_day[mask].tolist())
    if mask[month.hours_of(days)].all():
        return _("Energy charge")
    if DEEP_NIGHT_HOUR not in hours:
        return _("Energy charge, day")
    if MIDDAY_HOUR in hours:
        return _("Energy charge, night and days off")
    return _("Energy charge, night")


def _matches(rule: EnergyException, month: Month, prices: GridPrices) -> Mask:
    clock = month.clock
    if rule.months and month.number not in rule.months:
        return np.zeros(month.hours, dtype=np.bool_)
    after, before = clock.hour_of_day >= rule.first_hour, clock.hour_of_day <= rule.last_hour
    mask = after & before if rule.first_hour <= rule.last_hour else after | before
    if rule.days:
        days = month.days.each()
        by_day = np.array([not _kinds(day, prices).isdisjoint(rule.days) for day in days])
        mask &= by_day[clock.day_index]
    return mask


def _kinds(day: date, prices: GridPrices) -> set[str]:
    weekend = day.weekday() >= 5
    holiday = day in public_holidays(day.year) or (day.month, day.day) in prices.extra_holidays
    return {
        str(day.weekday()),
        DayKind.WEEKEND if weekend else DayKind.WEEKDAY,
        DayKind.DAY_OFF if weekend or holiday else DayKind.WORKING_DAY,
        DayKind.HOLIDAY if holiday else "",
    }


@cache
def public_holidays(year: int) -> frozenset[date]:
    return frozenset(holidays.country_holidays("NO", years=year))
