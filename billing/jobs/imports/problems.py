"""What is wrong with a file, gathered so that one refusal lists it all."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime
from typing import NoReturn

from django.utils.translation import gettext as _

from billing.contracts.grid.access import Staff
from billing.records.access.authors import OPERATOR, Author
from tariffs.errors import Refused
from tariffs.parsing import without_identity_numbers

MOST_LISTED = 50


class FileRefused(Refused):
    """Nothing was loaded from a file. The message lists its faults."""


class Problems:
    """The faults that have been found in one file."""

    def __init__(self, name: str) -> None:
        self.name = name
        self._found: list[tuple[int, str]] = []

    def add(self, cause: object, *, line: int = 0, column: str = "") -> None:
        """Note a fault and go on. Raises `FileRefused` once there are too many to list."""
        where = [self.name]
        if line:
            where.append(_("line %(line)s") % {"line": line})
        if column:
            where.append(_("column %(column)s") % {"column": column})
        self._found.append((line, f"{', '.join(where)}: {without_identity_numbers(str(cause))}"))
        if len(self._found) > MOST_LISTED:
            self.check()

    def refuse(self, cause: object, *, line: int = 0, column: str = "") -> NoReturn:
        """Note a fault, and raise `FileRefused` with all of them."""
        self.add(cause, line=line, column=column)
        raise self._refusal()

    def check(self) -> None:
        """Raise `FileRefused` if any fault has been noted."""
        if self._found:
            raise self._refusal()

    def _refusal(self) -> FileRefused:
        lines = [text for _line, text in sorted(self._found)[:MOST_LISTED]]
        if len(self._found) > MOST_LISTED:
            lines.append(_("There are more faults than these %(count)s.") % {"count": MOST_LISTED})
        lines.append(_("Nothing was loaded from %(file)s.") % {"file": self.name})
        return FileRefused("\n".join(lines))


@dataclass(frozen=True)
class Options:
    """What a loader is told besides the file, such as a meter ID that the file lacks."""

    now: datetime
    meter_id: str = ""
    area: str = ""
    # Whose rights the file is loaded with. The operator, who gives none, has them all.
    staff: Staff | None = field(default=None, kw_only=True)
    # Told how many bytes have been read, of how many.
    report: Callable[[int, int], None] = lambda done, size: None
    # Who is recorded as changing customers' details.
    author: Author = OPERATOR


@dataclass
class Outcome:
    """What was loaded from one file or sheet."""

    name: str
    # The format's name, and what its counts are of.
    kind: str
    service: str
    counts: Counter[str]
    notes: list[str]

    def as_json(self) -> dict[str, object]:
        counts = {key: self.counts[key] for key in ("new", "changed", "same")}
        return {"name": self.name, "kind": self.kind, "notes": self.notes, **counts}

    def __str__(self) -> str:
        summary = _("%(new)s new, %(changed)s changed, %(same)s the same") % self.as_json()
        return f"{self.name}: {self.kind}: {summary}"
