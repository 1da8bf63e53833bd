"""Storing spot prices and exchange rates."""

from collections import Counter
from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.db import transaction

from tariffs.core.locks import lock_named
from tariffs.market.models import ExchangeRate, SpotDay
from tariffs.periods import hours_in


class Reliability(NamedTuple):
    """How far a day's prices can be trusted."""

    # Whether they are the market's own final prices. No others ever replace a final price.
    official: bool = True
    # The operator has chosen to bill on them all the same.
    accepted: bool = False
    rate: ExchangeRate | None = None


OFFICIAL = Reliability()


@transaction.atomic
def store_prices(
    *,
    area: str,
    days: Mapping[date, Mapping[int, int]],
    source: str,
    reliabilities: Mapping[date, Reliability] | None = None,
) -> Counter[str]:
    """Store prices in øre/MWh by day and quarter. Counts the days new, changed and the same.

    A changed day gets a new row, so that the prices behind an invoice can still be read.
    """
    # One writer at a time keeps the keys in the order of commit, which `as_of` relies on.
    lock_named("spot prices")
    stored = {d.date: d for d in SpotDay.objects.filter(area=area, date__in=days, superseded=False)}
    counts: Counter[str] = Counter()
    replaced, additions = [], []
    for day, prices in sorted(days.items()):
        old, reliability = stored.get(day), reliabilities[day] if reliabilities else OFFICIAL
        final = reliability.official or reliability.accepted
        before = old.quarters if old and old.final == final else [None] * (4 * hours_in(day))
        quarters = [prices.get(index, price) for index, price in enumerate(before)]
        if quarters == before or (old and old.final and not reliability.official):
            counts["same"] += 1
            continue
        counts["changed" if old else "new"] += 1
        if old:
            replaced.append(old.pk)
        new = SpotDay(area=area, date=day, quarters=quarters, source=source[:200], final=final)
        if reliability.rate:
            new.eur_nok, new.rate_source = reliability.rate.eur_nok, reliability.rate.source
        additions.append(new)
    SpotDay.objects.filter(pk__in=replaced).update(superseded=True)
    SpotDay.objects.bulk_create(additions, batch_size=500)
    return counts


def store_rate(day: date, eur_nok: Decimal, *, source: str, nord_pools: bool) -> str:
    """Store a day's exchange rate, and return "new", "changed" or "same".

    Nord Pool's own rate is never replaced by one from another source.
    """
    values = {"eur_nok": eur_nok, "source": source[:200], "nord_pools": nord_pools}
    rate, new = ExchangeRate.objects.get_or_create(date=day, defaults=values)
    if (
        new
        or rate.nord_pools > nord_pools
        or (rate.eur_nok, rate.nord_pools) == (eur_nok, nord_pools)
    ):
        return "new" if new else "same"
    ExchangeRate.objects.filter(pk=rate.pk).update(**values)
    return "changed"
