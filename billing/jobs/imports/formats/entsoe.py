"""Day-ahead prices from ENTSO-E's Transparency Platform: document type A44, in EUR/MWh."""

from collections import Counter
from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import NamedTuple

from django.utils.translation import gettext as _

from billing.jobs.imports.problems import Options
from billing.jobs.imports.reading.documents import XmlNode, xml_nodes, xml_root
from billing.jobs.imports.reading.source import Source
from billing.jobs.imports.series import time_series
from billing.jobs.imports.series.price_series import PriceSeries, hundredths
from tariffs import parsing

DOMAINS = {
    "NO1": "10YNO-1--------2",
    "NO2": "10YNO-2--------T",
    "NO3": "10YNO-3--------J",
    "NO4": "10YNO-4--------9",
    "NO5": "10Y1001A1001A48H",
}
NO_DATA = "Acknowledgement_MarketDocument"
DAY_AHEAD = "A01"
MOST_QUARTERS = 2_000_000


class QuarterPrice(NamedTuple):
    # How long the interval is that the file gave it for.
    minutes: int
    hundredths: int
    line: int


def recognises(source: Source) -> bool:
    return xml_root(source) in ("Publication_MarketDocument", NO_DATA)


def load(source: Source, options: Options) -> Counter[str]:
    source.require_at_most(300)
    document = [_read(node) for node in xml_nodes(source, xml_root(source))][-1]
    counts: Counter[str] = Counter()
    for currency, prices in document.items():
        series = PriceSeries(source)
        for (area, start), (_minutes, price, line) in prices.items():
            series.add(area, time_series.encode_instant(start), 15, price, line)
        counts += series.store(currency=currency)
    if not counts:
        source.problems.refuse(_("It holds no prices for Norway. They may not be published yet."))
    return counts


def _read(document: XmlNode) -> dict[str, dict[tuple[str, datetime], QuarterPrice]]:
    """By currency, area and quarter. Where a time has both, quarters win over the hour."""
    if document.name == NO_DATA:
        cause = _("ENTSO-E answered that it has no prices: %(reason)s")
        document.source.problems.refuse(
            cause % {"reason": parsing.tidy(document.text("Reason/text"))[:200]}
        )
    document.one("type").value(lambda text: parsing.choice(text, {"A44": True}))
    areas = {code: area for area, code in DOMAINS.items()}
    found: dict[str, dict[tuple[str, datetime], QuarterPrice]] = {}
    budget = MOST_QUARTERS
    for series in document.all("TimeSeries"):
        area = areas.get(series.one("in_Domain.mRID").text())
        if area is None or series.text("contract_MarketAgreement.type") not in ("", DAY_AHEAD):
            continue
        series.one("price_Measure_Unit.name").value(
            lambda text: parsing.choice(text, {"MWH": True})
        )
        currency = series.one("currency_Unit.name").value(
            lambda t: parsing.choice(t, {"EUR": "EUR", "NOK": "NOK"})
        )
        prices = found.setdefault(currency, {})
        for period in series.all("Period"):
            for start, new in _quarters(period):
                old = prices.setdefault((area, start), new)
                if old.minutes == new.minutes and old.hundredths != new.hundredths:
                    period.refuse(
                        _("Line %(line)s has another value for the same time.") % {"line": old.line}
                    )
                prices[area, start] = min(old, new)
                if (budget := budget - 1) < 0:
                    period.refuse(_("The file has too many values."))
    return found


def _quarters(period: XmlNode) -> Iterator[tuple[datetime, QuarterPrice]]:
    """An omitted position repeats the one before, to the period's end."""
    start, stop = (
        period.one(f"timeInterval/{edge}").value(time_series.quarter_of)
        for edge in ("start", "end")
    )
    minutes = period.one("resolution").value(time_series.minutes_of)
    count = min((stop - start) // timedelta(minutes=minutes), MOST_QUARTERS)
    points = {}
    for point in period.all("Point"):
        position = point.one("position").value(lambda text: parsing.whole_number(text, 1, count))
        if position in points:
            point.refuse(_("It stands twice."))
        points[position] = (
            point.one("price.amount").value(lambda t: hundredths(parsing.decimal(t))),
            point.line,
        )
    current = None
    for position in range(1, count + 1):
        current = points.get(position, current)
        if current:
            at = start + timedelta(minutes=(position - 1) * minutes)
            yield from (
                (at + n * time_series.QUARTER, QuarterPrice(minutes, *current))
                for n in range(minutes // 15)
            )
