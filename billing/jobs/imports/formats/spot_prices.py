"""The product's own table of spot prices."""

import re
from collections import Counter

from django.utils.translation import gettext as _

from billing.jobs.imports.problems import Options
from billing.jobs.imports.reading.tables import Layout, Table
from billing.jobs.imports.series import time_series
from billing.jobs.imports.series.price_series import PriceSeries, hundredths, price_area_of
from tariffs import parsing

LAYOUT = Layout(
    required={
        "area": "område prisområde omrade prisomrade price_area",
        "start": "fra frå starttid tid tidspunkt fra_tid",
        "nok_per_mwh": "nok_mwh kr_per_mwh kr_mwh pris_nok_mwh pris_per_mwh",
    },
    optional={"minutes": "minutter minutt"},
)


def load(table: Table, options: Options) -> Counter[str]:
    series = PriceSeries(table.source)
    for row in table.rows():
        area, start = (
            row.required("area", price_area_of),
            row.required("start", time_series.start_of),
        )
        price = row.required("nok_per_mwh", price_of)
        minutes = row.optional("minutes", time_series.minutes_of) or 0
        if row.sound:
            series.add(area, start, minutes, price, row.line)
    return series.store()


def price_of(text: str) -> int:
    if re.fullmatch(r"[1-9][.,]\d{3}", text.strip()):
        raise ValueError(
            _("%(text)s may be thousands or decimals. Write NOK/MWh with at most two decimals.")
            % {"text": parsing.quoted(text)}
        )
    return hundredths(parsing.decimal(text))
