"""Moving in and out, closing and reopening, and changing a contract's facts.

Each change of who holds a site ends by telling `stays.followers`, such as the power supply. `on` is
the day of registration, and today where it is left out.
"""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import date
from decimal import Decimal

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from billing.contracts.grid import flexible_tariffs, homes
from billing.contracts.grid.models import GridContract, HomesReport
from billing.contracts.grid.stays import (
    END_FIELDS,
    UNDONE,
    Stay,
    Stays,
    continuations,
    end_closure_for,
    next_start,
    tell_followers,
    undoers,
)
from billing.contracts.grid.timelines import HANDED_ON, StayTimeline, Timeline
from billing.records.customers.models import Customer, Seller
from billing.records.customers.roles import Service
from billing.records.metering.models import POINT_FACTS, MeteringPoint
from tariffs import formats
from tariffs.core.locks import lock_named
from tariffs.errors import Refused
from tariffs.grid.models import Tariff
from tariffs.periods import DAY


def service_of(contract: GridContract) -> str:
    """Name the service that a contract belongs to. A site in another grid is the supplier's."""
    return Service.GRID if contract.tariff_id else Service.SUPPLY


def link_to_seller(contract: GridContract) -> None:
    """Make the contract's customer a customer of the seller that it belongs to."""
    contract.customer.sellers.add(*Seller.objects.filter(service=service_of(contract)))


@transaction.atomic
def move_out_of(point: MeteringPoint, *, stop_date: date, on: date) -> GridContract:
    """End the stay that holds the day before `stop_date`, or else the latest before that.

    Returns the stay's last contract. Raises `Refused` if nobody had the site by then.
    """
    begun = [stay for stay in _locked_stays(point.pk) if stay.days.start < stop_date]
    if not begun:
        raise Refused(
            _("Nobody had this site on or before %(day)s.") % {"day": formats.day(stop_date - DAY)}
        )
    return move_out(begun[-1].contracts[0], stop_date=stop_date, on=on)


@transaction.atomic
def move_out(contract: GridContract, *, stop_date: date, on: date | None = None) -> GridContract:
    """End the whole stay that a contract is part of, or move its end. OPEN takes the end away.

    Raises `Refused` if the stay would have no days, or reach into the next customer's.
    """
    stays = _locked_stays(contract.point_id)
    stay = _stay_with(contract, stays)
    if _end(stay, stays, stop_date):
        _tell(contract.point_id, on)
    return stay.last_contract


@transaction.atomic
def move_in(
    previous: GridContract,
    *,
    customer: Customer,
    start_date: date,
    use: str,
    on: date | None = None,
) -> GridContract:
    """Hand a site on. The previous stay ends the day before, unless it ended earlier.

    The new customer gets the site's ordinary tariff, and nothing else of the previous one's. Raises
    `Refused` if the previous stay is not the site's last, or is this customer's own.
    """
    stays = _locked_stays(previous.point_id)
    stay = _stay_with(previous, stays)
    if stay is not stays[-1]:
        raise Refused(_("Someone has moved in after this contract. Start from theirs."))
    if customer.pk == stay.customer_id and start_date <= stay.days.stop:
        raise Refused(
            _("This customer has the site already. Change its facts or its last day, or reopen it.")
        )
    if stay.days.stop > start_date:
        _end(stay, stays, start_date)
    tariff_id = flexible_tariffs.left_behind(stay, stay.days.last)
    contract = GridContract.objects.create(
        customer=customer, point=previous.point, use=use, tariff_id=tariff_id, start_date=start_date
    )
    link_to_seller(contract)
    _tell(contract.point_id, on)
    return contract


@transaction.atomic
def undo_move_in(contract: GridContract, *, give_back: bool, on: date | None = None) -> None:
    """Take all days from the stay that a contract is part of. The next run refunds what is billed.

    With `give_back`, the stay that ended as this one began goes on through those days. Raises
    `Refused` if there is no such stay.
    """
    stays = _locked_stays(contract.point_id)
    stay = _stay_with(contract, stays)
    start, stop = stay.days
    former = next((other for other in stays if other.days.stop == start), None)
    if give_back and former is None:
        raise Refused(_("Nobody had this site on the day before, so nobody can get the days back."))
    for undo in undoers:
        undo(stay)
    for undone in stay.end_at(start):
        undone.save(update_fields=END_FIELDS)
    if give_back and former:
        _end(former, [other for other in stays if other is not stay], stop)
    _tell(contract.point_id, on)


@transaction.atomic
def close(contract: GridContract, *, start_date: date, on: date | None = None) -> None:
    """End a contract by closing the site, or move that day. The customer still holds the site.

    Raises `Refused` for a day that is not within the contract, after its first.
    """
    contract = _as_stored(contract)
    if not contract.start_date < start_date < contract.days_held.stop:
        raise Refused(_("The day must be within the contract period, and after its first day."))
    until, contract.closed_date = contract.days_held.stop, start_date
    contract.hold_until(until)
    contract.save()
    _tell(contract.point_id, on)


@transaction.atomic
def reopen(closed: GridContract, *, start_date: date, on: date | None = None) -> GridContract:
    """Go on with a closed site's stay in a new contract, with the tariff and facts that it had.

    Raises `Refused` unless the site is closed on that day, and was closed before it.
    """
    closed = _as_stored(closed)
    if not closed.is_closed_on(start_date) or start_date == closed.closed_date:
        raise Refused(
            _("A site is reopened after the day it was closed, while the customer has it.")
        )
    timeline = Timeline.read(closed)
    contract = GridContract(
        customer=closed.customer,
        point=closed.point,
        start_date=start_date,
        **{name: timeline.on(name, start_date) for name in HANDED_ON},
    )
    contract.hold_until(closed.days_held.stop)
    _store(contract)
    closed.changes.filter(start_date__gt=start_date).update(contract=contract)
    closed.tariff_changes.filter(start_date__gt=start_date).update(contract=contract)
    _tell(contract.point_id, on)
    return contract


@transaction.atomic
def move_reopening(closed: GridContract, reopened: GridContract, *, start_date: date) -> None:
    """Mend the day on which a site was reopened. Tariffs and facts keep their own dates."""
    timeline = timeline_from(_as_stored(closed))
    timeline.move_reopening(start_date)
    timeline.save()
    reopened = _as_stored(reopened)
    reopened.start_date = start_date
    save_contract(reopened)


@transaction.atomic
def save_contract(contract: GridContract, *, on: date | None = None) -> None:
    """Store a contract that staff have added or edited. Raises `Refused` on an overlap."""
    stays = _locked_stays(contract.point_id)
    stored = GridContract.objects.filter(pk=contract.pk).first()
    if stored is None:
        _give_newcomers_tariff(contract, stays)
        _store(contract)
    elif (stored.customer_id, stored.point_id) != (contract.customer_id, contract.point_id):
        if stored.closed_date or stored.continues_id or stored.flexible.exists():
            raise Refused(_("A contract that has been closed or has flexible load stays its own."))
        _give_newcomers_tariff(contract, stays)
        _store(contract)
    elif stored.days != contract.days:
        with handing_on(contract):
            _move_days(contract, stored, _stay_with(stored, stays))
    else:
        with handing_on(contract):
            contract.save()
        link_to_seller(contract)
        return
    link_to_seller(contract)
    tell_followers({contract.point_id, (stored or contract).point_id}, on or timezone.localdate())


def _move_days(contract: GridContract, stored: GridContract, stay: Stay) -> None:
    stop = contract.days.stop
    if not stored.has_days or (stored.closed_until and stop != stored.days.stop):
        raise Refused(_("Use “Move out”, or mend the days under closed sites."))
    if stored.flexible.filter(start_date__lt=contract.start_date).exists():
        raise Refused(_("The flexible-load agreement began before that day."))
    if stop == stored.days.stop:
        _store(contract)
    elif stored == stay.last_contract and stored != stay.contracts[-1]:
        # A later end may bring back the contracts that an earlier one undid.
        contract.stop_date = stored.stop_date
        _store(contract)
        stays = _locked_stays(contract.point_id)
        _end(_stay_with(contract, stays), stays, stop)
    else:
        contract.hold_until(stop)
        _store(contract)


def _give_newcomers_tariff(contract: GridContract, stays: list[Stay]) -> None:
    agreed = flexible_tariffs.agreed_at([contract.point_id])[contract.point_id]
    earlier = flexible_tariffs.stays_before(contract, stays)
    contract.tariff_id = flexible_tariffs.for_newcomer(contract.tariff_id, agreed, earlier)


def _store(contract: GridContract) -> None:
    """Save it where the site is free, or closed. Raises `Refused` where someone has it."""
    at_site = GridContract.objects.filter(point=contract.point_id).with_days()
    others = [other for other in at_site if other != contract]
    closed = end_closure_for(contract, others)
    if any(other.days_held.clip(*contract.days_held) for other in others):
        raise Refused(_("This period overlaps another. End the other one first."))
    # Whichever of the two gives up days is saved first.
    if closed and at_site.filter(pk=closed.pk, closed_until__gt=contract.start_date).exists():
        closed.save(update_fields=END_FIELDS)
    contract.save()
    if closed:
        closed.save(update_fields=END_FIELDS)


def _locked_stays(point_id: int) -> list[Stay]:
    lock_named("register")
    return Stays([point_id]).at(point_id)


def _as_stored(contract: GridContract) -> GridContract:
    lock_named("register")
    return GridContract.objects.get(pk=contract.pk)


def _stay_with(contract: GridContract, stays: list[Stay]) -> Stay:
    stay = next((stay for stay in stays if contract in stay.contracts), None)
    if stay is None:
        raise Refused(str(UNDONE))
    return stay


def _end(stay: Stay, stays: list[Stay], stop_date: date) -> bool:
    """Give a stay another end, and return whether anything changed."""
    if stop_date <= stay.days.start:
        raise Refused(
            _("The contract began on %(day)s, and cannot end before. Undo a mistaken move-in.")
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
def report_homes(
    contract: GridContract,
    *,
    start_date: date,
    dwellings: int,
    holiday_homes: int,
    other_use_percent: Decimal,
    addresses: str | None = None,
    fuse_amperes: int | None = None,
    on: date | None = None,
) -> None:
    """Store a customer's report of what lies behind a shared meter from a day.

    Only a farm grid gives addresses and a fuse. Raises `Refused` if the day is too far back, or
    the addresses are not one for each home.
    """
    homes.check_first_day(contract, start_date, on or timezone.localdate())
    homes.check_addresses(addresses or "", dwellings + holiday_homes)
    stated = {
        "dwellings": dwellings,
        "holiday_homes": holiday_homes,
        "other_use_percent": other_use_percent,
        "addresses": addresses,
        "fuse_amperes": fuse_amperes,
    }
    given = {name: value for name, value in stated.items() if value is not None}
    HomesReport.objects.update_or_create(contract=contract, start_date=start_date, defaults=given)


@transaction.atomic
def change_tariff(contract: GridContract, tariff: Tariff, *, start_date: date) -> None:
    """Put a stay on another tariff from a day, as `change_facts` does."""
    change_facts(contract, {"tariff_id": tariff.pk}, start_date=start_date)


@transaction.atomic
def change_facts(contract: GridContract, values: Mapping[str, object], *, start_date: date) -> None:
    """Change facts from a day until the next change of each. Billed days are corrected.

    The names are those in `CONTRACT_FACTS` and `POINT_FACTS`, and `tariff_id`. Raises `Refused` if
    there are none, or if the day is outside the contract's stay.
    """
    if not values:
        raise Refused(_("Fill in what changes on this day."))
    stay = _stay_with(contract, _locked_stays(contract.point_id))
    if not stay.holds(start_date):
        raise Refused(_("The day must be within the contract period."))
    timeline = timeline_from(stay.contract_on(start_date))
    site = Timeline.read(MeteringPoint.objects.get(pk=contract.point_id))
    for name, value in values.items():
        (site if name in POINT_FACTS else timeline).set_from(name, value, start_date)
    timeline.save()
    site.save()


@transaction.atomic
def approve_permanent_home(contract: GridContract, *, start_date: date) -> None:
    """Count a holiday home as a household from a day (Norgespris regulation § 18)."""
    stay = _stay_with(contract, _locked_stays(contract.point_id))
    earlier = stay.contracts[: stay.contracts.index(contract) + 1]
    for own in (own for own in earlier if own.days_held.stop > start_date or own == contract):
        timeline = timeline_from(own)
        timeline.set_undated("permanent_home_date", start_date)
        timeline.save()


def timeline_from(contract: GridContract) -> StayTimeline:
    """Read a contract's stored facts and tariffs, together with those of its reopenings."""
    at_site = list(GridContract.objects.filter(point=contract.point_id))
    stored = at_site[at_site.index(contract)]
    return StayTimeline.read([stored, *continuations(stored, at_site)])


@contextmanager
def handing_on(contract: GridContract) -> Iterator[None]:
    """Wrap a direct edit of a contract or its dated rows, so that its reopenings follow it."""
    with transaction.atomic():
        before = timeline_from(_as_stored(contract)).handed_on()
        yield
        timeline = timeline_from(contract)
        timeline.hand_on(before)
        timeline.save()
