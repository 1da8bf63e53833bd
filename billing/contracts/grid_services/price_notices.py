"""Telling customers before their grid prices change (regulation 1999-03-11-302 § 13-5)."""

from datetime import date, datetime, timedelta
from decimal import Decimal
from functools import partial

from django.conf import settings
from django.db.models import BigIntegerField, Case, OuterRef, Q, QuerySet, Subquery, Value, When
from django.db.models.functions import Coalesce
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from billing.contracts.grid.facts import facts_on, use_column
from billing.contracts.grid.models import GridContract, TariffChange
from billing.records.customers.queries import seller_of
from billing.records.customers.roles import Service
from billing.records.letters import operations as post
from billing.records.letters.content import Content
from tariffs import formats
from tariffs.core.models import in_force
from tariffs.grid import price_list
from tariffs.grid.models import TariffVersion
from tariffs.grid.queries import group_of
from tariffs.periods import DAY, oslo_date
from tariffs.use import Use

TOLD_AHEAD = timedelta(days=60)
Rows = dict[tuple[object, ...], list[tuple[str, str]]]


def contracts_on(version: TariffVersion, day: date) -> QuerySet[GridContract]:
    """Select the contracts that have this version's tariff on a day, and a use that it is for."""
    changes = TariffChange.objects.filter(contract=OuterRef("pk"), start_date__lte=day)
    current = Coalesce(
        Subquery(changes.order_by("-start_date").values("tariff")[:1]),
        "tariff",
        output_field=BigIntegerField(),
    )
    uses = [use for use in Use.values if getattr(version, group_of(use))]
    approved = Q(permanent_home_date__lte=day, stated_use=Use.HOLIDAY_HOME)
    counted = Case(When(approved, then=Value(Use.HOUSEHOLD.value)), default="stated_use")
    contracts = GridContract.objects.filter(in_force(day)).alias(
        current=current, stated_use=use_column(day)
    )
    return (
        contracts.alias(counted=counted)
        .filter(current=version.tariff_id, counted__in=uses)
        .order_by("pk")
    )


def tell_of_new_prices(now: datetime) -> int:
    """Write once to each customer of a version that begins soon. Returns the count."""
    today, written = oslo_date(now), 0
    coming = TariffVersion.standing().filter(start_date__range=(today + DAY, today + TOLD_AHEAD))
    for version in coming:
        contracts = contracts_on(version, version.start_date).select_related("customer", "point")
        contracts = contracts.prefetch_related("changes", "point__changes")
        rows: Rows = {}
        letters = (
            post.Once(f"prices {version.pk} {c.pk}", c.customer, partial(_notice, c, version, rows))
            for c in contracts.filter(start_date__lt=version.start_date).iterator(1000)
        )
        if contracts.exists():
            written += post.write_once(letters, seller_of(Service.GRID), now=now)
    return written


def with_prices(
    content: Content, contract: GridContract, tariff_id: int, day: date, known: Rows | None = None
) -> Content:
    """Add a tariff's prices to a letter, with VAT for a consumer.

    `known` keeps the rows from one letter to the next.
    """
    known = {} if known is None else known
    facts = facts_on(contract, day)
    consumer, group = facts.private and not contract.customer.org_number, group_of(facts.use)
    key = get_language(), consumer, group, facts.municipality
    if key not in known:
        vat = facts.vat_on(day) if consumer else Decimal(0)
        versions = TariffVersion.standing().filter(in_force(day), tariff=tariff_id, **{group: True})
        known[key] = [
            (price.text, f"{formats.number(price.with_vat(vat), 2)} {price.unit}")
            for version in versions
            for price in price_list.of_version(version)
        ]
    return content.amounts(known[key]).say(
        _("Any VAT is included. Public levies come on top.")
        if consumer
        else _("VAT and public levies come on top."),
        _("Today's prices are at %(address)s.") % {"address": f"{settings.SITE_URL}/prices/"},
    )


def _notice(contract: GridContract, version: TariffVersion, known: Rows) -> Content:
    content = Content(_("Your grid prices change")).facts(
        (_("Site"), contract.point.address), (_("Applies from"), formats.day(version.start_date))
    )
    return with_prices(content, contract, version.tariff_id, version.start_date, known)
