"""The days of one site that someone may see, and the site's values cut to those days."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

import numpy as np

from billing.records.metering.series import Hours
from tariffs.periods import DAY, Days, Month


@dataclass(frozen=True)
class OwnDays:
    # In order, with at least a day between them. An open end is `date.max`.
    periods: tuple[Days, ...]

    @classmethod
    def of(cls, periods: Iterable[Days]) -> "OwnDays":
        """Join periods that overlap or follow each other, and drop those with no days."""
        joined: list[Days] = []
        for days in sorted(days for days in periods if days.start < days.stop):
            if joined and days.start <= joined[-1].stop:
                joined[-1] = Days(joined[-1].start, max(joined[-1].stop, days.stop))
            else:
                joined.append(days)
        return cls(tuple(joined))

    def has(self, day: date) -> bool:
        return self.has_all(Days(day, day + DAY))

    def has_all(self, days: Days) -> bool:
        return any(own.start <= days.start and days.stop <= own.stop for own in self.periods)

    def has_reading_on(self, day: date) -> bool:
        """A reading is taken at midnight, so it belongs to the days on both sides."""
        return any(own.start <= day <= own.stop for own in self.periods)

    def within(self, days: Days) -> list[Days]:
        return [part for own in self.periods if (part := days.clip(*own))]

    def cut(self, month: Month, hours: Hours) -> Hours:
        """Give a month's hours with those of other days as unknown."""
        if self.has_all(month.days):
            return hours
        own = np.zeros(month.hours, np.bool_)
        for days in self.within(month.days):
            own[month.hours_of(days)] = True
        return Hours(hours.wh * own, hours.known & own, hours.estimated & own)


EVERY_DAY = OwnDays((Days(date.min, date.max),))
NO_DAY = OwnDays(())
