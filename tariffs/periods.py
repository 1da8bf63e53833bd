"""Days, months and hours on the Norwegian clock. Periods are half-open."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from functools import cache
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np
from dateutil.relativedelta import relativedelta
from numpy.typing import NDArray

OSLO = ZoneInfo("Europe/Oslo")
DAY = timedelta(days=1)
HOUR = timedelta(hours=1)
FIRST_YEAR, LAST_YEAR = 1900, 2100

Integers = NDArray[np.int64]
Mask = NDArray[np.bool_]


def oslo_date(instant: datetime) -> date:
    return instant.astimezone(OSLO).date()


def midnight(day: date) -> datetime:
    """The instant an Oslo day begins, in UTC so that arithmetic on it counts real hours."""
    return datetime.combine(day, time(), OSLO).astimezone(UTC)


def hours_in(day: date) -> int:
    return (midnight(day + DAY) - midnight(day)) // HOUR


def add_months(day: date, months: int) -> date:
    return day + relativedelta(months=months)


class Days(NamedTuple):
    """The days from `start` up to, but not including, `stop`."""

    start: date
    stop: date

    @property
    def length(self) -> int:
        return (self.stop - self.start).days

    @property
    def last(self) -> date:
        return self.stop - DAY

    def clip(self, start: date, stop: date | None) -> "Days | None":
        """The days shared with another period, whose `stop` may be open."""
        shared = Days(max(self.start, start), min(self.stop, stop or self.stop))
        return shared if shared.start < shared.stop else None

    def split(self, at: set[date]) -> list["Days"]:
        edges = [self.start, *sorted(day for day in at if self.start < day < self.stop), self.stop]
        return [Days(edges[index], edges[index + 1]) for index in range(len(edges) - 1)]

    def each(self) -> list[date]:
        return [self.start + index * DAY for index in range(self.length)]

    def months(self) -> Iterator["Month"]:
        month = Month.of(self.start)
        while month.start < self.stop:
            yield month
            month = month.plus(1)


@dataclass(frozen=True)
class Clock:
    """The layout of a month's hours: 743 or 745 of them when the clock changes."""

    starts: tuple[datetime, ...]
    hour_of_day: Integers
    day_index: Integers
    # The index of each day's first hour, followed by the number of hours in the month.
    day_offsets: Integers


class Month(NamedTuple):
    year: int
    number: int

    @classmethod
    def of(cls, day: date) -> "Month":
        return cls(day.year, day.month)

    @classmethod
    def parse(cls, text: str) -> "Month":
        match = re.fullmatch(r"(\d{4})-(0[1-9]|1[0-2])", text.strip())
        if not match or not FIRST_YEAR <= int(match[1]) <= LAST_YEAR:
            raise ValueError(f"{text!r} is not a month. Write it as YYYY-MM, such as 2026-04.")
        return cls(int(match[1]), int(match[2]))

    def __str__(self) -> str:
        return f"{self.year}-{self.number:02}"

    def plus(self, months: int) -> "Month":
        year, index = divmod(self.year * 12 + self.number - 1 + months, 12)
        return Month(year, index + 1)

    @property
    def days(self) -> Days:
        return _days(self)

    @property
    def start(self) -> date:
        return _days(self).start

    @property
    def stop(self) -> date:
        return _days(self).stop

    @property
    def clock(self) -> Clock:
        return _clock(self)

    @property
    def hours(self) -> int:
        return len(_clock(self).starts)

    def hour_name(self, hour: int) -> str:
        return self.clock.starts[hour].isoformat(" ", "minutes")

    def whole_days(self, days: Days, usable: Mask) -> Days | None:
        """The part of `days` in this month, cut off at the first day with an unusable hour."""
        own = self.days.clip(*days)
        if own is None:
            return None
        span = self.hours_of(own)
        if usable[span].all():
            return own
        first_gap = self.clock.starts[span.start + int(usable[span].argmin())]
        return own.clip(own.start, first_gap.date())

    def hours_of(self, days: Days) -> slice:
        """Where some of this month's days lie in an array of its hours."""
        offsets, first = self.clock.day_offsets, self.start
        return slice(
            int(offsets[(days.start - first).days]), int(offsets[(days.stop - first).days])
        )


@cache
def _days(month: Month) -> Days:
    return Days(date(*month, 1), date(*month.plus(1), 1))


@cache
def _clock(month: Month) -> Clock:
    first = midnight(month.start)
    count = (midnight(month.stop) - first) // HOUR
    starts = tuple((first + index * HOUR).astimezone(OSLO) for index in range(count))
    day_index = np.array([start.day - 1 for start in starts], dtype=np.int64)
    return Clock(
        starts=starts,
        hour_of_day=np.array([start.hour for start in starts], dtype=np.int64),
        day_index=day_index,
        day_offsets=np.searchsorted(day_index, np.arange(month.days.length + 1)),
    )


def pack_hours(mask: Mask) -> str:
    """A set of a month's hours, small enough to keep on an invoice line."""
    return np.packbits(mask).tobytes().hex()


def unpack_hours(packed: str, month: Month) -> Mask:
    bits = np.unpackbits(np.frombuffer(bytes.fromhex(packed), dtype=np.uint8))
    return bits[: month.hours].astype(np.bool_)
