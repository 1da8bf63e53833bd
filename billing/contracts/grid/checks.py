"""What must hold between stays and the things that hang on them."""

from collections.abc import Iterator
from datetime import date

from django.db.models import F, Q

from billing.contracts.grid.flexible_tariffs import Agreed, agreed_at
from billing.contracts.grid.models import GridContract
from billing.contracts.grid.stays import Stay, Stays
from billing.contracts.grid.timelines import Timeline


def stay_faults() -> Iterator[str]:
    """Find flexible tariffs without an agreement, and closures that their contract denies."""
    agreed = agreed_at()
    stays = Stays(list(agreed))
    for point_id, agreements in agreed.items():
        at_site = stays.at(point_id)
        # An agreement falls with a move-in that is undone.
        in_stays = {contract.pk for stay in at_site for contract in stay.contracts}
        standing = [agreement for agreement in agreements if agreement.contract_id in in_stays]
        for stay in at_site:
            yield from _flexible_faults(stay, standing)
    yield from _closure_faults()


def _flexible_faults(stay: Stay, at_site: list[Agreed]) -> Iterator[str]:
    """Check one stay. A tariff from before the site's first agreement was agreed elsewhere."""
    own = [a for a in at_site if a.contract_id in {contract.pk for contract in stay.contracts}]
    if any(agreement.days.start < stay.days.start for agreement in own):
        yield f"{_name(stay.contracts[0])} has a flexible-load agreement from before its stay."

    def is_unagreed(tariff_id: object, day: date) -> bool:
        begun = any(a.tariff_id == tariff_id and a.days.start <= day for a in at_site)
        return begun and not any(a.days.start <= day < a.days.stop for a in own)

    ends = {agreement.days.stop for agreement in own}
    for contract in (contract for contract in stay.contracts if contract.has_days):
        timeline = Timeline.read(contract)
        parts = contract.days.split(ends)
        tariffs = (item for part in parts for item in timeline.during("tariff_id", part))
        if day := next((day for day, tariff in tariffs if is_unagreed(tariff, day)), None):
            yield f"{_name(contract)} has a flexible tariff from {day}, and no agreement."


def _closure_faults() -> Iterator[str]:
    closed = GridContract.objects.filter(Q(closed_date__isnull=False) | Q(closure__isnull=False))
    recorded = closed.filter(closure__start_date=F("closed_date"))
    for contract in closed.exclude(pk__in=recorded):
        yield f"{_name(contract)} and its closure disagree on the day that the site was closed."
    running = Q(stop_date=None) | Q(stop_date__gt=F("closed_date"))
    for contract in recorded.filter(running):
        yield f"{_name(contract)} runs on after the site was closed on {contract.closed_date}."


def _name(contract: GridContract) -> str:
    return f"The grid contract of customer {contract.customer.number} at {contract.point.meter_id}"
