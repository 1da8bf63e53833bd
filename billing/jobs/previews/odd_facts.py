"""Facts about a site that may be mistyped. They are found in the act's audit entries."""

from collections.abc import Iterator
from datetime import date

from django.db.models import Model, QuerySet
from django.utils.translation import gettext as _

from billing.contracts.grid.facts import FactBook
from billing.contracts.grid.models import ContractChange, GridContract, TariffChange
from billing.contracts.grid_services.models import TemporarySupply
from billing.jobs.previews.odd_dates import about_day_ahead
from billing.records.metering.models import MeteringPoint, PointChange
from tariffs import formats
from tariffs.core.models import AuditEntry
from tariffs.use import Use

LARGE_FUSE_AMPERES = 1000
LARGE_HOME_KWH = 150_000


def questions(written: QuerySet[AuditEntry], today: date) -> Iterator[str]:
    dated = _of(written, ContractChange, TariffChange, PointChange, TemporarySupply)
    for old, new in dated.values_list("before__start_date", "after__start_date"):
        if new and new != old:
            yield from about_day_ahead(date.fromisoformat(new), today)
    points = _of(written, MeteringPoint, PointChange)
    for _key, amperes in _set_above(points, "fuse_amperes", LARGE_FUSE_AMPERES):
        yield _("A main fuse of %(size)s A is unusually large.") % {"size": formats.number(amperes)}
    yield from _about_estimates(written)


def _about_estimates(written: QuerySet[AuditEntry]) -> Iterator[str]:
    def large(model: type[Model]) -> dict[int, int]:
        return dict(_set_above(_of(written, model), "annual_kwh", LARGE_HOME_KWH))

    first, later = large(GridContract), large(ContractChange)
    contracts = GridContract.objects.filter(pk__in=first)
    changes = ContractChange.objects.filter(pk__in=later).select_related("contract")
    estimates = [
        *((contract, contract.start_date, first[contract.pk]) for contract in contracts),
        *((change.contract, change.start_date, later[change.pk]) for change in changes),
    ]
    if not estimates:
        return
    facts = FactBook({contract.point_id for contract, _day, _kwh in estimates})
    for contract, day, kwh in estimates:
        if facts.of(contract, day).use in (Use.HOUSEHOLD, Use.HOLIDAY_HOME):
            yield _("%(kwh)s kWh a year is unusually much for a home.") % {
                "kwh": formats.number(kwh)
            }


def _of(written: QuerySet[AuditEntry], *models: type[Model]) -> QuerySet[AuditEntry]:
    return written.filter(table_name__in=[model._meta.db_table for model in models]).order_by("pk")


def _set_above(entries: QuerySet[AuditEntry], column: str, limit: int) -> list[tuple[int, int]]:
    """Each row's key with its new value. One that is left alone is not asked about again."""
    above = entries.filter(**{f"after__{column}__gt": limit})
    rows = above.values_list("row_id", f"before__{column}", f"after__{column}")
    return [(key, new) for key, old, new in rows if new != old]
