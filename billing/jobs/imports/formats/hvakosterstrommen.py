"""A day's prices from hvakosterstrommen.no, in NOK/kWh at its own exchange rate."""

import re
from collections import Counter

from django.conf import settings
from django.utils.translation import gettext as _

from billing.jobs.imports.formats.exchange_rates import rate_of
from billing.jobs.imports.problems import Options
from billing.jobs.imports.reading.documents import json_of, shaped_as
from billing.jobs.imports.reading.source import Source
from billing.jobs.imports.series import time_series
from billing.jobs.imports.series.price_series import PriceSeries, hundredths, minutes_between
from tariffs import parsing
from tariffs.market.models import ExchangeRate


def recognises(source: Source) -> bool:
    return source.head_text.lstrip().startswith("[") and '"NOK_per_kWh"' in source.head_text


def load(source: Source, options: Options) -> Counter[str]:
    named = re.search(r"(?<![A-Z])NO[1-5](?!\d)", source.name.rpartition("/")[2].upper())
    areas = {options.area, named[0] if named else ""} - {""}
    if len(areas) != 1:
        source.problems.refuse(
            _(
                "The file does not say its price area. "
                "Give it (--area), as in the name if that has one."
            )
        )
    area, series, rate = areas.pop(), PriceSeries(source), None
    with shaped_as(source, "hvakosterstrommen.no"):
        for entry in json_of(source):
            if entry["NOK_per_kWh"] is not None:
                start, price = (
                    entry["time_start"],
                    parsing.decimal(str(entry["NOK_per_kWh"])) * 1000,
                )
                minutes = minutes_between(start, entry["time_end"])
                series.add(area, time_series.start_of(start), minutes, hundredths(price), 0)
                rate = ExchangeRate(
                    eur_nok=rate_of(str(entry["EXR"])), source="hvakosterstrommen.no"
                )
    return series.store(official=False, accepted=settings.BILL_ON_HVAKOSTERSTROMMEN, rate=rate)
