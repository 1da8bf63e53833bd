"""A manual meter's readings, spread over the hours by a profile and marked as estimates."""

from datetime import date
from decimal import Decimal
from itertools import pairwise

import numpy as np
from django.db import transaction
from django.utils.translation import gettext as _

from billing.records.metering.models import Direction, MeteringPoint, Reading
from billing.records.metering.operations import SeriesKey, store_values
from billing.records.metering.own_days import EVERY_DAY, OwnDays
from billing.records.metering.series import ESTIMATED, MAX_WH, Incoming
from tariffs import formats
from tariffs.errors import Refused
from tariffs.market.profiles import weights_for
from tariffs.money import apportion, kwh
from tariffs.periods import DAY, Days


@transaction.atomic
def record(point: MeteringPoint, *, on: date, register_kwh: Decimal) -> Reading:
    """A reading counts from the start of its day. A second one that day replaces the first."""
    point = MeteringPoint.objects.select_for_update(no_key=True).get(pk=point.pk)
    check(point, on=on, register_kwh=register_kwh, own=EVERY_DAY)
    wh, (before, after) = int(register_kwh * 1000), neighbours(point, on, EVERY_DAY)
    reading, _new = Reading.objects.update_or_create(
        point=point, date=on, defaults={"wh": wh, "spread": before is None}
    )
    if after:
        Reading.objects.filter(pk=after.pk).update(spread=False)
    _spread(point)
    reading.refresh_from_db()
    return reading


def check(point: MeteringPoint, *, on: date, register_kwh: Decimal, own: OwnDays) -> None:
    """Raises `Refused` if no reading is needed, or this one does not fit those of `own` days."""
    # A manual meter's final reading is dated the day after its last day as a manual meter.
    if not (point.is_manual_on(on) or point.is_manual_on(on - DAY)):
        raise Refused(_("This meter sends its own values, and needs no reading."))
    wh, (before, after) = int(register_kwh * 1000), neighbours(point, on, own)
    for other, wrong in ((before, before and wh < before.wh), (after, after and wh > after.wh)):
        if other and (wrong or abs(wh - other.wh) > MAX_WH):
            raise Refused(
                _("That does not fit the reading on %(day)s, which was %(kwh)s kWh.")
                % {"day": formats.day(other.date), "kwh": formats.number(kwh(other.wh))}
            )


def neighbours(
    point: MeteringPoint, on: date, own: OwnDays
) -> tuple[Reading | None, Reading | None]:
    """The readings just before and just after a day. One that is not of `own` days is left out."""
    before, after = (
        reading if reading and own.has_reading_on(reading.date) else None
        for reading in (
            point.readings.filter(date__lt=on).last(),
            point.readings.filter(date__gt=on).first(),
        )
    )
    return before, after


def spread_waiting() -> None:
    """Spread the readings that had to wait because their profile was not loaded."""
    for point in MeteringPoint.objects.filter(readings__spread=False).distinct():
        _spread(point)


def _spread(point: MeteringPoint) -> None:
    for earlier, later in pairwise(point.readings.all()):
        if later.spread:
            continue
        days, profile = Days(earlier.date, later.date), point.profile_on(earlier.date)
        weights = weights_for(profile, days)
        if weights is None or not any(part.any() for part in weights.values()):
            continue
        shares = np.array(
            apportion(later.wh - earlier.wh, np.concatenate([*weights.values()]).tolist())
        )
        arrivals = {}
        for month, part in weights.items():
            wh, shares = shares[: len(part)], shares[len(part) :]
            first = month.hours_of(month.days.clip(*days) or month.days).start
            arrivals[SeriesKey(point.pk, Direction.CONSUMPTION, month)] = Incoming.hourly(
                first + np.arange(len(wh)), wh, ESTIMATED
            )
        store_values(arrivals, source=f"{earlier.date}–{later.date}, {profile}")
        later.spread = True
        later.save()
