"""Replacing the railway. What is left out stays on record, but out of use."""

from collections import Counter
from collections.abc import Callable, Sequence
from typing import TypeVar

from django.db import transaction

from tariffs.core.locks import lock_named
from tariffs.fibre.models import Segment, Station

Row = TypeVar("Row", Station, Segment)


@transaction.atomic
def replace_stations(stations: Sequence[Station]) -> Counter[str]:
    """Make these the stations in use. Returns how many were new, changed and the same."""
    fields = ("name", "latitude", "longitude", "oslo_area")
    return _replace(Station, stations, lambda station: station.code, fields)


@transaction.atomic
def replace_segments(segments: Sequence[Segment]) -> Counter[str]:
    """Make these the segments in use. Returns how many were new, changed and the same."""
    return _replace(Segment, segments, segment_key, ("metres", "pairs"))


def segment_key(segment: Segment) -> object:
    """What identifies a segment: its two stations, in either order, and its line."""
    return frozenset((segment.first_id, segment.second_id)), segment.line


def _replace(
    model: type[Row], rows: Sequence[Row], key: Callable[[Row], object], fields: Sequence[str]
) -> Counter[str]:
    lock_named("railway")
    stored = {key(row): row for row in model.objects.all()}
    counts: Counter[str] = Counter()
    for row in rows:
        old = stored.pop(key(row), None)
        if old is None:
            row.save()
            counts["new"] += 1
            continue
        given = {
            name: value for name in (*fields, "active") if (value := getattr(row, name)) is not None
        }
        changed = {name: value for name, value in given.items() if getattr(old, name) != value}
        if changed:
            model.objects.filter(pk=old.pk).update(**changed)
        counts["changed" if changed else "same"] += 1
    if rows:
        model.objects.filter(pk__in=[row.pk for row in stored.values()]).update(active=False)
    return counts
