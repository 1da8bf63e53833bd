"""Every supported format, and which of them a file is, by its content."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial

from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from billing.jobs.imports.formats import (
    camt,
    customers,
    elhub_contracts,
    elhub_csv,
    elhub_xml,
    entsoe,
    exchange_rates,
    fri_nettleie,
    hvakosterstrommen,
    meter_values,
    nord_pool,
    ocr_giro,
    plants,
    power_contracts,
    profiles,
    railway,
    spot_prices,
    trading,
)
from billing.jobs.imports.problems import Options
from billing.jobs.imports.reading.sheets import Sheet, sheets_of
from billing.jobs.imports.reading.source import Source
from billing.jobs.imports.reading.tables import MAX_COLUMNS, Layout, Table
from billing.records.customers.roles import Service

Load = Callable[[Options], Counter[str]]

GRID, SUPPLY, FIBRE = (Service.GRID,), (Service.SUPPLY,), (Service.FIBRE,)
ELECTRICITY = (Service.GRID, Service.SUPPLY)


@dataclass(frozen=True)
class Format:
    # Names what the counts are of, too.
    name: StrOrPromise
    # The billing staff of the first of these that the installation has may upload it.
    services: tuple[str, ...]
    # Or those of any of them, where the loader itself keeps each to their own sites.
    by_site: bool = field(default=False, kw_only=True)
    # Among files that come together, those that others build on go first.
    stage: int = field(default=3, kw_only=True)


@dataclass(frozen=True)
class FileFormat(Format):
    recognises: Callable[[Source], bool]
    load: Callable[[Source, Options], Counter[str]]


@dataclass(frozen=True)
class TableFormat(Format):
    layout: Layout
    load: Callable[[Table, Options], Counter[str]]


FILE_FORMATS = [
    FileFormat(
        _("meter values (Elhub)"), ELECTRICITY, elhub_xml.recognises, elhub_xml.load, by_site=True
    ),
    FileFormat(_("days of spot prices (ENTSO-E)"), ELECTRICITY, entsoe.recognises, entsoe.load),
    FileFormat(
        _("days of spot prices (Nord Pool)"),
        ELECTRICITY,
        nord_pool.recognises,
        nord_pool.load_json,
        stage=2,
    ),
    FileFormat(
        _("days of spot prices (hvakosterstrommen.no)"),
        ELECTRICITY,
        hvakosterstrommen.recognises,
        hvakosterstrommen.load,
    ),
    FileFormat(_("payments (OCR giro)"), (), ocr_giro.recognises, ocr_giro.load),
    FileFormat(_("payments (camt.054)"), (), camt.recognises, camt.load),
    FileFormat(
        _("Norgespris contracts (Elhub)"), GRID, elhub_contracts.recognises, elhub_contracts.load
    ),
    FileFormat(
        _("tariff versions (Fri nettleie)"),
        GRID,
        fri_nettleie.recognises,
        fri_nettleie.load,
        stage=1,
    ),
]
TABLE_FORMATS = [
    TableFormat(
        _("exchange rates"), ELECTRICITY, exchange_rates.LAYOUT, exchange_rates.load, stage=1
    ),
    TableFormat(
        _("days of spot prices (Nord Pool)"), ELECTRICITY, nord_pool.LAYOUT, nord_pool.load_csv
    ),
    TableFormat(_("power plants and loss rates"), GRID, plants.LAYOUT, plants.load),
    TableFormat(_("stations"), FIBRE, railway.STATIONS, railway.load_stations, stage=1),
    TableFormat(_("segments"), FIBRE, railway.SEGMENTS, railway.load_segments),
    TableFormat(_("power contracts"), SUPPLY, power_contracts.LAYOUT, power_contracts.load),
    TableFormat(_("trades"), SUPPLY, trading.TRADES, trading.load_trades),
    TableFormat(_("closing prices"), SUPPLY, trading.CLOSING_PRICES, trading.load_closing_prices),
    TableFormat(_("months of hourly profiles"), ELECTRICITY, profiles.HOURLY, profiles.load_hourly),
    TableFormat(_("volume profiles"), SUPPLY, profiles.MONTHLY, profiles.load_monthly, stage=1),
    TableFormat(
        _("customer rows"), ELECTRICITY, customers.LAYOUT, customers.load, stage=2, by_site=True
    ),
    TableFormat(
        _("meter values"), ELECTRICITY, meter_values.LAYOUT, meter_values.load, by_site=True
    ),
    TableFormat(
        _("meter values (Elhub)"),
        ELECTRICITY,
        elhub_csv.CURRENT,
        elhub_csv.load_current,
        by_site=True,
    ),
    TableFormat(
        _("meter values (Elhub)"), ELECTRICITY, elhub_csv.OLDER, elhub_csv.load_older, by_site=True
    ),
    TableFormat(_("days of spot prices"), ELECTRICITY, spot_prices.LAYOUT, spot_prices.load),
]


def recognise(source: Source) -> list[tuple[Format, Load]]:
    """List the formats that a file holds, each with its loader. A workbook may hold several.

    Raises `FileRefused` if the file is empty or of no known format.
    """
    if not source.head.strip(b" \t\r\n\xef\xbb\xbf"):
        source.problems.refuse(_("The file is empty."))
    for file_format in FILE_FORMATS:
        if file_format.recognises(source):
            return [(file_format, partial(file_format.load, source))]
    found: list[tuple[Format, Load]] = []
    readings = sheets_of(source)
    for number, sheets in enumerate(readings, 1):
        candidates = [candidate for sheet in sheets for candidate in _candidates(sheet)]
        if candidates:
            _score, table_format, table = max(candidates, key=lambda candidate: candidate[0])
            found.append((table_format, partial(table_format.load, table())))
        elif len(readings) > 1 and sheets[0].first_rows():
            source.notes.append(_("Sheet %(number)s is not used.") % {"number": number})
    if not found:
        source.problems.refuse(
            _("This file cannot be loaded: it has no known headings or format."),
            line=1,
        )
    return sorted(found, key=lambda pair: pair[0].stage)


def _candidates(
    sheet: Sheet,
) -> Iterator[tuple[tuple[float, int, int], TableFormat, Callable[[], Table]]]:
    """Score each row that could be a header. A near miss is kept, to say what it lacks."""
    for index, row in enumerate(sheet.first_rows()):
        for table_format in TABLE_FORMATS if 2 <= len(row) <= MAX_COLUMNS else ():
            layout = table_format.layout
            found = layout.find(row)
            required = len(found.keys() & layout.required.keys())
            if layout.needs_optional and len(found) == required:
                continue
            if required >= 2 and required / len(layout.required) >= 0.6:
                score = required / len(layout.required), len(found), -index
                yield score, table_format, partial(Table, sheet, layout, row, index)
