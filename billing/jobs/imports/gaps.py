"""Which days lack meter values or prices."""

from collections import Counter
from dataclasses import dataclass, field
from datetime import date
from itertools import islice

import numpy as np
from django.db.models import Exists, F, OuterRef, QuerySet

from billing.contracts.grid.models import GridContract
from billing.records.metering import queries as metering
from billing.records.metering.models import Direction, MeteringPoint, MeterMonth
from tariffs.core.models import overlapping
from tariffs.market.queries import spot_month
from tariffs.periods import DAY, Days, Month


@dataclass
class Gaps:
    sites_by_day: Counter[date] = field(default_factory=Counter)
    # Each site that lacks hours, with how many.
    sites: list[tuple[GridContract, int]] = field(default_factory=list)
    missing_prices: dict[date, list[str]] = field(default_factory=dict)
    preliminary_prices: dict[date, list[str]] = field(default_factory=dict)


def gaps_in(month: Month, contracts: QuerySet[GridContract], today: date) -> Gaps:
    """Find the missing values and prices of a month, through yesterday."""
    gaps, past = Gaps(), month.days.clip(month.start, today)
    if past is None:
        return gaps
    running = contracts.filter(overlapping(past)).exclude(stop_date=F("start_date"))
    running = running.select_related("point").order_by("pk")
    plants = running.filter(tariff__versions__feed_in_ore__isnull=False).values("pk")
    for direction, own in (
        (Direction.CONSUMPTION, running.exclude(pk__in=plants)),
        (Direction.PRODUCTION, running.filter(pk__in=plants)),
    ):
        whole = MeterMonth.objects.filter(
            point=OuterRef("point"), direction=direction, month=month.start, complete=True
        )
        waiting = own.filter(~Exists(whole)).iterator(2000)
        while batch := list(islice(waiting, 2000)):
            metered = metering.month_of([contract.point_id for contract in batch], month, direction)
            for contract in batch:
                span = month.hours_of(contract.within(past) or past)
                missing = month.clock.day_index[span][~metered[contract.point_id].hours.known[span]]
                if len(missing):
                    gaps.sites.append((contract, len(missing)))
                    gaps.sites_by_day.update(
                        month.start + n * DAY for n in np.unique(missing).tolist()
                    )
    for area in metering.areas_in(
        past, MeteringPoint.objects.filter(pk__in=running.values("point"))
    ):
        spot = spot_month(area, month)
        for day in past.each():
            span = month.hours_of(Days(day, day + DAY))
            if not spot.final[span].all():
                found = gaps.preliminary_prices if spot.known[span].all() else gaps.missing_prices
                found.setdefault(day, []).append(area)
    return gaps
