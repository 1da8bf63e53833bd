"""Prices that an act has moved far from those that they follow or replace."""

from collections.abc import Iterator, Mapping
from decimal import Decimal

from django.apps import apps
from django.db.models import Model, Q, QuerySet
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from billing.jobs.previews.ranges import range_of
from tariffs.core.models import AuditEntry

LARGE_SHARE = Decimal("0.2")
# An act that sets prices on thousands of sites sets the same on all, so a sample is enough.
ROWS_COMPARED = 200

# Two dated rows are versions of one price if they agree on all of these columns that they have.
SERIES = (
    *("kind", "area", "is_cap", "supply_id", "contract_id", "lease_id"),
    *("tariff_id", "for_households", "for_holiday_homes", "for_businesses"),
)
# The columns that pair a step, band or rule with its counterpart in the version before.
PEERS = ("threshold", "name")


def questions(written: QuerySet[AuditEntry]) -> Iterator[str]:
    tables = set(written.values_list("table_name", flat=True).distinct())
    for model in apps.get_models():
        if model._meta.db_table in tables and not model._meta.proxy and _prices_of(model):
            own = written.filter(table_name=model._meta.db_table).order_by("pk")
            entries = list(own[:ROWS_COMPARED])
            rows = model._default_manager.in_bulk([entry.row_id for entry in entries])
            for entry in entries:
                if row := rows.get(entry.row_id):
                    yield from _about(row, entry)


def _prices_of(model: type[Model]) -> list[str]:
    kinds = getattr(getattr(model, "Kind", None), "values", [""])
    return [
        field.name
        for field in model._meta.fields
        if (sane := range_of(field.name, model, kinds[0])) and sane.is_price
    ]


def _about(row: Model, entry: AuditEntry) -> Iterator[str]:
    changed = {column for column, _old, _new in entry.differences()}
    names = _prices_of(type(row))
    if entry.before and "superseded" in changed and not vars(row)["superseded"]:
        # A draft is published, so all of its prices are new.
        parts = [part for name in getattr(row, "parts", ()) for part in getattr(row, name).all()]
        for new in (row, *parts):
            yield from _compared(new, _prices_of(type(new)), _earlier(new))
    elif names := [name for name in names if name in changed]:
        yield from _compared(row, names, entry.before) or _compared(row, names, _earlier(row))


def _earlier(row: Model) -> Mapping[str, object] | None:
    """The columns of the row that this one replaces, or else follows."""
    columns, others = vars(row), type(row)._default_manager.exclude(pk=row.pk)
    if "version_id" in columns:
        version = _earlier(getattr(row, "version"))  # noqa: B009
        same = {name: columns[name] for name in PEERS if name in columns}
        return others.filter(version=version["id"], **same).values().first() if version else None
    if "start_date" not in columns:
        return None
    start = columns["start_date"]
    others = others.filter(start_date__lte=start, **{n: columns[n] for n in SERIES if n in columns})
    if "superseded" in columns:
        others = others.filter(Q(superseded=False) | Q(start_date=start))
    return others.order_by("start_date", "pk").values().last()


def _compared(row: Model, names: list[str], earlier: Mapping[str, object] | None) -> list[str]:
    found, kind = [], getattr(row, "kind", "")
    for name in names:
        sane = range_of(name, type(row), kind)
        if not (sane and earlier) or earlier[name] is None or getattr(row, name) is None:
            continue
        old, new = Decimal(str(earlier[name])), Decimal(getattr(row, name))
        if new != old and abs(new - old) >= LARGE_SHARE * abs(old):
            facts = {"price": _label(row, name), "old": sane.show(old), "new": sane.show(new)}
            found.append(_("%(price)s changes a lot: from %(old)s to %(new)s.") % facts)
    return found


def _label(row: Model, name: str) -> str:
    """Name a price for staff: a rate by its kind, and a step or band with the row that it is."""
    fields = {field.name: field for field in row._meta.fields}
    if name == "value":
        return str(dict(fields["kind"].flatchoices)[vars(row)["kind"]])
    label = fields[name].verbose_name
    is_part = hasattr(row, "version_id")
    return str(capfirst(f"{str(row) or row._meta.verbose_name}, {label}" if is_part else label))
