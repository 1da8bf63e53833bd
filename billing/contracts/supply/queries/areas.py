"""The price area that a site is in, which can change from a date."""

from typing import NamedTuple

from billing.records.metering.models import MeteringPoint
from tariffs.periods import Days


class AreaDays(NamedTuple):
    area: str
    days: Days


def area_spans(point: MeteringPoint, days: Days) -> list[AreaDays]:
    """Cut these days wherever the site's price area changes."""
    spans: list[AreaDays] = []
    for part in days.split({change.start_date for change in point.changes.all()}):
        area = point.area_on(part.start)
        if spans and spans[-1].area == area:
            part = Days(spans.pop().days.start, part.stop)
        spans.append(AreaDays(area, part))
    return spans
