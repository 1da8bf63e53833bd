"""Writes that every kind of price version shares."""

from collections.abc import Iterable
from datetime import date
from typing import TypeVar

from django.db import transaction
from django.utils.translation import gettext as _

from tariffs import formats
from tariffs.core.models import PriceUse, PriceVersion
from tariffs.errors import Refused
from tariffs.periods import DAY

V = TypeVar("V", bound=PriceVersion)

# A price version's table and key, and the day after the last one that it priced.
Usage = tuple[str, int, date]


def usage(version: PriceVersion, until: date) -> Usage:
    return version._meta.db_table, version.pk, until


def freeze(usages: Iterable[Usage]) -> None:
    PriceUse.objects.bulk_create(
        [PriceUse(table_name=t, row_id=row, stop_date=stop) for t, row, stop in sorted(usages)],
        ignore_conflicts=True,
    )


@transaction.atomic
def supersede(version: V) -> V:
    """Set a wrong version aside, and return an editable copy that takes its place."""
    version = _standing(version)
    version.superseded = True
    version.save()
    return copy_of(version, version.start_date, version.stop_date)


@transaction.atomic
def continue_from(version: V, *, start_date: date) -> V:
    """End a version the day before `start_date`, and return an editable copy from that day."""
    version = _standing(version)
    stop_date = version.stop_date
    if start_date <= version.start_date or (stop_date and start_date > stop_date):
        raise Refused(_("Choose a day within this version's period, or the day after it ends."))
    if (billed_until := version.billed_until()) and start_date < billed_until:
        raise Refused(
            _("These prices have been billed through %(day)s, and cannot end before.")
            % {"day": formats.day(billed_until - DAY)}
        )
    version.stop_date = start_date
    version.save()
    return copy_of(version, start_date, None if stop_date == start_date else stop_date)


def _standing(version: V) -> V:
    current = type(version).standing().select_for_update().filter(pk=version.pk).first()
    if current is None:
        raise Refused(_("This version is superseded already."))
    return current


def copy_of(version: V, start_date: date, stop_date: date | None, **changes: object) -> V:
    copy = type(version)._default_manager.get(pk=version.pk)
    copy.pk, copy.superseded = None, False
    copy.start_date, copy.stop_date = start_date, stop_date
    for name, value in changes.items():
        setattr(copy, name, value)
    copy.save()
    for name in version.parts:
        for part in getattr(version, name).order_by("pk"):
            part.pk, part.version = None, copy
            part.save()
    return copy
