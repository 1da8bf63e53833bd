from collections import Counter
from collections.abc import Mapping
from datetime import date

from django.db import transaction

from tariffs.core.database import lock_named
from tariffs.market.models import SpotDay
from tariffs.periods import hours_in


@transaction.atomic
def store_prices(*, area: str, days: Mapping[date, Mapping[int, int]], source: str) -> Counter[str]:
    """Store final prices in øre/MWh by day and quarter. Counts the days new, changed and same."""
    # One writer at a time keeps the keys in the order of commit, which `as_of` relies on.
    lock_named("spot prices")
    stored = {d.date: d for d in SpotDay.objects.filter(area=area, date__in=days, superseded=False)}
    counts: Counter[str] = Counter()
    replaced, additions = [], []
    for day, prices in sorted(days.items()):
        old = stored.get(day)
        before = old.quarters if old and old.final else [None] * (4 * hours_in(day))
        quarters = [prices.get(index, price) for index, price in enumerate(before)]
        if quarters == before:
            counts["same"] += 1
            continue
        counts["changed" if old else "new"] += 1
        if old:
            replaced.append(old.pk)
        additions.append(SpotDay(area=area, date=day, quarters=quarters, source=source[:200]))
    SpotDay.objects.filter(pk__in=replaced).update(superseded=True)
    SpotDay.objects.bulk_create(additions, batch_size=500)
    return counts
