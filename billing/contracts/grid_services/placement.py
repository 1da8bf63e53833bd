"""Sites whose last twelve months lie on the wrong side of their tariff's limit."""

from collections.abc import Iterable
from datetime import date, datetime
from functools import partial
from typing import TypeVar

from django.db import transaction
from django.db.models import Count, F, OuterRef, Q, QuerySet, Subquery, Sum
from django.db.models.functions import Coalesce
from django.utils.translation import gettext as _

from billing.contracts.grid.models import GridContract, TariffChange
from billing.contracts.grid.operations import change_tariff
from billing.contracts.grid_services.price_notices import with_prices
from billing.records.customers.queries import seller_of
from billing.records.customers.roles import Service
from billing.records.letters import operations as post
from billing.records.letters.content import Content
from billing.records.metering.models import Direction, MeterMonth
from tariffs import formats
from tariffs.errors import Refused
from tariffs.grid.models import Tariff
from tariffs.periods import Month

G = TypeVar("G", bound=GridContract)

# Grid terms: NU100 is for sites below 100,000 kWh a year, and NT3A for those above.
LIMIT_WH = 100_000 * 1000


def misplaced(contracts: QuerySet[G], today: date) -> QuerySet[G]:
    """Select the running contracts on the wrong side of the limit, and add `wh` and `size`.

    A change of tariff that is entered counts, even before its day.
    """
    this = Month.of(today)
    months = MeterMonth.objects.filter(
        direction=Direction.CONSUMPTION, month__range=(this.plus(-12).start, this.plus(-1).start)
    ).values("point")
    totals = months.annotate(wh=Sum("total_wh"), whole=Count("pk", filter=Q(complete=True)))
    latest = TariffChange.objects.filter(contract=OuterRef("pk")).order_by("-start_date")
    running = contracts.filter(stop_date=None).annotate(
        size=Coalesce(Subquery(latest.values("tariff__size")[:1]), F("tariff__size")),
        wh=Subquery(totals.filter(point=OuterRef("point")).values("wh")),
    )
    # Too much use shows before the year is whole. Too little does not.
    above = totals.filter(wh__gt=LIMIT_WH)
    moved = TariffChange.objects.values("contract")
    perhaps_large = contracts.filter(Q(tariff__size=Tariff.Size.LARGE) | Q(pk__in=moved))
    below = totals.filter(point__in=perhaps_large.values("point"), wh__lt=LIMIT_WH, whole=12)
    # As lists, so that counting and paging do not each add up every site's year.
    wrong: QuerySet[G] = running.filter(
        Q(size=Tariff.Size.SMALL, point__in=list(above.values_list("point", flat=True)))
        | Q(size=Tariff.Size.LARGE, point__in=list(below.values_list("point", flat=True)))
    )
    return wrong


@transaction.atomic
def move(
    contracts: Iterable[GridContract], tariff: Tariff, *, start_date: date, now: datetime
) -> None:
    """Put misplaced sites on another tariff, and tell each customer.

    Raises `Refused` if that tariff is for the same size of site as the one that they have.
    """
    for contract in contracts:
        current = contract.tariff_on(date.max)
        if current and current.size == tariff.size:
            raise Refused(_("That tariff is on the same side of the limit."))
        change_tariff(contract, tariff, start_date=start_date)
        compose = partial(_letter, contract, tariff, start_date)
        post.write(contract.customer, seller_of(Service.GRID), compose, now=now)


def _letter(contract: GridContract, tariff: Tariff, start: date) -> Content:
    content = Content(_("New tariff: %(site)s") % {"site": contract.point.address})
    content.say(_("The tariff goes by whether a site uses more than 100,000 kWh a year."))
    content.facts((_("Tariff"), tariff), (_("Applies from"), formats.day(start)))
    return with_prices(content, contract, tariff.pk, start)
