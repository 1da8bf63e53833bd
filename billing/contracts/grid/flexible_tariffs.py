"""Keeping a flexible-load tariff with the customer who agreed to it.

The grid terms ask for an agreement with the customer before delivery, so nobody inherits one.
"""

from collections import defaultdict
from collections.abc import Collection
from datetime import date
from typing import NamedTuple

from django.utils.translation import gettext_lazy as _

from billing.contracts.grid.models import OPEN, GridContract
from billing.contracts.grid.stays import Stay
from tariffs.grid.bundled import ORDINARY_TARIFFS
from tariffs.grid.models import Tariff
from tariffs.periods import Days

NOT_INHERITED = _(
    "The flexible-load agreement was an earlier customer's. "
    "This one has the ordinary tariff until they make their own."
)


class Agreed(NamedTuple):
    """A flexible-load agreement, as far as this app needs to know it."""

    contract_id: int
    days: Days
    tariff_id: int
    ordinary_id: int


def agreed_at(point_ids: Collection[int] | None = None) -> dict[int, list[Agreed]]:
    """The flexible-load agreements by metering point, at some points or at all."""
    contracts = GridContract.objects.filter(flexible__isnull=False)
    if point_ids is not None:
        contracts = contracts.filter(point__in=point_ids)
    columns = ("start_date", "stop_date", "tariff", "ordinary_tariff")
    found = defaultdict(list)
    rows = contracts.values_list("point", "pk", *(f"flexible__{column}" for column in columns))
    for point, contract, start, stop, tariff, ordinary in rows:
        found[point].append(Agreed(contract, Days(start, stop or OPEN), tariff, ordinary))
    return found


def for_newcomer(tariff_id: int | None, agreed: list[Agreed], earlier: list[Stay]) -> int | None:
    """Swap a tariff that was agreed in one of the `earlier` stays for the ordinary one."""
    contracts = {contract.pk for stay in earlier for contract in stay.contracts}
    ordinary = (
        agreement.ordinary_id
        for agreement in agreed
        if agreement.tariff_id == tariff_id and agreement.contract_id in contracts
    )
    return next(ordinary, tariff_id)


def left_behind(stay: Stay, day: date) -> int | None:
    """The tariff that the next customer gets, when this stay's last day is `day`."""
    contract = stay.contract_on(day)
    tariff = contract.tariff_on(day)
    if tariff is None:
        return None
    key = for_newcomer(tariff.pk, agreed_at([contract.point_id])[contract.point_id], [stay])
    if key == tariff.pk and tariff.code in ORDINARY_TARIFFS:
        # It was loaded from a file, so its agreement is on paper.
        return Tariff.objects.get(code=ORDINARY_TARIFFS[tariff.code]).pk
    return key


def stays_before(contract: GridContract, stays: list[Stay]) -> list[Stay]:
    """List the stays that began before a contract, except one that the contract continues."""
    return [
        stay
        for stay in stays
        if stay.days.start < contract.start_date
        if stay.customer_id != contract.customer_id or stay.days.stop < contract.start_date
    ]
