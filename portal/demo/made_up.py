"""Made-up identifiers, weather, use and prices. The same seed gives the same values."""

from contextlib import suppress
from itertools import count

import numpy as np
from stdnum import ean
from stdnum.no import kontonr, orgnr

from billing.records import identifiers
from tariffs.periods import Integers, Month
from tariffs.use import Use

# Relative use through the day, from midnight.
HOME_DAY = np.array(
    [6, 6, 5, 5, 5, 6, 9, 13, 12, 9, 8, 8, 8, 8, 9, 11, 14, 16, 15, 14, 13, 12, 10, 8]
)
WORK_DAY = np.array(
    [5, 5, 5, 5, 5, 7, 11, 15, 17, 17, 17, 16, 17, 17, 16, 14, 10, 8, 7, 6, 6, 5, 5, 5]
)
PRICE_DAY = np.array(
    [8, 8, 7, 7, 8, 8, 10, 13, 14, 12, 11, 10, 10, 9, 10, 11, 13, 15, 14, 12, 11, 10, 9, 8]
)
MEAN_NOK_PER_MWH = {"NO1": 820, "NO2": 900, "NO3": 520, "NO4": 230, "NO5": 760}


def meter_id(serial: int) -> str:
    body = f"{identifiers.METER_PREFIX}{9_000_000 + serial:07}"
    return f"{body}{ean.calc_check_digit(body)}"


def national_id(serial: int) -> str:
    """A test number, with 80 added to the month, so that it is nobody's."""
    birth = f"{serial % 28 + 1:02}{serial % 12 + 81}{50 + serial % 45}"
    for rest in count(10_000 + serial * 7):
        with suppress(ValueError):
            return identifiers.national_id(f"{birth}{rest}")
    raise AssertionError


def org_number(serial: int) -> str:
    # Real organisation numbers begin with 8 or 9.
    return next(str(n) for n in count(310_000_000 + serial * 20) if orgnr.is_valid(str(n)))


def bank_account(serial: int) -> str:
    return next(str(n) for n in count(99_991_000_000 + serial * 20) if kontonr.is_valid(str(n)))


def _cold(month: Month) -> np.ndarray[tuple[int], np.dtype[np.float64]]:
    """From 0 in summer to about 1 in winter, for each hour, with spells of weather."""
    days = month.start.timetuple().tm_yday + np.arange(month.days.length)
    spells = np.random.default_rng(month).normal(0, 0.22, len(days) + 4)
    cold = (
        0.5 + 0.5 * np.cos((days - 20) / 365 * 2 * np.pi) + np.convolve(spells, [0.3] * 5, "valid")
    )
    return np.asarray(cold.clip(0, 1.4)[month.clock.day_index])


def hourly_use(serial: int, use: str, yearly_kwh: int, month: Month) -> Integers:
    random, clock = np.random.default_rng([serial, *month]), month.clock
    weekday = (month.start.weekday() + clock.day_index) % 7
    if use == Use.BUSINESS:
        shape = (
            np.where(weekday < 5, WORK_DAY[clock.hour_of_day], 6) / 9 * (0.8 + 0.4 * _cold(month))
        )
    else:
        shape = HOME_DAY[clock.hour_of_day] / 9.6 * (0.45 + 1.1 * _cold(month))
    if use == Use.HOLIDAY_HOME:
        shape = shape * np.where(weekday >= 4, 1.9, 0.3)
    wh = yearly_kwh * 1000 / 8760 * shape * random.lognormal(0, 0.16, month.hours)
    return np.asarray(wh, dtype=np.int64)


def quarter_prices(area: str, month: Month) -> Integers:
    """In øre/MWh."""
    random = np.random.default_rng([int(area[-1]), *month])
    hourly = MEAN_NOK_PER_MWH[area] * PRICE_DAY[month.clock.hour_of_day] / 10.3
    hourly = hourly * (0.45 + 1.05 * _cold(month)) + random.normal(0, 45, month.hours)
    return np.asarray((hourly.repeat(4) + random.normal(0, 9, month.hours * 4)) * 100, np.int64)
