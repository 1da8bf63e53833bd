"""Reading meter values, as they are now or as they were when billed."""

from collections.abc import Collection
from datetime import date
from typing import NamedTuple

from django.contrib.postgres.aggregates import ArrayAgg
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from billing.records.metering.dated import column_on
from billing.records.metering.models import (
    Direction,
    EarlierValues,
    MeteringPoint,
    MeterMonth,
    PointChange,
    StoredValues,
)
from billing.records.metering.series import Hours, hours_from
from tariffs.errors import Held
from tariffs.periods import Days, Integers, Month


class Metered(NamedTuple):
    hours: Hours
    revision: int


def month_of(
    point_ids: Collection[int], month: Month, direction: str = Direction.CONSUMPTION
) -> dict[int, Metered]:
    """Every point's hours. One with no values has no known hour."""
    rows = MeterMonth.objects.filter(point__in=point_ids, direction=direction, month=month.start)
    found = dict.fromkeys(point_ids, Metered(Hours.empty(month.hours), 0))
    for point, values, qualities, revision in rows.values_list(
        "point", "values", "qualities", "revision"
    ):
        found[point] = Metered(hours_from(bytes(values), bytes(qualities), month.hours), revision)
    return found


class Quarters(NamedTuple):
    hours: Hours
    revision: int
    use: Integers


def quarters_of(point_ids: Collection[int], month: Month, direction: str) -> dict[int, Quarters]:
    rows = MeterMonth.objects.filter(point__in=point_ids, direction=direction, month=month.start)
    nothing = Hours.empty(month.hours)
    found = dict.fromkeys(point_ids, Quarters(nothing, 0, nothing.wh.repeat(4)))
    return found | {
        r.point_id: Quarters(r.hours(), r.revision, r.quarters()) for r in rows.defer("registered")
    }


def _months(point_id: int, days: Days, direction: str) -> QuerySet[MeterMonth]:
    rows = MeterMonth.objects.filter(point=point_id, direction=direction).defer("registered")
    return rows.filter(month__gte=Month.of(days.start).start, month__lt=days.stop)


def months_of(
    point_id: int, days: Days, direction: str = Direction.CONSUMPTION
) -> dict[Month, Hours]:
    found = {Month.of(row.month): row.hours() for row in _months(point_id, days, direction)}
    return {month: found.get(month) or Hours.empty(month.hours) for month in days.months()}


def quarters_by_month(point_id: int, days: Days) -> dict[Month, Integers]:
    """A point's use in each quarter of an hour, for the months that have every hour."""
    rows = _months(point_id, days, Direction.CONSUMPTION).filter(complete=True)
    return {Month.of(row.month): row.quarters() for row in rows}


def at_revision(
    point_id: int, month: Month, revision: int, direction: str = Direction.CONSUMPTION
) -> StoredValues:
    key = {"point": point_id, "direction": direction, "month": month.start, "revision": revision}
    return MeterMonth.objects.filter(**key).first() or EarlierValues.objects.get(**key)


def complete_totals(point_ids: Collection[int], before: Month) -> dict[int, dict[date, int]]:
    """Each point's Wh by month, for its earlier months that have every hour."""
    rows = (
        MeterMonth.objects.filter(
            point__in=point_ids,
            direction=Direction.CONSUMPTION,
            month__lt=before.start,
            complete=True,
        )
        .values("point")
        .annotate(months=ArrayAgg("month"), totals=ArrayAgg("total_wh"))
        .values_list("point", "months", "totals")
    )
    return {point: dict(zip(months, totals, strict=True)) for point, months, totals in rows}


def areas_in(days: Days, points: QuerySet[MeteringPoint]) -> list[str]:
    """The price areas that some metering points are in on any of these days."""
    first = points.annotate(area=column_on(PointChange, "point", "price_area", days.start))
    later = PointChange.objects.filter(point__in=points, start_date__range=(days.start, days.last))
    areas = {*first.order_by().values_list("area", flat=True).distinct()}
    return sorted(areas.union(later.exclude(price_area="").values_list("price_area", flat=True)))


def require_values(hours: Hours, month: Month, days: Days) -> None:
    span = month.hours_of(days)
    known = hours.known[span]
    if not known.all():
        raise Held(
            _(
                "Meter values are missing for %(count)s of the hours, first at %(first)s. "
                "Load them, and bill the month again."
            ),
            count=int((~known).sum()),
            first=month.hour_name(span.start + int(known.argmin())),
        )
