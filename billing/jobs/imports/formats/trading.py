"""A portfolio's trades, and the market's closing prices."""

from collections import Counter
from datetime import date
from decimal import Decimal
from functools import partial
from typing import TypedDict

from django.utils.translation import gettext as _

from billing.contracts.supply.operations import exits, trading
from billing.jobs.imports.formats.customers import END_HEADINGS, START_HEADINGS
from billing.jobs.imports.problems import Options
from billing.jobs.imports.reading.tables import Layout, Row, Table, text_of
from billing.jobs.imports.series.price_series import price_area_of
from tariffs import parsing
from tariffs.errors import Refused
from tariffs.money import QUANTITY_STEP, rounded
from tariffs.periods import DAY, oslo_date
from tariffs.supply.models import ClosingPrice, Portfolio, Trade

DELIVERY = {
    "area": "område prisområde",
    "start_date": START_HEADINGS,
    "end_date": END_HEADINGS,
    "nok_per_mwh": "nok_mwh kr_mwh kr_per_mwh",
}
TRADES = Layout(
    {
        "portfolio": "portefølje",
        "reference": "referanse",
        "trade_date": "handelsdato",
        "mwh": "volum_mwh",
        **DELIVERY,
    },
    {},
)
CLOSING_PRICES = Layout({"date": "dato handelsdag", **DELIVERY}, {})


class AreaAndDays(TypedDict):
    """Where and when the power is delivered, by the names of the models' fields."""

    area: str
    start_date: date
    stop_date: date | None


def _delivery(row: Row) -> AreaAndDays:
    start, last = row.required("start_date", parsing.day), row.required("end_date", parsing.day)
    if row.sound and last < start:
        row.fault(_("The last day is before the first."), "end_date")
    area = row.required("area", price_area_of)
    return {"area": area, "start_date": start, "stop_date": last + DAY if row.sound else None}


def _price(row: Row) -> Decimal:
    return row.required(
        "nok_per_mwh", lambda text: rounded(parsing.bounded(text, -200_000, 200_000))
    )


def load_trades(table: Table, options: Options) -> Counter[str]:
    portfolios = {portfolio.name: portfolio for portfolio in Portfolio.objects.all()}
    counts: Counter[str] = Counter()
    for row in table.rows():
        key = {
            "portfolio": row.required("portfolio", partial(parsing.choice, choices=portfolios)),
            "reference": row.required("reference", text_of(80)),
        }
        values = {
            **_delivery(row),
            "trade_date": row.required("trade_date", parsing.day),
            "mwh": row.required(
                "mwh", lambda text: rounded(parsing.bounded(text, -(10**8), 10**8), QUANTITY_STEP)
            ),
            "nok_per_mwh": _price(row),
        }
        if not row.sound:
            continue
        if Trade.objects.filter(**key, **values).exists():
            counts["same"] += 1
        elif Trade.objects.filter(**key).exists():
            row.fault(
                _("Another trade has this reference. Undo a wrong one with its opposite."),
                "reference",
            )
        else:
            try:
                trading.check_trade(Trade(**key, **values))
            except Refused as refusal:
                row.fault(refusal)
            Trade.objects.create(**key, **values)
            counts["new"] += 1
    exits.note_which_wait()
    return counts


def load_closing_prices(table: Table, options: Options) -> Counter[str]:
    counts: Counter[str] = Counter()
    seen: dict[tuple[object, ...], tuple[Decimal, int]] = {}
    for row in table.rows():
        key, price = {**_delivery(row), "date": row.required("date", parsing.day)}, _price(row)
        if not row.sound:
            continue
        earlier, line = seen.setdefault(tuple(key.values()), (price, row.line))
        if earlier != price:
            row.fault(_("Line %(line)s says something else.") % {"line": line})
        close, new = ClosingPrice.objects.get_or_create(**key, defaults={"nok_per_mwh": price})
        counts["new" if new else "same" if close.nok_per_mwh == price else "changed"] += 1
        ClosingPrice.objects.filter(pk=close.pk).exclude(nok_per_mwh=price).update(
            nok_per_mwh=price
        )
    table.problems.check()
    trading.record_index_slices(oslo_date(options.now))
    exits.note_which_wait()
    return counts
