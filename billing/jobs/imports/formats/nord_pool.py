"""Day-ahead prices as Nord Pool's data portal gives them, in JSON and CSV."""

import re
from collections import Counter
from datetime import date
from decimal import Decimal
from typing import NotRequired, TypedDict

from django.utils.translation import gettext as _

from billing.jobs.imports.formats.exchange_rates import rate_of
from billing.jobs.imports.formats.spot_prices import price_of
from billing.jobs.imports.problems import Options
from billing.jobs.imports.reading.documents import json_of, shaped_as
from billing.jobs.imports.reading.source import Source
from billing.jobs.imports.reading.tables import Layout, Table
from billing.jobs.imports.series import time_series
from billing.jobs.imports.series.price_series import (
    UNPUBLISHED,
    PriceSeries,
    hundredths,
    minutes_between,
)
from tariffs import parsing
from tariffs.market.models import PRICE_AREAS
from tariffs.market.operations import store_rate
from tariffs.periods import oslo_date

AREAS = [area for area, _label in PRICE_AREAS]
COLUMNS = {f"{area} Price ({unit})": (area, unit) for area in AREAS for unit in ("NOK", "EUR")}
LAYOUT = Layout(
    required={"Delivery Start (CET)": "", "Delivery End (CET)": ""},
    optional=dict.fromkeys(COLUMNS, ""),
    own=False,
)
QUARTERS_FROM = date(2025, 10, 1)


class PricedInterval(TypedDict):
    """One hour or quarter in Nord Pool's JSON."""

    deliveryStart: str
    deliveryEnd: str
    entryPerArea: dict[str, Decimal | None]


class AreaState(TypedDict):
    state: str
    areas: list[str]


class DeliveryDay(TypedDict):
    """One day in Nord Pool's JSON. `shaped_as` refuses a file that is laid out otherwise."""

    market: str
    currency: str
    deliveryDateCET: str
    exchangeRate: NotRequired[Decimal]
    areaStates: NotRequired[list[AreaState]]
    multiAreaEntries: NotRequired[list[PricedInterval]]


def recognises(source: Source) -> bool:
    return (
        source.head_text.lstrip().startswith(("{", "[")) and '"deliveryDateCET"' in source.head_text
    )


def _refuse_intraday(source: Source, line: int = 0) -> None:
    source.problems.refuse(
        _("These are not day-ahead prices. An intraday auction is not spot."), line=line
    )


def load_json(source: Source, options: Options) -> Counter[str]:
    content = json_of(source)
    counts: Counter[str] = Counter()
    with shaped_as(source, "Nord Pool"):
        for day in content if isinstance(content, list) else [content]:
            counts += _load_day(source, day)
    if not counts:
        source.problems.refuse(_("It holds no prices for Norway. They may not be published yet."))
    return counts


def _load_day(source: Source, day: DeliveryDay) -> Counter[str]:
    if day["market"] != "DayAhead":
        _refuse_intraday(source)
    currency = parsing.choice(day["currency"], {"NOK": "NOK", "EUR": "EUR"})
    final_groups = [group for group in day.get("areaStates") or () if group["state"] == "Final"]
    final = {area for group in final_groups for area in group["areas"]}
    counts: Counter[str] = Counter()
    for area in AREAS:
        series = PriceSeries(source)
        for entry in day.get("multiAreaEntries") or ():
            if (price := entry["entryPerArea"].get(area)) is not None:
                start, stop = entry["deliveryStart"], entry["deliveryEnd"]
                value = hundredths(parsing.decimal(str(price)))
                series.add(
                    area, time_series.start_of(start), minutes_between(start, stop), value, 0
                )
        counts += series.store(currency=currency, official=area in final)
    if counts and final and currency == "NOK" and day.get("exchangeRate"):
        rate, on = rate_of(str(day["exchangeRate"])), parsing.day(day["deliveryDateCET"])
        store_rate(on, rate, source="Nord Pool", nord_pools=True)
    return counts


def load_csv(table: Table, options: Options) -> Counter[str]:
    source, (first, last) = table.source, LAYOUT.required
    if re.search(r"intraday|sidc|(?<![a-z])ida_?\d", source.name.rpartition("/")[2].lower()):
        _refuse_intraday(source)
    columns = {name: COLUMNS[name] for name in table.positions if name in COLUMNS}
    if not columns:
        source.problems.refuse(
            _("It has no price column for Norway in NOK or EUR."), line=table.header_row + 1
        )
    series = {currency: PriceSeries(source) for currency in ("EUR", "NOK")}
    for row in table.rows():
        start = row.required(first, time_series.start_of)
        if row.sound:
            minutes = row.required(last, lambda text: minutes_between(row.cells[first], text))  # noqa: B023
        prices = {name: row.optional(name, price_of) for name in columns}
        if not row.sound:
            continue
        if minutes == 15 and oslo_date(parsing.instant(row.cells[first])[0]) < QUARTERS_FROM:
            _refuse_intraday(source, row.line)
        for name, (area, currency) in columns.items():
            price = prices[name]
            series[currency].add(
                area, start, minutes, UNPUBLISHED if price is None else price, row.line
            )
    if "dayahead" not in parsing.keyword(source.name):
        source.notes.append(
            _("Its name does not say DayAhead. Make sure that it is no intraday auction.")
        )
    return sum((each.store(currency=currency) for currency, each in series.items()), Counter())
