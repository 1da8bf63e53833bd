"""Kroner per euro, by delivery day."""

from collections import Counter
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _

from billing.jobs.imports.problems import Options
from billing.jobs.imports.reading.tables import Layout, Table, text_of
from tariffs import parsing
from tariffs.market.operations import store_rate
from tariffs.money import QUANTITY_STEP, rounded

LAYOUT = Layout(
    {"date": "dato dag", "eur_nok": "kurs eurokurs valutakurs"}, {"source": "kilde kjelde"}
)


def rate_of(text: str) -> Decimal:
    return rounded(parsing.bounded(text, 3, 40), QUANTITY_STEP)


def load(table: Table, options: Options) -> Counter[str]:
    counts: Counter[str] = Counter()
    seen: dict[date, tuple[Decimal, int]] = {}
    for row in table.rows():
        day, rate = row.required("date", parsing.day), row.required("eur_nok", rate_of)
        source = row.optional("source", text_of(200)) or ""
        if not row.sound:
            continue
        earlier, line = seen.setdefault(day, (rate, row.line))
        if earlier != rate:
            row.fault(_("Line %(line)s says something else.") % {"line": line})
        own = parsing.keyword(source) == "nordpool"
        counts[store_rate(day, rate, source=source or table.source.name, nord_pools=own)] += 1
    return counts
