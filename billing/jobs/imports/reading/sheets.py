"""Rows of text from a delimited file or a workbook, before anything is known of their meaning."""

import csv
import io
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime, time, timedelta
from itertools import chain, islice
from typing import TYPE_CHECKING, NamedTuple, TextIO

from django.utils.translation import gettext as _
from python_calamine import CalamineError, CalamineWorkbook

from billing.jobs.imports.reading.source import Source

if TYPE_CHECKING:
    from _csv import Reader

SEPARATORS = ";,\t|"
HEADER_WITHIN_ROWS = 30
BATCH_ROWS = 4000
BLOCK_CHARACTERS = 256 * 1024
WORKBOOK_UNPACKED_MB = 500


class SheetBlock(NamedTuple):
    """Some lines of a sheet, as rows or as columns."""

    lines: Sequence[int]
    rows: Sequence[Sequence[str]] = ()
    columns: Sequence[Sequence[str]] = ()
    last_line: int = 0


class Sheet:
    """Rows of text from a delimited file, or from one sheet of a workbook."""

    def __init__(
        self, source: Source, *, separator: str = "", rows: Sequence[Sequence[object]] = ()
    ) -> None:
        self.source, self.separator, self._rows = source, separator, rows

    def first_rows(self) -> list[list[str]]:
        if not self.separator:
            return [[_cell(value) for value in row] for row in self._rows[:HEADER_WITHIN_ROWS]]
        text = io.StringIO(self.source.head_text, newline="")
        try:
            return list(islice(self._reader(text), HEADER_WITHIN_ROWS))
        except csv.Error:
            return []

    def blocks(self, skip: int, width: int) -> Iterator[SheetBlock]:
        if not self.separator:
            for start in range(skip, len(self._rows), BATCH_ROWS):
                rows = [list(map(_cell, row)) for row in self._rows[start : start + BATCH_ROWS]]
                yield SheetBlock(range(start + 1, start + 1 + len(rows)), rows=rows)
            return
        with self.source.open_text() as file:
            reader = self._reader(file)
            list(islice(reader, skip))
            done = reader.line_num
            while text := file.read(BLOCK_CHARACTERS) + file.readline():
                block = self._split(text, width, done) or self._read(text, file, done)
                yield block
                done = block.last_line or block.lines[-1]
                self.source.report(file.buffer.tell(), self.source.path.stat().st_size)

    def _split(self, text: str, width: int, done: int) -> SheetBlock | None:
        """Plain lines that all have the header's width, cut into columns with no list per row."""
        text, mark = text.replace("\r\n", "\n"), self.separator
        if '"' in text or "\r" in text or not text.endswith("\n"):
            return None
        count, cells = text.count("\n"), text.replace("\n", f"{mark}\n{mark}").split(mark)[:-1]
        if len(cells) != count * (width + 1) or cells[width :: width + 1].count("\n") != count:
            return None
        columns = [cells[at :: width + 1] for at in range(width)]
        return SheetBlock(range(done + 1, done + 1 + count), columns=columns)

    def _read(self, text: str, file: TextIO, done: int) -> SheetBlock:
        """Read a block by the rules of CSV, and on into the file if a quoted cell runs past it."""
        own = io.StringIO(text, newline="").readlines()
        reader, lines, rows = self._reader(chain(own, iter(file.readline, ""))), [], []
        try:
            while reader.line_num < len(own):
                lines.append(done + reader.line_num + 1)
                rows.append(next(reader))
        except csv.Error:
            cause = _("The line cannot be read. A quotation mark may be missing.")
            self.source.problems.refuse(cause, line=lines[-1])
        return SheetBlock(lines, rows=rows, last_line=done + reader.line_num)

    def _reader(self, file: Iterable[str]) -> "Reader":
        return csv.reader(file, delimiter=self.separator, skipinitialspace=True)


def sheets_of(source: Source) -> list[list[Sheet]]:
    """For each table in the file, the ways in which it might be read."""
    if source.head_text:
        return [[Sheet(source, separator=separator) for separator in SEPARATORS]]
    if not is_workbook(source):
        return []
    try:
        with source.path.open("rb") as file:
            book = CalamineWorkbook.from_filelike(file)
            sheets = map(book.get_sheet_by_name, book.sheet_names)
            return [
                [Sheet(source, rows=sheet.to_python(skip_empty_area=False))] for sheet in sheets
            ]
    except CalamineError:
        source.problems.refuse(_("The workbook cannot be read. Save it again as .xlsx or CSV."))


def is_workbook(source: Source) -> bool:
    if source.head.startswith(b"\xd0\xcf\x11\xe0"):
        return True
    if not source.head.startswith(b"PK") or not zipfile.is_zipfile(source.path):
        return False
    with zipfile.ZipFile(source.path) as archive:
        if not {"xl/workbook.xml", "content.xml"} & set(archive.namelist()):
            return False
        if sum(member.file_size for member in archive.infolist()) > WORKBOOK_UNPACKED_MB * 1024**2:
            source.problems.refuse(
                _("A workbook may unpack to at most %(size)s MB. Save it as CSV.")
                % {"size": WORKBOOK_UNPACKED_MB}
            )
    return True


def _cell(value: object) -> str:
    if isinstance(value, datetime):
        # Workbooks keep time as a fraction of a day, so 01:00 may come back as 00:59:59.999.
        return (value + timedelta(milliseconds=500)).isoformat(" ", "seconds")
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, float | int) and not isinstance(value, bool):
        # Fifteen digits are all that a workbook keeps. Longer IDs come out with an exponent.
        return f"{value:.15g}"
    return str(value)
