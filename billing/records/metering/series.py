"""A month of meter values as arrays, and how new values are merged into it."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from django.utils.translation import gettext as _
from numpy.typing import NDArray

from tariffs.periods import Integers, Mask

MISSING, MEASURED, ESTIMATED = 0, 1, 2
# In a month stored by quarters: the value in this first quarter is the whole hour's.
WHOLE_HOUR = 4
MAX_WH = 2**31 - 1


class Hours(NamedTuple):
    """Wh for each clock hour. An hour that is not `known` must never be billed."""

    wh: Integers
    known: Mask
    estimated: Mask

    @classmethod
    def empty(cls, count: int) -> "Hours":
        none = np.zeros(count, dtype=np.bool_)
        return cls(np.zeros(count, dtype=np.int64), none, none)


def hours_from(values: bytes, qualities: bytes, hours: int) -> Hours:
    wh = np.frombuffer(values, dtype="<i4").astype(np.int64)
    quality = np.frombuffer(qualities, dtype=np.uint8)
    if len(wh) == hours:
        return Hours(wh, quality != MISSING, quality == ESTIMATED)
    quality = quality.reshape(hours, 4)
    known = (quality != MISSING).all(1) | (quality[:, 0] >= WHOLE_HOUR)
    return Hours(wh.reshape(hours, 4).sum(1), known, np.asarray((quality & ESTIMATED).any(1)))


def quarters_from(values: bytes, qualities: bytes, hours: int) -> Integers:
    """Each quarter's use in quarters of a Wh, so that a whole hour's value divides evenly."""
    wh = np.frombuffer(values, dtype="<i4").astype(np.int64)
    if len(wh) == hours:
        return wh.repeat(4)
    whole = np.frombuffer(qualities, dtype=np.uint8)[::4] >= WHOLE_HOUR
    return np.where(whole.repeat(4), wh[::4].repeat(4), wh * 4)


@dataclass
class MeterSeries:
    """Four slots an hour. A `whole` hour uses only the first."""

    wh: NDArray[np.int32]
    quality: NDArray[np.uint8]
    # When the source registered each value, in seconds since 1970, or 0 if not known.
    registered: NDArray[np.uint32]
    whole: Mask

    @classmethod
    def empty(cls, hours: int) -> "MeterSeries":
        slots = hours * 4
        return cls(
            np.zeros(slots, np.int32),
            np.zeros(slots, np.uint8),
            np.zeros(slots, np.uint32),
            np.zeros(hours, np.bool_),
        )

    @classmethod
    def unpack(
        cls, values: bytes, qualities: bytes, registered: bytes, hours: int
    ) -> "MeterSeries":
        series = cls.empty(hours)
        quality = np.frombuffer(qualities, np.uint8)
        step = 4 if len(quality) == hours else 1
        series.wh[::step] = np.frombuffer(values, "<i4")
        series.quality[::step] = quality % WHOLE_HOUR
        if registered:
            series.registered[::step] = np.frombuffer(registered, "<u4")
        series.whole = quality != MISSING if step == 4 else quality[::4] >= WHOLE_HOUR
        return series

    def pack(self) -> tuple[bytes, bytes, bytes]:
        """Values, qualities and registration times: by the hour unless there are quarters."""
        step, quality = 4, self.quality
        if np.count_nonzero(quality) > np.count_nonzero(self.whole):
            step, quality = 1, quality.copy()
            quality[::4][self.whole] += WHOLE_HOUR
        registered = self.registered[::step]
        return (
            self.wh[::step].astype("<i4").tobytes(),
            quality[::step].tobytes(),
            registered.astype("<u4").tobytes() if registered.any() else b"",
        )

    @property
    def in_quarters(self) -> Mask:
        return np.asarray((self.quality.view(np.uint32) != 0) & ~self.whole)


class Incoming(NamedTuple):
    """Values for one meter, direction and month, at most one per slot."""

    slots: Integers
    wh: Integers
    quality: Integers
    # 15, 60, or 0 where the source does not say.
    minutes: Integers
    registered: Integers

    @classmethod
    def hourly(cls, hours: Integers, wh: Integers, quality: int) -> "Incoming":
        zeros = np.zeros_like(wh)
        return cls(hours * 4, wh, zeros + quality, zeros + 60, zeros)


class Conflict(Exception):
    """The incoming values at these positions cannot be stored."""

    def __init__(self, positions: Mask, cause: str) -> None:
        super().__init__(cause)
        self.positions = positions


class Merged(NamedTuple):
    new: int
    changed: int
    same: int


def merge(series: MeterSeries, incoming: Incoming) -> Merged:
    """Write the incoming values into `series`. An older registration never replaces a newer."""
    whole = whole_hours(incoming.slots, incoming.minutes, series.in_quarters)
    slots, hours = incoming.slots, incoming.slots // 4
    if not series.quality.any():
        _write(series, incoming, whole, slice(None))
        return Merged(len(slots), 0, 0)
    occupied = series.quality.view(np.uint32)[hours] != 0
    regrained = occupied & (whole != series.whole[hours])
    newest = np.where(
        regrained, series.registered.reshape(-1, 4).max(1)[hours], series.registered[slots]
    )
    current = (incoming.registered == 0) | (incoming.registered >= newest)
    arriving = np.bincount(hours[current], minlength=len(series.whole))[hours]
    if (partial := current & regrained & ~whole & (arriving < 4)).any():
        raise Conflict(partial, _("This hour is stored whole. Give all four of its quarters."))
    new = current & ~regrained & (series.quality[slots] == MISSING)
    differs = (series.wh[slots] != incoming.wh) | (series.quality[slots] != incoming.quality)
    changed = current & ~new & (regrained | differs)
    for array in (series.wh, series.quality, series.registered):
        array.reshape(-1, 4)[hours[current & regrained]] = 0
    _write(series, incoming, whole, new | changed | (incoming.registered > newest))
    return Merged(int(new.sum()), int(changed.sum()), int((~new & ~changed).sum()))


def whole_hours(slots: Integers, minutes: Integers, stored_in_quarters: Mask) -> Mask:
    """Which rows are for a whole hour, and not for a quarter.

    A row that does not give its minutes is a quarter if another row of the same hour is one.
    """
    hours, on_the_hour = slots // 4, slots % 4 == 0
    if (misplaced := (minutes == 60) & ~on_the_hour).any():
        raise Conflict(misplaced, _("A value for 60 minutes must start on the hour."))
    has_quarters = np.zeros(len(stored_in_quarters), np.bool_)
    has_quarters[hours[~on_the_hour | (minutes == 15)]] = True
    whole: Mask = ~has_quarters[hours]
    if (both := (minutes == 60) & ~whole).any():
        raise Conflict(both, _("This hour is given both whole and in quarters."))
    if (ambiguous := whole & (minutes == 0) & stored_in_quarters[hours]).any():
        raise Conflict(
            ambiguous,
            _(
                "This hour is stored in quarters, so a lone row may mean the hour or its first "
                "quarter. Add the column “minutes” with 15 or 60."
            ),
        )
    return whole


def _write(series: MeterSeries, incoming: Incoming, whole: Mask, rows: Mask | slice) -> None:
    slots = incoming.slots[rows]
    series.wh[slots] = incoming.wh[rows]
    series.quality[slots] = incoming.quality[rows]
    series.registered[slots] = incoming.registered[rows]
    series.whole[slots // 4] = whole[rows]
