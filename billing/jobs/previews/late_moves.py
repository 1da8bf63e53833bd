"""Moves so far off that the year or the month may be mistyped."""

from collections.abc import Iterator
from datetime import date

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from billing.contracts.grid.models import GridContract
from billing.jobs.previews.odd_dates import about_day_ahead
from tariffs import formats
from tariffs.core.models import AuditEntry
from tariffs.periods import DAY, add_months

MONTHS_BACK = 2


def questions(written: QuerySet[AuditEntry], today: date) -> Iterator[str]:
    """Ask about each odd move. They are found in the audit trail, however they were made."""
    limit = add_months(today, -MONTHS_BACK)
    moves = written.filter(table_name=GridContract._meta.db_table).order_by("pk")
    dates = ("before__start_date", "after__start_date", "before__stop_date", "after__stop_date")
    for row in moves.values_list(*dates).iterator():
        old_start, start, old_stop, stop = (day and date.fromisoformat(day) for day in row)
        if start and stop == start:
            if stop != old_stop and start < limit:
                text = _("A contract loses all its days, from %(day)s, more than two months back.")
                yield text % {"day": formats.day(start)}
            continue
        if start and start != old_start and min(start, old_start or start) < limit:
            text = _("A move in changes days more than two months back, from %(day)s.")
            yield text % {"day": formats.day(min(start, old_start or start))}
        if stop != old_stop and (last := min(filter(None, (stop, old_stop))) - DAY) < limit:
            text = _("A move out changes days more than two months back, after %(day)s.")
            yield text % {"day": formats.day(last)}
        if start and start != old_start:
            yield from about_day_ahead(start, today)
        if stop and stop != old_stop:
            yield from about_day_ahead(stop - DAY, today)
