"""The audit rows that staff leave by only looking: at hourly use, or at an identity number."""

from collections.abc import Iterable
from datetime import datetime, timedelta

from django.db.models import Model, TextChoices
from django.utils.translation import gettext_lazy as _

from tariffs.core.models import AuditEntry

# Looking at the same thing again within this time leaves no further row.
ONE_VISIT = timedelta(minutes=30)


class Opened(TextChoices):
    HOURLY_USE = "hourly_use", _("Opened hourly use")
    IDENTITY_NUMBER = "identity_number", _("Opened the identity number")
    SEARCH = "identity_search", _("Searched by the identity number")
    SCAN = "scan", _("Opened a scanned form with the identity number")


def note(rows: Iterable[Model], what: Opened, *, by: str, now: datetime, about: str = "") -> None:
    """Write an audit row on each customer concerned, or on the site where there is none."""
    for row in rows:
        entry = {
            "actor": by,
            "table_name": row._meta.db_table,
            "row_id": row.pk,
            "after": {"opened": what.value, "about": about},
        }
        if not AuditEntry.objects.filter(changed_at__gt=now - ONE_VISIT, **entry).exists():
            AuditEntry.objects.create(changed_at=now, **entry)


def described(entry: AuditEntry) -> str:
    """What an audit row that `note` wrote says, in words."""
    after = entry.after or {}
    return f"{Opened(after['opened']).label} {after['about']}".strip()
