"""Filling gaps with values that are marked as estimates. Measured ones replace them later."""

from collections.abc import Callable

import numpy as np
from django.db import transaction
from django.utils.translation import gettext as _

from billing.records.metering.models import Direction, MeteringPoint, MeterMonth
from billing.records.metering.operations import SeriesKey, store_values
from billing.records.metering.own_days import OwnDays
from billing.records.metering.queries import months_of
from billing.records.metering.series import ESTIMATED, MISSING, Incoming, MeterSeries
from tariffs.core.locks import lock_named
from tariffs.errors import Refused
from tariffs.periods import DAY, Days, Integers, Month

LIKE_DAYS = 3
LOOKED_AT = 56 * DAY


def fill_with_zero(point: MeteringPoint, days: Days, *, source: str) -> int:
    """Fill the missing hours with zero, as for a site that was closed."""
    return _fill(point, days, Direction.CONSUMPTION, lambda month, hours: hours * 0, source)


def fill_from_like_days(point: MeteringPoint, days: Days, *, direction: str, own: OwnDays) -> int:
    """Give each missing hour its mean on the three nearest measured days of the same weekday.

    Only the customer's `own` days count. Another's would be billed to them, and shown to them.
    """
    known: dict[tuple[int, int], list[tuple[int, int]]] = {}
    around = Days(days.start - LOOKED_AT, days.stop + LOOKED_AT)
    for month, stored in months_of(point.pk, around, direction).items():
        hours = own.cut(month, stored)
        for hour in np.flatnonzero(hours.known & ~hours.estimated).tolist():
            start = month.clock.starts[hour]
            known.setdefault((start.weekday(), start.hour), []).append(
                (start.toordinal(), int(hours.wh[hour]))
            )

    def estimate(month: Month, hour: int) -> int:
        start = month.clock.starts[hour]
        like = known.get((start.weekday(), start.hour))
        if not like:
            raise Refused(_("The customer has no measured like day within eight weeks to go by."))
        nearest = sorted(like, key=lambda pair: abs(pair[0] - start.toordinal()))[:LIKE_DAYS]
        return round(sum(wh for _day, wh in nearest) / len(nearest))

    def estimates(month: Month, hours: Integers) -> Integers:
        return np.array([estimate(month, hour) for hour in hours.tolist()], dtype=np.int64)

    return _fill(point, days, direction, estimates, _("Estimated from like days"))


@transaction.atomic
def _fill(
    point: MeteringPoint,
    days: Days,
    direction: str,
    wh_of: Callable[[Month, Integers], Integers],
    source: str,
) -> int:
    """Returns the number of values. In an hour that has some quarters, only the rest are filled."""
    lock_named("meter values")
    arrivals = {}
    for month in days.months():
        row = MeterMonth.objects.filter(point=point, direction=direction, month=month.start).first()
        series = row.series() if row else MeterSeries.empty(month.hours)
        span = month.hours_of(month.days.clip(*days) or days)
        slots = np.arange(span.start * 4, span.stop * 4)
        quartered = series.in_quarters[slots // 4]
        gaps = (series.quality[slots] == MISSING) & (quartered | (slots % 4 == 0))
        if gaps.any():
            slots, quartered = slots[gaps], quartered[gaps]
            wh = wh_of(month, slots // 4) // np.where(quartered, 4, 1)
            arrivals[SeriesKey(point.pk, direction, month)] = Incoming(
                slots, wh, wh * 0 + ESTIMATED, np.where(quartered, 15, 60), wh * 0
            )
    return store_values(arrivals, source=source)["new"]
