"""Finding the customers whose coming invoices an act may have changed, from what it wrote."""

from collections.abc import Collection, Iterable, Sequence
from datetime import date
from typing import NamedTuple

from django.apps import apps
from django.db.models import Max, Model, QuerySet

from billing.invoicing import corrections, reckoning
from billing.invoicing.billers import biller_of
from billing.invoicing.models import Release, RunMonth
from billing.records.customers.models import Customer
from billing.records.metering.models import MeteringPoint
from tariffs.core.models import AuditEntry
from tariffs.periods import Month

# A topic, a key, and the days that it is about.
NotedChange = tuple[str, str, date, date | None]
# The topics that are about one site or contract. Any other is about prices.
OWN_TOPICS = ("point", "grid_contract", "supply", "lease", "temporary")


class Concerned(NamedTuple):
    # Those whose own contracts, sites or accounts were written to.
    directly: set[int]
    # Those with a billed month that must be priced again.
    repriced: set[int]
    # After a change of prices: those with something that waits to be billed.
    waiting: set[int]

    @property
    def how_many(self) -> int:
        return len(self.directly | self.repriced | self.waiting)

    def sample(self, size: int) -> set[int]:
        """Choose up to `size` customers to measure, beginning with those directly concerned.

        From a group that does not fit, customers are picked at even intervals.
        """
        chosen: set[int] = set()
        for group in self:
            rest = sorted(group - chosen)
            room = min(size - len(chosen), len(rest))
            chosen |= {rest[index * len(rest) // room] for index in range(room)}
        return chosen


def by(
    written: QuerySet[AuditEntry], changes: Sequence[NotedChange], posted_to: Collection[int]
) -> Concerned:
    tables = set(written.values_list("table_name", flat=True).distinct())
    models = [m for m in apps.get_models() if m._meta.db_table in tables and not m._meta.proxy]
    directly = {*posted_to, *_at_sites_in_months_run(changes)}
    for model in models:
        directly |= _written_for(model, written.filter(table_name=model._meta.db_table))
    repriced: set[int] = set()
    for claims in corrections.claims_touched_by(changes):
        repriced.update(claims.values_list("invoice__customer", flat=True).distinct())
    prices_changed = any(model.__module__.startswith("tariffs.") for model in models)
    if prices_changed or any(topic not in OWN_TOPICS for topic, *_rest in changes):
        return Concerned(directly, repriced, reckoning.customers_waiting())
    return Concerned(directly, repriced, set())


def _at_sites_in_months_run(changes: Iterable[NotedChange]) -> set[int]:
    """Meter values leave no audit entry, and may be what an unbilled month waits for."""
    latest = RunMonth.objects.aggregate(latest=Max("month"))["latest"]
    stop = Month.of(latest).stop if latest else date.min
    points = {int(key) for topic, key, start, _stop in changes if topic == "point" and start < stop}
    return _customers_of(MeteringPoint, points)


def _written_for(model: type[Model], entries: QuerySet[AuditEntry]) -> set[int]:
    found: set[int] = set()
    if model in (Customer, MeteringPoint):
        found |= _customers_of(model, set(entries.values_list("row_id", flat=True)))
    if model is Release:
        for kind, key in entries.values_list("after__contract_kind", "after__contract_id"):
            found |= _customers_of(biller_of(kind).contracts().model, {key}) if kind else set()
    # The entry's own copy of the row, since the row may be deleted or have changed hands.
    for column, parent in _links(model).items():
        pairs = entries.values_list(f"before__{column}", f"after__{column}").distinct()
        found |= _customers_of(parent, {key for pair in pairs for key in pair if key})
    return found


def _customers_of(model: type[Model], keys: set[int]) -> set[int]:
    if model is Customer or not keys:
        return keys
    rows, links = model._default_manager.filter(pk__in=keys), _links(model)
    if model is MeteringPoint:
        paths = ("grid_contracts__customer", "supplies__customer")
        return {key for path in paths for key in rows.values_list(path, flat=True) if key}
    found: set[int] = set()
    for column, parent in ({"customer_id": Customer} if "customer_id" in links else links).items():
        found |= _customers_of(parent, set(filter(None, rows.values_list(column, flat=True))))
    return found


def _links(model: type[Model]) -> dict[str, type[Model]]:
    """The model's foreign keys that may lead to a customer, so not to prices, users or sellers."""
    return {
        field.attname: parent
        for field in model._meta.fields
        if isinstance(parent := field.related_model, type) and parent is not model
        if parent.__module__.startswith("billing.")
        if parent is Customer or parent._meta.app_label != "customers"
    }
