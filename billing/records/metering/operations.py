"""Storing meter values."""

from collections import Counter
from collections.abc import Callable, Mapping
from typing import NamedTuple

from django.db import connection, transaction

from billing.records.bulk import copy_rows
from billing.records.metering.models import MeterMonth
from billing.records.metering.series import Conflict, Incoming, MeterSeries, hours_from, merge
from tariffs.core.locks import lock_named
from tariffs.errors import Refused
from tariffs.periods import Month


class SeriesKey(NamedTuple):
    point_id: int
    direction: str
    month: Month


def _refuse(key: SeriesKey, conflict: Conflict) -> None:
    raise Refused(str(conflict))


@transaction.atomic
def store_values(
    arrivals: Mapping[SeriesKey, Incoming],
    *,
    source: str,
    on_conflict: Callable[[SeriesKey, Conflict], None] = _refuse,
) -> Counter[str]:
    """Merge values into the stored months. Counts the values new, changed and same."""
    # Row locks cannot cover a month that two loads both find missing.
    lock_named("meter values")
    rows = MeterMonth.objects.filter(
        point__in={key.point_id for key in arrivals},
        month__in={key.month.start for key in arrivals},
    )
    stored = {SeriesKey(row.point_id, row.direction, Month.of(row.month)): row for row in rows}
    counts: Counter[str] = Counter()
    additions, updates = [], []
    for key, incoming in arrivals.items():
        row = stored.get(key)
        series = row.series() if row else MeterSeries.empty(key.month.hours)
        try:
            merged = merge(series, incoming)
        except Conflict as conflict:
            on_conflict(key, conflict)
            continue
        counts.update(merged._asdict())
        packed = series.pack()
        if row is None:
            row = MeterMonth(point_id=key.point_id, direction=key.direction, month=key.month.start)
            additions.append(row)
        elif packed != (row.values, row.qualities, row.registered):
            row.revision += bool(merged.changed)
            updates.append(row)
        else:
            continue
        row.values, row.qualities, row.registered = packed
        hours = hours_from(packed[0], packed[1], key.month.hours)
        row.total_wh, row.complete = int(hours.wh.sum()), bool(hours.known.all())
        row.source = source[:200]
    copy_rows(additions)
    _update(updates)
    return counts


def _update(rows: list[MeterMonth]) -> None:
    columns = ("revision", "source", "total_wh", "complete", "values", "qualities", "registered")
    assignments = ", ".join(f'"{column}" = %s' for column in columns)
    with connection.cursor() as cursor:
        cursor.executemany(
            f"UPDATE metering_metermonth SET {assignments} WHERE id = %s",
            [[*(getattr(row, column) for column in columns), row.pk] for row in rows],
        )
