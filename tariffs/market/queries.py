"""Reading spot prices a month at a time."""

from collections.abc import Iterable

import numpy as np
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from tariffs.errors import Held
from tariffs.market.models import SpotDay
from tariffs.market.prices import SpotMonth
from tariffs.periods import DAY, Days, Mask, Month


def spot_month(area: str, month: Month, *, as_of: int | None = None) -> SpotMonth:
    """An area's prices for a month. With `as_of`, they are as they stood at that version."""
    days = _days(area, month)
    days = days.filter(superseded=False) if as_of is None else days.filter(pk__lte=as_of)
    return _month_from(area, month, days.order_by("pk"))


def spot_months(area: str, days: Days) -> dict[Month, SpotMonth]:
    """An area's prices on some days, by month."""
    rows = SpotDay.objects.filter(area=area, date__range=(days.start, days.last), superseded=False)
    found = list(rows.order_by("pk"))
    return {
        month: _month_from(area, month, (day for day in found if Month.of(day.date) == month))
        for month in days.months()
    }


def _month_from(area: str, month: Month, days: Iterable[SpotDay]) -> SpotMonth:
    quarters = np.zeros((month.hours, 4), dtype=np.int64)
    known = np.zeros(month.hours, dtype=np.bool_)
    final = known.copy()
    version = 0
    for day in days:
        hours = month.hours_of(Days(day.date, day.date + DAY))
        quarters[hours] = np.array([price or 0 for price in day.quarters]).reshape(-1, 4)
        known[hours] = np.array([p is not None for p in day.quarters]).reshape(-1, 4).all(1)
        final[hours] = known[hours] & day.final
        version = day.pk
    return SpotMonth(area, quarters.ravel(), quarters.sum(1), known, final, version)


def require_prices(spot: SpotMonth, month: Month, days: Days) -> None:
    """Raise `Held` unless every hour of the days has a final price."""
    span = month.hours_of(days)
    if spot.final[span].all():
        return
    known = spot.known[span]
    if known.all():
        usable = spot.final[span]
        reason = _(
            "Spot prices in %(area)s are not final for %(count)s of the hours, first at "
            "%(first)s. Load the final prices, and bill the month again."
        )
    else:
        usable = known
        reason = _(
            "Spot prices in %(area)s are missing for %(count)s of the hours, first at "
            "%(first)s. Load them, and bill the month again."
        )
    first = month.hour_name(span.start + int(usable.argmin()))
    raise Held(reason, area=spot.area, count=int((~usable).sum()), first=first)


def hours_in_quarters(area: str, month: Month) -> Mask:
    """The hours whose stored quarters are not all alike."""
    differ = np.zeros(month.hours, dtype=np.bool_)
    for day in _days(area, month).filter(superseded=False, final=True):
        hours = month.hours_of(Days(day.date, day.date + DAY))
        differ[hours] = [
            len(set(day.quarters[at : at + 4])) > 1 for at in range(0, len(day.quarters), 4)
        ]
    return differ


def _days(area: str, month: Month) -> QuerySet[SpotDay]:
    return SpotDay.objects.filter(area=area, date__gte=month.start, date__lt=month.stop)
