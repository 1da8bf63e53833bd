"""The one reader for every table: any separator or workbook, with or without a title."""

import difflib
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeVar, cast

from django.utils.translation import gettext as _

from billing.jobs.imports.reading.sheets import Sheet
from tariffs import parsing

T = TypeVar("T")

MAX_COLUMNS = 500


@dataclass(frozen=True)
class Layout:
    """Each column's name, and the other headings that it goes by, separated by spaces."""

    required: Mapping[str, str]
    optional: Mapping[str, str]
    # Other parties' files may gain columns that are of no interest.
    own: bool = True
    # The required columns alone say too little: one of the optional ones must be there.
    needs_optional: bool = False

    def find(self, header: Sequence[str]) -> dict[str, list[int]]:
        headings = [parsing.keyword(mend_encoding(cell)) for cell in header]
        found = {}
        for name, others in {**self.required, **self.optional}.items():
            names = {parsing.keyword(word) for word in (name, *others.split())}
            if positions := [index for index, heading in enumerate(headings) if heading in names]:
                found[name] = positions
        return found


class Batch(NamedTuple):
    lines: Sequence[int]
    columns: dict[str, Sequence[str]]


class Table:
    """A sheet with a known header. Making one refuses missing and misspelt columns."""

    def __init__(self, sheet: Sheet, layout: Layout, header: list[str], header_row: int) -> None:
        self.sheet, self.header, self.header_row = sheet, header, header_row
        self.source, self.problems = sheet.source, sheet.source.problems
        found = layout.find(header)
        self.positions = {name: positions[0] for name, positions in found.items()}
        for name in (name for name, positions in found.items() if len(positions) > 1):
            self.problems.add(_("It stands twice."), line=header_row + 1, column=name)
        for name in layout.required.keys() - found.keys():
            self.problems.add(_("The column is missing."), line=header_row + 1, column=name)
        if layout.own:
            self._check_other_headings(layout)
        self.problems.check()

    def heading(self, name: str) -> str:
        return parsing.tidy(self.header[self.positions[name]]) if name in self.positions else name

    def batches(self) -> Iterator[Batch]:
        width = len(self.header)
        first = min(self.positions.values())
        for lines, rows, columns, _last in self.sheet.blocks(self.header_row + 1, width):
            if set(map(len, rows)) == {width}:
                columns = list(zip(*rows, strict=True))
            # Most batches are regular, and skip the look at each row.
            if not columns or not self._regular(columns, first):
                rows = rows or list(zip(*columns, strict=True))
                kept = [(n, row) for n, row in zip(lines, rows, strict=True) if self._keep(n, row)]
                lines = [line for line, _row in kept]
                columns = list(
                    zip(*([*row, *[""] * width][:width] for _n, row in kept), strict=True)
                )
            if lines:
                yield Batch(lines, {name: columns[at] for name, at in self.positions.items()})

    def rows(self) -> Iterator["Row"]:
        for lines, columns in self.batches():
            for index, line in enumerate(lines):
                yield Row(self, line, {name: cells[index] for name, cells in columns.items()})

    def _regular(self, columns: Sequence[Sequence[str]], first: int) -> bool:
        unheaded = (cells for cells, name in zip(columns, self.header, strict=True) if not name)
        odd = {"", self.header[first]}
        return odd.isdisjoint(columns[first]) and not any(map(any, unheaded))

    def _keep(self, line: int, row: Sequence[str]) -> bool:
        cells = [cell.strip(" \t\xa0\x1a\ufeff") for cell in row]
        # A header comes again where two files have been joined.
        if not any(cells) or cells == [cell.strip() for cell in self.header]:
            return False
        last_heading = max(index for index, name in enumerate(self.header) if name.strip())
        if any(cells[last_heading + 1 :]):
            self.problems.add(
                _(
                    "The row has more cells than the header. A value with the separator in it, "
                    "such as a decimal comma, needs quotation marks."
                ),
                line=line,
            )
            return False
        return True

    def _check_other_headings(self, layout: Layout) -> None:
        absent = {parsing.keyword(n): n for n in layout.optional if n not in self.positions}
        for index, heading in enumerate(self.header):
            if index in self.positions.values() or not heading.strip():
                continue
            facts = {"heading": parsing.quoted(heading)}
            if close := difflib.get_close_matches(parsing.keyword(heading), absent, 1, 0.82):
                self.problems.add(
                    _("The heading %(heading)s is not known. Is “%(name)s” meant?")
                    % (facts | {"name": absent[close[0]]}),
                    line=self.header_row + 1,
                )
            else:
                self.source.notes.append(_("The column %(heading)s is not used.") % facts)


class Row:
    """One line of a table. It stays `sound` until a fault is noted in it."""

    def __init__(self, table: Table, line: int, cells: dict[str, str]) -> None:
        self.table, self.line, self.cells = table, line, cells
        self.sound = True

    def fault(self, cause: object, column: str = "") -> None:
        self.sound = False
        self.table.problems.add(cause, line=self.line, column=self.table.heading(column))

    def optional(self, column: str, parse: Callable[[str], T]) -> T | None:
        cell = self.cells.get(column, "")
        try:
            return parse(cell) if parsing.tidy(cell) else None
        except ValueError as error:
            self.fault(error, column)
            return None

    def required(self, column: str, parse: Callable[[str], T]) -> T:
        """Parse a cell that must be filled. Use the value only if the row is still `sound`."""
        if not parsing.tidy(self.cells[column]):
            self.fault(_("It is empty."), column)
        return cast(T, self.optional(column, parse))


def text_of(longest: int) -> Callable[[str], str]:
    def parse(cell: str) -> str:
        text = parsing.tidy(mend_encoding(cell))
        if "\ufffd" in text:
            raise ValueError(
                _("%(text)s has lost a letter. Export the file again as UTF-8.")
                % {"text": parsing.quoted(text)}
            )
        if len(text) > longest:
            raise ValueError(_("It is longer than %(count)s characters.") % {"count": longest})
        return text

    return parse


def mend_encoding(text: str) -> str:
    """Undo UTF-8 that was opened as Windows-1252 and saved again: "Ã¸" is "ø"."""
    if re.search("[ÃÄÅï]", text):
        try:
            return text.encode("cp1252").decode("utf-8")
        except UnicodeError:
            pass
    return text
