"""Tables that open rightly in Norwegian Excel."""

import csv
import io
from collections.abc import Iterable, Sequence
from datetime import date, datetime
from decimal import Decimal

import xlsxwriter

from tariffs.periods import OSLO

Rows = Iterable[Sequence[object]]


def as_csv(headings: Sequence[object], rows: Rows) -> bytes:
    """Semicolons, decimal commas and a byte-order mark."""
    text = io.StringIO()
    writer = csv.writer(text, delimiter=";")
    writer.writerow(map(str, headings))
    writer.writerows(map(_csv_cell, row) for row in rows)
    return text.getvalue().encode("utf-8-sig")


def as_xlsx(headings: Sequence[object], rows: Rows) -> bytes:
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"constant_memory": True}) as book:
        sheet = book.add_worksheet()
        sheet.set_column(0, len(headings) - 1, 22)
        sheet.freeze_panes(1, 0)
        bold, day, text = map(
            book.add_format, ({"bold": True}, {"num_format": "dd.mm.yyyy"}, {"num_format": "@"})
        )
        for column, heading in enumerate(headings):
            sheet.write_string(0, column, str(heading), bold)
        for line, row in enumerate(rows, 1):
            for column, value in enumerate(row):
                if isinstance(value, Decimal | int):
                    sheet.write_number(line, column, value)
                elif isinstance(value, date) and not isinstance(value, datetime):
                    sheet.write_datetime(line, column, value, day)
                elif value is not None:
                    sheet.write_string(line, column, _text(value), text)
    return file.getvalue()


def in_format(extension: str, headings: Sequence[object], rows: Rows) -> bytes:
    return (as_xlsx if extension == "xlsx" else as_csv)(headings, rows)


def _text(value: object) -> str:
    if isinstance(value, datetime):
        return value.astimezone(OSLO).isoformat(" ", "minutes")
    return value.strftime("%d.%m.%Y") if isinstance(value, date) else str(value)


def _csv_cell(value: object) -> str:
    if isinstance(value, Decimal | int):
        return f"{Decimal(value):f}".replace(".", ",")
    text = "" if value is None else _text(value)
    if text.isascii() and text.isdigit() and (len(text) > 11 or text.startswith("0")):
        # The one way to make Excel keep every digit of an ID in a CSV file.
        return f'="{text}"'
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text
