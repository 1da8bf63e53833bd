"""Meter values on their way in, sorted on disk so that memory does not grow with the file."""

import tempfile
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from decimal import Decimal
from pathlib import Path

import numpy as np
from django.db.models import Q
from django.utils.translation import gettext as _
from numpy.typing import NDArray

from billing.contracts.grid import access
from billing.jobs.imports.reading.source import Source
from billing.jobs.imports.series import time_series
from billing.records import identifiers
from billing.records.metering.models import Direction, MeteringPoint
from billing.records.metering.operations import SeriesKey, store_values
from billing.records.metering.series import MAX_WH, Conflict, Incoming
from tariffs import parsing
from tariffs.periods import Integers

RECORD = np.dtype(
    [
        ("point", "u4"),
        ("start", "u4"),
        ("wh", "i4"),
        ("line", "u4"),
        ("registered", "u4"),
        ("production", "u1"),
        ("quality", "u1"),
        ("minutes", "u1"),
    ]
)
POINTS_PER_PART = 256
RECORDS_BUFFERED = 500_000


def watt_hours(text: str) -> int:
    """Parse kWh as whole Wh. Raises `ValueError` if that cannot be done."""
    exact = parsing.decimal(text) * 1000
    whole = int(exact.to_integral_value())
    if not 0 <= whole <= MAX_WH:
        cause = _("%(text)s kWh is negative or too large.")
    # A float's noise passes. A true fraction of a Wh does not.
    elif abs(exact - whole) > Decimal("0.001"):
        cause = _("%(text)s has more than three decimals, and energy is kept in whole Wh.")
    else:
        return whole
    raise ValueError(cause % {"text": parsing.quoted(text)})


class Points:
    """Finds metering points by ID: one at a time at first, and all at once in a large file.

    To `staff`, a site that another seller minds is as unknown as one that does not exist.
    """

    ONE_AT_A_TIME = 20

    def __init__(self, staff: access.Staff | None) -> None:
        self._points = MeteringPoint.objects.filter(access.minds(staff, "pk") if staff else Q())
        self._known: dict[str, int] = {}
        self._asked = 0

    def __call__(self, text: str) -> int:
        if text in self._known:
            return self._known[text]
        meter_id = identifiers.meter_id(text)
        self._asked += 1
        if self._asked <= self.ONE_AT_A_TIME + 1:
            points = self._points.values_list("meter_id", "pk")
            few = self._asked <= self.ONE_AT_A_TIME
            self._known.update(points.filter(meter_id=meter_id) if few else points.iterator())
        if meter_id not in self._known:
            raise ValueError(
                _("The metering point %(meter)s is not known. Load its customer first.")
                % {"meter": meter_id}
            )
        return self._known[meter_id]


class Spool:
    """Gathers a file's values in parts on disk, and then stores them a part at a time."""

    def __init__(self, source: Source, folder: Path) -> None:
        self.source, self.folder = source, folder
        self._buffer: list[NDArray[np.void]] = []
        self._buffered = 0

    def add(self, lines: Sequence[int], **fields: Integers | int) -> None:
        """Take rows with the fields of `RECORD`. Those left out are zero."""
        records = np.zeros(len(lines), RECORD)
        sound = np.ones(len(lines), np.bool_)
        records["line"] = np.arange(lines[0], lines[-1] + 1) if isinstance(lines, range) else lines
        for name, values in fields.items():
            records[name] = values
            sound &= values != time_series.BAD
        self._buffer.append(records[sound & (records["quality"] != 0)])
        self._buffered += len(lines)
        if self._buffered > RECORDS_BUFFERED:
            self._flush()

    def store(self) -> Counter[str]:
        self.source.problems.check()
        self._flush()
        counts: Counter[str] = Counter()
        for path in sorted(self.folder.iterdir()):
            counts += self._store_part(np.fromfile(path, RECORD))
        self.source.problems.check()
        return counts

    def _flush(self) -> None:
        if not self._buffer:
            return
        records = np.concatenate(self._buffer)
        self._buffer, self._buffered = [], 0
        months = time_series.month_codes(records["start"].astype(np.int64))
        for part, rows in _groups(records["point"] // POINTS_PER_PART * np.int64(2**16) + months):
            with (self.folder / f"{part:015}").open("ab") as file:
                records[rows].tofile(file)

    def _store_part(self, records: NDArray[np.void]) -> Counter[str]:
        month = time_series.month_from(
            int(records["start"][0]) // (2 * time_series.SLOTS_PER_MONTH)
        )
        problems = self.source.problems
        columns = {name: records[name].astype(np.int64) for name in RECORD.names or ()}
        arrivals, lines = {}, {}
        for series, rows in _groups(columns["point"] * 2 + columns["production"]):
            slots = time_series.slots_of(columns["start"][rows])
            if (registered := columns["registered"][rows]).any():
                # One file may hold a value and its correction.
                newest = np.zeros(time_series.SLOTS_PER_MONTH, np.int64)
                np.maximum.at(newest, slots, registered)
                rows, slots = rows[registered == newest[slots]], slots[registered == newest[slots]]
            values = [columns[name][rows] for name in ("wh", "quality", "minutes", "registered")]
            line = columns["line"][rows]
            keep, contradicted = time_series.repeats(slots, values[0], values[2])
            time_series.report_contradictions(problems, line, contradicted)
            key = SeriesKey(series // 2, Direction.values[series % 2], month)
            arrivals[key] = Incoming(slots[keep], *(array[keep] for array in values))
            lines[key] = line[keep]

        def report(key: SeriesKey, conflict: Conflict) -> None:
            for number in lines[key][conflict.positions].tolist():
                problems.add(conflict, line=number)

        return store_values(arrivals, source=self.source.name, on_conflict=report)


def _groups(keys: Integers) -> Iterator[tuple[int, Integers]]:
    """Each key with its rows, in the order in which they came."""
    order = keys.argsort(kind="stable")
    if len(order):
        for rows in np.split(order, np.flatnonzero(np.diff(keys[order])) + 1):
            yield int(keys[rows[0]]), rows


@contextmanager
def spool_for(source: Source) -> Iterator[Spool]:
    with tempfile.TemporaryDirectory(prefix="kundeportal-values-") as folder:
        yield Spool(source, Path(folder))
