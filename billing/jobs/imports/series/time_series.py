"""What tables of values by time share: fast parsing, and the hour that comes twice."""

from collections import Counter
from collections.abc import Callable
from datetime import datetime, timedelta

import numpy as np
from django.utils.translation import gettext as _

from billing.jobs.imports.problems import Problems
from billing.jobs.imports.reading.tables import Batch, Table
from tariffs import parsing
from tariffs.periods import Integers, Mask, Month, midnight, oslo_date

BAD = -(2**62)
QUARTER = timedelta(minutes=15)
SLOTS_PER_MONTH = 4096
MOST_REMEMBERED = 300_000


class Column(dict[str, int]):
    """Parses a column to integers, each distinct text once."""

    def __init__(
        self, table: Table, name: str, parse: Callable[[str], int], default: int | None = None
    ) -> None:
        super().__init__()
        self.table, self.name, self.parse, self.default = table, name, parse, default
        self.causes: dict[str, str] = {}

    def __missing__(self, text: str) -> int:
        if len(self) > MOST_REMEMBERED:
            self.clear()
        try:
            if text.strip():
                value = self.parse(text)
            elif self.default is None:
                raise ValueError(_("It is empty."))
            else:
                value = self.default
        except ValueError as error:
            value, self.causes[text] = BAD, str(error)
        self[text] = value
        return value

    def of(self, batch: Batch) -> Integers:
        """Parse a batch's cells. Each one that comes out as `BAD` is reported."""
        count = len(batch.lines)
        cells = batch.columns.get(self.name)
        if cells is None:
            return np.full(count, self.default, dtype=np.int64)
        values = np.fromiter(map(self.__getitem__, cells), np.int64, count)
        for index in np.flatnonzero(values == BAD).tolist():
            self.table.problems.add(
                self.causes[cells[index]],
                line=batch.lines[index],
                column=self.table.heading(self.name),
            )
        return values


def encode_instant(instant: datetime, *, twice: bool = False) -> int:
    """One integer for the month, the quarter within it, and whether it may be the hour after."""
    month = Month.of(oslo_date(instant))
    slot, rest = divmod(instant - midnight(month.start), QUARTER)
    if rest:
        raise ValueError(_("The time must be on a whole hour or quarter."))
    return ((month.year * 12 + month.number - 1) * SLOTS_PER_MONTH + slot) * 2 + twice


def start_of(text: str) -> int:
    instant, twice = parsing.instant(text)
    return encode_instant(instant, twice=twice)


def seconds_of(text: str) -> int:
    return min(max(0, int(parsing.instant(text)[0].timestamp())), 2**32 - 1)


def quarter_of(text: str) -> datetime:
    instant = parsing.instant(text)[0]
    encode_instant(instant)
    return instant


def month_codes(starts: Integers) -> Integers:
    return starts // (2 * SLOTS_PER_MONTH)


def month_from(code: int) -> Month:
    return Month(code // 12, code % 12 + 1)


def slots_of(starts: Integers) -> Integers:
    """One series' quarters in a month. Autumn's 02:00 with no offset goes by row order."""
    slots = starts // 2 % SLOTS_PER_MONTH
    doubtful = np.flatnonzero(starts % 2).tolist()
    # In a file with the newest row first, the later 02:00 comes first.
    if doubtful and slots[0] > slots[-1]:
        doubtful.reverse()
    seen: Counter[int] = Counter()
    for index in doubtful:
        slot = int(slots[index])
        slots[index] += 4 * (seen[slot] % 2)
        seen[slot] += 1
    return slots


def repeats(slots: Integers, *values: Integers) -> tuple[Mask, Integers]:
    """Give the rows to keep, and for each row an earlier one that contradicts it, or -1."""
    if (slots[1:] > slots[:-1]).all():
        return np.ones(len(slots), np.bool_), np.full(len(slots), -1)
    _unique, firsts, inverse = np.unique(slots, return_index=True, return_inverse=True)
    first = firsts[inverse]
    differs = np.any([array != array[first] for array in values], axis=0)
    return first == np.arange(len(slots)), np.where(differs, first, -1)


def report_contradictions(problems: Problems, lines: Integers, contradicted: Integers) -> None:
    for index in np.flatnonzero(contradicted >= 0).tolist():
        cause = _("Line %(line)s has another value for the same time.")
        problems.add(cause % {"line": lines[contradicted[index]]}, line=int(lines[index]))


def minutes_of(text: str) -> int:
    return parsing.choice(text, {"15": 15, "60": 60, "PT15M": 15, "PT60M": 60, "PT1H": 60})
