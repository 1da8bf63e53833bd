from datetime import date
from typing import Any

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from billing.customers.models import Customer, Seller
from billing.grid.models import GridContract, HomesReport
from billing.grid.stays import END_FIELDS, Stay, Stays, next_start, tell_followers
from billing.metering.models import MeteringPoint
from tariffs import formats
from tariffs.core.database import lock_named
from tariffs.core.staff import Service
from tariffs.errors import Refused
from tariffs.grid.models import Tariff
from tariffs.periods import DAY


def service_of(contract: GridContract) -> str:
    """A site in another company's grid is only here because the supplier serves it."""
    return Service.GRID if contract.tariff_id else Service.SUPPLY


def link_to_seller(contract: GridContract) -> None:
    contract.customer.sellers.add(*Seller.objects.filter(service=service_of(contract)))


@transaction.atomic
def move_out_of(point: MeteringPoint, *, stop_date: date, on: date) -> GridContract:
    """End the stay that holds the day before `stop_date`, or else the latest one before that.

    Returns the stay's last contract. `on` is the day of registration.
    """
    begun = [stay for stay in _locked_stays(point.pk) if stay.days.start < stop_date]
    if not begun:
        raise Refused(
            _("Nobody had this site on or before %(day)s.") % {"day": formats.day(stop_date - DAY)}
        )
    return move_out(begun[-1].contracts[0], stop_date=stop_date, on=on)


@transaction.atomic
def move_out(contract: GridContract, *, stop_date: date, on: date | None = None) -> GridContract:
    """End the whole stay that a contract is part of, or move its end. OPEN takes the end away."""
    stays = _locked_stays(contract.point_id)
    stay = _stay_with(contract, stays)
    if _end(stay, stays, stop_date):
        _tell(contract.point_id, on)
    return stay.last_contract


@transaction.atomic
def close(contract: GridContract, *, start_date: date, on: date | None = None) -> None:
    """End a contract by closing the site, or move that day. The customer still holds the site."""
    stay = _stay_with(contract, _locked_stays(contract.point_id))
    contract = stay.contracts[stay.contracts.index(contract)]
    if not contract.start_date < start_date < contract.held.stop:
        raise Refused(_("The day must be within your contract, and after its first day."))
    until, contract.closed_date = contract.held.stop, start_date
    contract.hold_until(until)
    contract.save()
    _tell(contract.point_id, on)


def _locked_stays(point_id: int) -> list[Stay]:
    lock_named("register")
    return Stays([point_id]).at(point_id)


def _stay_with(contract: GridContract, stays: list[Stay]) -> Stay:
    stay = next((stay for stay in stays if contract in stay.contracts), None)
    if stay is None:
        raise Refused(_("This contract was undone by an earlier move-out."))
    return stay


def _end(stay: Stay, stays: list[Stay], stop_date: date) -> bool:
    """Returns whether anything changed."""
    if stop_date <= stay.days.start:
        raise Refused(
            _("The contract began on %(day)s, and cannot end before.")
            % {"day": formats.day(stay.days.start)}
        )
    if stop_date > (following := next_start(stays, stay)):
        raise Refused(_("The next customer moves in on %(day)s.") % {"day": formats.day(following)})
    changed = stay.end_at(stop_date)
    for contract in changed:
        contract.save(update_fields=END_FIELDS)
    return bool(changed)


def _tell(point_id: int, on: date | None) -> None:
    tell_followers([point_id], on or timezone.localdate())


@transaction.atomic
def move_in(
    previous: GridContract, *, customer: Customer, start_date: date, use: str
) -> GridContract:
    """Hand a site on. The previous contract ends the day before, unless it ended earlier."""
    previous.refresh_from_db()
    if previous.held.stop > start_date:
        move_out(previous, stop_date=start_date)
    if GridContract.objects.filter(point=previous.point, start_date__gt=previous.start_date):
        raise Refused(_("Someone has moved in after this contract. Start from theirs."))
    contract = GridContract.objects.create(
        customer=customer,
        point=previous.point,
        use=use,
        tariff=previous.tariff_on(start_date),
        start_date=start_date,
    )
    link_to_seller(contract)
    _tell(contract.point_id, None)
    return contract


@transaction.atomic
def report_homes(contract: GridContract, *, start_date: date, **values: Any) -> None:
    HomesReport.objects.update_or_create(contract=contract, start_date=start_date, defaults=values)


def change_tariff(contract: GridContract, tariff: Tariff, *, start_date: date) -> None:
    if not contract.covers(start_date):
        raise Refused(_("The day must be within your contract."))
    contract.tariff_changes.update_or_create(start_date=start_date, defaults={"tariff": tariff})
