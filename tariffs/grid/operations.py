"""Taking in the versions of a tariff that someone has published."""

import hashlib
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from django.db import transaction

from tariffs.core.locks import lock_billing
from tariffs.grid.models import GROUPS, CapacityStep, DemandBand, EnergyRule, Tariff, TariffVersion
from tariffs.grid.prices import GridPrices


@dataclass(frozen=True)
class PublishedVersion:
    """One version as a file or the bundled list gives it."""

    start_date: date
    stop_date: date | None
    prices: GridPrices
    groups: tuple[str, ...] = GROUPS

    @property
    def digest(self) -> str:
        prices = self.prices
        facts = [
            *(prices.energy_price, prices.method, prices.threshold_goes_up, *sorted(self.groups)),
            *(value for step in prices.steps for value in step),
            *(value for rule in prices.exceptions for value in rule[1:]),
        ]
        texts = (str(fact.normalize() if hasattr(fact, "normalize") else fact) for fact in facts)
        return hashlib.sha256("|".join(texts).encode()).hexdigest()

    def clashes(self, start: date, stop: date | None, groups: Sequence[str]) -> bool:
        return (
            not set(groups).isdisjoint(self.groups)
            and start < (self.stop_date or date.max)
            and self.start_date < (stop or date.max)
        )


@transaction.atomic
def publish_tariff(
    *, code: str, name: str, source: str, versions: Sequence[PublishedVersion]
) -> Counter[str]:
    """Bring a tariff in line with a published list. Counts the versions new, changed and same."""
    lock_billing()
    tariff, _ = Tariff.objects.get_or_create(code=code, defaults={"name": name, "source": source})
    counts: Counter[str] = Counter()
    for published in sorted(versions, key=lambda version: version.start_date):
        counts[_publish(tariff, published)] += 1
    return counts


def _publish(tariff: Tariff, published: PublishedVersion) -> str:
    clashing = [
        version
        for version in TariffVersion.standing().filter(tariff=tariff)
        if published.clashes(
            version.start_date, version.stop_date, [g for g in GROUPS if getattr(version, g)]
        )
    ]
    for version in clashing:
        if (version.source_digest, version.start_date) == (published.digest, published.start_date):
            stop = published.stop_date
            # An open end in the file does not undo an end that staff or a newer file gave.
            if stop in (None, version.stop_date):
                return "same"
            if stop and len(clashing) == 1 and stop >= (version.billed_until() or stop):
                version.stop_date = stop
                version.save()
                return "changed"
    for version in clashing:
        start = published.start_date
        if version.start_date < start and start >= (version.billed_until() or start):
            version.stop_date = start
        else:
            version.superseded = True
        version.save()
    _create(tariff, published)
    return "changed" if any(version.superseded for version in clashing) else "new"


def _create(tariff: Tariff, published: PublishedVersion) -> None:
    prices = published.prices
    version = TariffVersion.objects.create(
        tariff=tariff,
        start_date=published.start_date,
        stop_date=published.stop_date,
        energy_ore=prices.energy_price * 100,
        method=prices.method,
        threshold_goes_up=prices.threshold_goes_up,
        month_weights=list(prices.month_weights),
        demand_by_band=prices.demand_by_band,
        fixed_monthly=prices.fixed_monthly,
        feed_in_ore=None if prices.feed_in_price is None else prices.feed_in_price * 100,
        source_digest=published.digest,
        **{group: group in published.groups for group in GROUPS},
    )
    EnergyRule.objects.bulk_create(
        EnergyRule(
            version=version,
            name=rule.name,
            energy_ore=rule.price * 100,
            first_hour=rule.first_hour,
            last_hour=rule.last_hour,
            days=list(rule.days),
            months=list(rule.months),
        )
        for rule in prices.exceptions
    )
    CapacityStep.objects.bulk_create(
        CapacityStep(version=version, threshold=step.threshold, yearly_price=step.yearly_price)
        for step in prices.steps
    )
    DemandBand.objects.bulk_create(
        DemandBand(version=version, threshold=band.threshold, monthly_price=band.yearly_price / 12)
        for band in prices.demand_bands
    )
