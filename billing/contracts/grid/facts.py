"""What holds for a site on a day: the metering point's facts, and those of its customer."""

from collections.abc import Collection, Iterable, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.db.models.functions import Coalesce

from billing.contracts.grid.models import ContractChange, GridContract
from billing.records.metering.dated import column_on, values_on
from billing.records.metering.models import MeteringPoint, PointChange
from tariffs.grouping import grouped_by
from tariffs.levies.queries import VatRates, VatZone
from tariffs.periods import Days
from tariffs.use import Use, is_private


class SiteFacts(NamedTuple):
    """A site's facts on one day, in the order of `POINT_FACTS` and then `CONTRACT_FACTS`."""

    municipality: str
    price_area: str
    fuse_amperes: int | None
    manual_meter: bool
    use: str = Use.BUSINESS
    reduced_tax: bool = False
    annual_kwh: int | None = None

    @property
    def private(self) -> bool:
        return is_private(self.use)

    @property
    def vat_zone(self) -> VatZone:
        return VatZone(self.private, self.municipality)

    def vat_on(self, day: date) -> Decimal:
        return VatRates().on(day, self.vat_zone)


class FactSpan(NamedTuple):
    """Some days on which a site's facts are the same."""

    days: Days
    facts: SiteFacts


class FactBook:
    """The facts of some metering points on any day, read in four queries."""

    def __init__(self, point_ids: Collection[int], points: Iterable[MeteringPoint] = ()) -> None:
        """`points` are those of them that the caller has read already."""
        self._points = {point.pk: point for point in points}
        self._points |= MeteringPoint.objects.in_bulk(set(point_ids) - self._points.keys())
        self._point_changes = grouped_by(
            "point_id", PointChange.objects.filter(point__in=point_ids)
        )
        contracts = GridContract.objects.filter(point__in=point_ids).with_days()
        self.contracts = grouped_by("point_id", contracts.order_by("start_date"))
        self._contract_changes = grouped_by(
            "contract_id", ContractChange.objects.filter(contract__point__in=point_ids)
        )

    def on(self, customer_id: int, point_id: int, day: date) -> SiteFacts:
        """Give a customer's facts at a site. Outside their stay, its nearest day counts.

        A customer who never had the site counts as a business with no estimate.
        """
        own = [c for c in self.contracts[point_id] if c.customer_id == customer_id]
        if not own:
            return _facts(self._points[point_id], self._point_changes[point_id], None, (), day)
        nearest = min(own, key=lambda contract: abs(contract.nearest_day(day) - day))
        return self.of(nearest, day)

    def of(self, contract: GridContract, day: date) -> SiteFacts:
        point_id, changes = contract.point_id, self._contract_changes[contract.pk]
        return _facts(self._points[point_id], self._point_changes[point_id], contract, changes, day)

    def turns(self, point_id: int) -> set[date]:
        """The days on which any of the site's facts may change."""
        days = {change.start_date for change in self._point_changes[point_id]}
        for contract in self.contracts[point_id]:
            days.add(contract.start_date)
            days.update(change.start_date for change in self._contract_changes[contract.pk])
            if contract.permanent_home_date:
                days.add(contract.permanent_home_date)
        return days

    def fact_spans(self, contract: GridContract, days: Days) -> list[FactSpan]:
        """Cut these days wherever a fact changes."""
        found: list[FactSpan] = []
        for part in days.split(self.turns(contract.point_id)):
            facts = self.of(contract, part.start)
            if found and found[-1].facts == facts:
                part = Days(found.pop().days.start, part.stop)
            found.append(FactSpan(part, facts))
        return found


def facts_on(contract: GridContract, day: date) -> SiteFacts:
    """Read one contract's facts on a day. A `FactBook` reads many at once."""
    point = contract.point
    return _facts(point, list(point.changes.all()), contract, list(contract.changes.all()), day)


def use_column(day: date) -> Coalesce:
    """Give each contract's stated use on a day, for a query. It ignores permanent homes."""
    return column_on(ContractChange, "contract", "use", day)


def _facts(
    point: MeteringPoint,
    point_changes: Sequence[PointChange],
    contract: GridContract | None,
    contract_changes: Sequence[ContractChange],
    day: date,
) -> SiteFacts:
    site = values_on(point, point_changes, PointChange.facts, day)
    if contract is None:
        return SiteFacts(*site)
    if contract_changes or contract.permanent_home_date:
        day = contract.nearest_day(day)
    use, *own = values_on(contract, contract_changes, ContractChange.facts, day)
    return SiteFacts._make((*site, contract.counted_use(use, day), *own))
