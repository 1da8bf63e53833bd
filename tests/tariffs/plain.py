"""The rules again, an hour at a time in exact fractions. Shares no code with the product."""

from collections import defaultdict
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from fractions import Fraction
from zoneinfo import ZoneInfo

from dateutil.easter import easter

OSLO = ZoneInfo("Europe/Oslo")


def to_ore(value):
    ore = int(abs(value) * 100 + Fraction(1, 2))
    return Decimal(ore if value >= 0 else -ore).scaleb(-2)


def hours_of(year, month):
    hour = datetime(year, month, 1, tzinfo=OSLO).astimezone(UTC)
    while hour.astimezone(OSLO).month == month:
        yield hour.astimezone(OSLO)
        hour += timedelta(hours=1)


def is_holiday(day):
    fixed = [(1, 1), (5, 1), (5, 17), (12, 25), (12, 26)]
    return (day.month, day.day) in fixed or (day - easter(day.year)).days in (
        -3,
        -2,
        0,
        1,
        39,
        49,
        50,
    )


def energy_price(prices, hour):
    day = hour.date()
    holiday = is_holiday(day) or (day.month, day.day) in prices.extra_holidays
    kinds = {
        str(day.weekday()): True,
        "weekday": day.weekday() < 5,
        "weekend": day.weekday() >= 5,
        "holiday": holiday,
        "working_day": day.weekday() < 5 and not holiday,
        "day_off": day.weekday() >= 5 or holiday,
    }
    price = prices.energy_price
    for rule in prices.exceptions:
        length = (rule.last_hour - rule.first_hour) % 24
        if (
            (hour.hour - rule.first_hour) % 24 <= length
            and (not rule.days or any(kinds.get(kind) for kind in rule.days))
            and (not rule.months or hour.month in rule.months)
        ):
            price = rule.price
    return Fraction(price)


def grid_rent(year, month, wh, prices_by_day):
    """`prices_by_day` has the tariff for each of the contract's days."""
    kwh_at_price, peaks = defaultdict(Fraction), defaultdict(Fraction)
    for hour, value in zip(hours_of(year, month), wh, strict=True):
        if prices := prices_by_day.get(hour.day):
            kwh_at_price[energy_price(prices, hour)] += Fraction(value, 1000)
            peaks[hour.day] = max(peaks[hour.day], Fraction(value, 1000))
    highest = sorted(peaks.values(), reverse=True)
    days_in_month = (date(year + month // 12, month % 12 + 1, 1) - date(year, month, 1)).days
    lines = defaultdict(Fraction)
    for price, kwh in kwh_at_price.items():
        lines["energy", price] = price * kwh
    for prices in prices_by_day.values():
        share = Fraction(1, 12 * days_in_month)
        counted = highest[:3] if prices.method == "three_peaks" else highest[:1]
        measure = sum(counted) / len(counted)
        if prices.steps:
            step = prices.steps[0]
            for candidate in prices.steps:
                limit = Fraction(candidate.threshold)
                if measure > limit or (measure == limit and prices.threshold_goes_up):
                    step = candidate
            lines["capacity", step.yearly_price] += Fraction(step.yearly_price) * share
        left = highest[0]
        for band in reversed(prices.demand_bands):
            if (above := left - Fraction(band.threshold)) > 0:
                lines["demand", band.yearly_price] += above * Fraction(band.yearly_price) * share
                left -= above
        if prices.fixed_monthly:
            lines["fixed", prices.fixed_monthly] += Fraction(prices.fixed_monthly) * 12 * share
    totals = defaultdict(Decimal)
    for (code, _price), amount in lines.items():
        totals[code] += to_ore(amount)
    return dict(totals)


def schemes(wh, quarter_ore_per_mwh, terms_by_hour, vat):
    """`terms_by_hour` has (scheme, price, share, cap in Wh), or None outside the contract."""
    counted, totals = 0, defaultdict(Fraction)
    for index, (value, terms) in enumerate(zip(wh, terms_by_hour, strict=True)):
        if terms:
            scheme, price, share, cap = terms
            spot = Fraction(sum(quarter_ore_per_mwh[index * 4 : index * 4 + 4]), 4 * 100_000)
            credit = spot - Fraction(price)
            if scheme == "stromstotte" and credit < 0:
                credit = 0
            covered = max(0, min(value, cap - counted))
            totals[scheme] -= credit * Fraction(covered, 1000) * Fraction(share)
        counted += value
    return {scheme: to_ore(total * (1 + Fraction(vat, 100))) for scheme, total in totals.items()}
