"""Who holds a site from when to when. A stay is a customer's unbroken run of contracts there."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from datetime import date

from django.utils.translation import gettext_lazy as _

from billing.contracts.grid.models import OPEN, GridContract
from tariffs.grouping import grouped_by
from tariffs.periods import Days

# What `Stay.end_at` writes.
END_FIELDS = ("stop_date", "closed_until", "continues")

UNDONE = _(
    "This contract has been undone, and has no days. To give the site a customer, add a new grid "
    "contract."
)

# After any change of who holds some sites, each is called with them and the day of registration.
followers: list[Callable[[Collection[int], date], None]] = []


def tell_followers(point_ids: Collection[int], on: date) -> None:
    for follow in followers if point_ids else ():
        follow(point_ids, on)


@dataclass
class Stay:
    """One customer's unbroken run of contracts at a metering point."""

    # The contracts are in order. Last come any that a back-dated move-out has left without days.
    contracts: list[GridContract]

    @property
    def customer_id(self) -> int:
        return self.contracts[0].customer_id

    @property
    def last_contract(self) -> GridContract:
        return next(contract for contract in reversed(self.contracts) if contract.has_days)

    @property
    def days(self) -> Days:
        return Days(self.contracts[0].start_date, self.last_contract.days_held.stop)

    def holds(self, day: date) -> bool:
        return self.days.start <= day < self.days.stop

    def contract_on(self, day: date) -> GridContract:
        """Give the contract that holds this day, closed or not, or else the nearest."""
        begun = [c for c in self.contracts if c.has_days and c.start_date <= day]
        return begun[-1] if begun else self.contracts[0]

    def end_at(self, stop: date) -> list[GridContract]:
        """Fit the contracts to another end, and return those that changed, unsaved.

        Nothing is deleted, so a later end brings back closures and reopenings.
        """
        changed = []
        for index, contract in enumerate(self.contracts):
            following = self.contracts[index + 1 : index + 2]
            until = min(stop, following[0].start_date) if following else stop
            before = contract.stop_date, contract.closed_until
            contract.hold_until(max(until, contract.start_date))
            if index and not contract.has_days:
                contract.continues = self.contracts[index - 1]
            if before != (contract.stop_date, contract.closed_until):
                changed.append(contract)
        return changed


# Each is called with a stay that was entered by mistake, just before it loses its days.
undoers: list[Callable[[Stay], None]] = []


def stays_among(contracts: Sequence[GridContract]) -> list[Stay]:
    """Sort one metering point's contracts into stays, in order."""
    stays: list[Stay] = []
    for contract in sorted((c for c in contracts if c.has_days), key=lambda c: c.start_date):
        goes_on = contract.customer_id, contract.start_date
        if stays and (stays[-1].customer_id, stays[-1].days.stop) == goes_on:
            stays[-1].contracts.append(contract)
        else:
            stays.append(Stay([contract]))
    for stay in stays:
        stay.contracts += continuations(stay.contracts[-1], contracts)
    return stays


def continuations(contract: GridContract, contracts: Sequence[GridContract]) -> list[GridContract]:
    """List the reopenings that follow a contract, and then those left without days."""
    following = [
        other
        for other in contracts
        if contract.pk and other.continues_id == contract.pk
        if not other.has_days or other.start_date == contract.closed_until
    ]
    if not following:
        return []
    latest = max(following, key=lambda other: (other.has_days, other.pk))
    return [latest, *continuations(latest, contracts)]


def end_closure_for(contract: GridContract, others: Sequence[GridContract]) -> GridContract | None:
    """End the closure that a new contract begins in, since a closed site is free to take.

    Returns the closed contract, changed and unsaved.
    """
    for other in others:
        reopens = other.closed_until is not None and other.pk == contract.continues_id
        if other.is_closed_on(contract.start_date) or (
            reopens and other.days.stop <= contract.start_date
        ):
            other.hold_until(contract.start_date)
            if other.customer_id == contract.customer_id:
                contract.continues = other
            return other
    return None


def next_start(stays: list[Stay], stay: Stay) -> date:
    """The day on which the stay after this one begins."""
    return min((s.days.start for s in stays if s.days.start > stay.days.start), default=OPEN)


class Stays:
    """The stays at some metering points, read in one query."""

    def __init__(self, point_ids: Collection[int]) -> None:
        self._contracts = grouped_by("point_id", GridContract.objects.filter(point__in=point_ids))

    def at(self, point_id: int) -> list[Stay]:
        return stays_among(self._contracts[point_id])

    def of(self, customer_id: int, point_id: int) -> list[Days]:
        """List the days of a customer's stays at a site, in order. An open end is `date.max`."""
        return [stay.days for stay in self.at(point_id) if stay.customer_id == customer_id]

    def around(self, contract: GridContract) -> Stay | None:
        """Find the stay that a contract is part of. An undone move-in has none."""
        return next((s for s in self.at(contract.point_id) if contract in s.contracts), None)


def held_days(contract: GridContract) -> Days:
    """The days of the whole stay that a contract is part of."""
    stay = Stays([contract.point_id]).around(contract)
    return stay.days if stay else contract.days_held
