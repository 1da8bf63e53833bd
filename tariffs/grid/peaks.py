"""The hours that decide a capacity step or a demand charge."""

from collections.abc import Iterable, Sequence
from datetime import datetime
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from tariffs.money import kwh
from tariffs.periods import Days, Integers, Month


class Peak(NamedTuple):
    start: datetime
    kw: Decimal


def mean_kw(peaks: Sequence[Peak]) -> Decimal:
    return sum((peak.kw for peak in peaks), Decimal(0)) / len(peaks)


def daily_peaks(month: Month, hourly: Integers, days: Days, count: int) -> list[Peak]:
    """The highest hour of each of the `count` highest days. A tie goes to the earliest."""
    clock = month.clock
    if count == 1:
        span = month.hours_of(days)
        hour = span.start + int(hourly[span].argmax())
        return [Peak(clock.starts[hour], kwh(int(hourly[hour])))]
    first, stop = (days.start - month.start).days, (days.stop - month.start).days
    highest = np.maximum.reduceat(hourly, clock.day_offsets[:-1])[first:stop]
    peaks = []
    for day in (-highest).argsort(kind="stable")[:count].tolist():
        begin, end = clock.day_offsets[first + day : first + day + 2].tolist()
        hour = begin + int(hourly[begin:end].argmax())
        peaks.append(Peak(clock.starts[hour], kwh(int(hourly[hour]))))
    return peaks


def weighted_weekly_peaks(
    history: Iterable[tuple[Month, Integers, Days]], weights: Sequence[int], count: int
) -> list[Peak]:
    """The highest ISO weeks, with each hour weighted by its month before ranking."""
    weeks: dict[tuple[int, int], Peak] = {}
    for month, hourly, days in history:
        for peak in daily_peaks(month, hourly, days, days.length):
            weighted = Peak(peak.start, peak.kw * weights[month.number - 1] / 100)
            week = peak.start.isocalendar()[:2]
            if week not in weeks or weighted.kw > weeks[week].kw:
                weeks[week] = weighted
    return sorted(weeks.values(), key=lambda peak: -peak.kw)[:count]
