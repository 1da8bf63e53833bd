"""Days on which a site in our grid belongs to nobody, so that its use is billed to nobody."""

from datetime import date
from decimal import Decimal
from typing import TypeVar

from django.db.models import Exists, F, OuterRef, Q, QuerySet, Subquery

from billing.contracts.grid.models import GridContract
from billing.records.metering.queries import months_of
from tariffs.money import kwh
from tariffs.periods import Days

G = TypeVar("G", bound=GridContract)


def vacancies(contracts: QuerySet[G], today: date) -> QuerySet[G]:
    """Select the contracts after which nobody had the site, and add `next_start` to each.

    A closed site draws no power, so it is left out. An undone move-in counts where it was the
    site's first. Otherwise its days are part of the vacancy after an earlier contract.
    """
    later = GridContract.objects.with_days().filter(
        point=OuterRef("point"), start_date__gt=OuterRef("start_date")
    )
    has_days = Q(stop_date=None) | Q(stop_date__gt=F("start_date"))
    earlier = GridContract.objects.filter(
        Q(start_date__lt=OuterRef("start_date"))
        | Q(has_days | Q(pk__lt=OuterRef("pk")), start_date=OuterRef("start_date")),
        point=OuterRef("point"),
    )
    ended = contracts.filter(has_days | ~Exists(earlier), stop_date__lt=today, closed_until=None)
    ended = ended.exclude(tariff=None).annotate(
        next_start=Subquery(later.order_by("start_date").values("start_date")[:1])
    )
    found: QuerySet[G] = ended.filter(Q(next_start=None) | Q(next_start__gt=F("stop_date")))
    return found


def metered_kwh(point_id: int, days: Days) -> Decimal:
    return kwh(
        sum(
            int(hours.wh[month.hours_of(month.days.clip(*days) or days)].sum())
            for month, hours in months_of(point_id, days).items()
        )
    )
