"""Bringing our agreements in line with Elhub's contracts. Elhub's dates hold."""

from datetime import date, datetime

from django.db import transaction
from django.utils.translation import gettext as _

from billing.contracts.grid.models import Agreement
from billing.contracts.norgespris import letters, operations, queries
from billing.contracts.norgespris.models import Channel, ElhubContract, ElhubMessage, Order
from billing.contracts.norgespris.operations import Evidence
from billing.records.customers.queries import seller_of
from billing.records.customers.roles import Service
from billing.records.letters import operations as post
from billing.records.metering.models import MeteringPoint
from tariffs.core.models import covering, overlapping
from tariffs.errors import Refused
from tariffs.periods import DAY, Days, oslo_date
from tariffs.schemes import deadlines
from tariffs.schemes.queries import Calendar

COMPARED = ("meter_id", "start_date", "last_date", "cancelled_date")


def in_order(contracts: list[ElhubContract]) -> list[ElhubContract]:
    """Sort cancellations first, since they make room for the orders that followed them."""
    return sorted(contracts, key=lambda c: (c.cancelled_date is None, c.start_date))


@transaction.atomic
def take_in(given: ElhubContract, *, calendar: Calendar, now: datetime) -> str:
    """Create, cancel or re-date our agreement by Elhub's contract.

    Returns "new", "changed" or "same". Raises `Refused` for a contract that cannot be placed.
    """
    point = MeteringPoint.objects.filter(meter_id=given.meter_id).first()
    if point is None:
        cause = _("The metering point %(meter)s is not known. Load its customer first.")
        raise Refused(cause % {"meter": given.meter_id})
    operations.lock_points([point.pk])
    known = ElhubContract.objects.filter(elhub_id=given.elhub_id).first()
    if known and known.taken_in:
        older = known.updated_at and given.updated_at and given.updated_at < known.updated_at
        if older or all(getattr(known, name) == getattr(given, name) for name in COMPARED):
            return "same"
    given.pk = known.pk if known else None
    given.agreement = (known.agreement if known else None) or _match(point, given)
    outcome = "changed" if given.agreement else "new"
    if given.agreement is None:
        # One that was ordered and undone before we heard of it changes nothing here.
        if _days_in_force(given, calendar):
            given.agreement = _create(point, given, calendar, now)
    elif given.cancelled_date:
        _cancel(given.agreement, given, calendar, now)
    else:
        _align(given.agreement, given, now)
    given.taken_in, given.problem = True, ""
    given.save()
    return outcome


def keep_for_staff(given: ElhubContract, problem: Exception) -> None:
    """Store a contract that could not be placed, with the reason, so that staff see it."""
    values = {name: getattr(given, name) for name in (*COMPARED, "ordered_date", "updated_at")}
    values |= {"taken_in": False, "problem": str(problem)[:300]}
    ElhubContract.objects.update_or_create(elhub_id=given.elhub_id, defaults=values)


def _days(given: ElhubContract) -> Days:
    return Days(given.start_date, max(given.last_date, given.start_date) + DAY)


def _days_in_force(given: ElhubContract, calendar: Calendar) -> Days | None:
    """The days on which the contract gave Norgespris, or None if it was undone."""
    days, cancelled = _days(given), given.cancelled_date
    if cancelled is None:
        return days
    right = deadlines.right_to_cancel(cancelled, days, _deadline(given), calendar.changes())
    period = covering(calendar.periods, days.start)
    if right:
        return days.clip(days.start, right.ends)
    # Outside every deadline that we know of, only a shortened contract says where it ended.
    return days if period and days.stop < period.days.stop else None


def _deadline(given: ElhubContract) -> date:
    return max(given.start_date, given.ordered_date) + deadlines.TIME_TO_CANCEL


def _match(point: MeteringPoint, given: ElhubContract) -> Agreement | None:
    """Our own agreement that is the same as Elhub's contract, and is not linked to one yet."""
    unlinked = Agreement.objects.filter(point=point, in_elhub=None).order_by("pk")
    same_start = unlinked.filter(start_date=given.start_date)
    # We have cancelled it, and Elhub has not heard yet.
    if ours := same_start.filter(elhub_messages__action=ElhubMessage.Action.CANCEL).first():
        return ours
    if given.cancelled_date:
        return (
            same_start.filter(cancelled=False).exclude(order__date__gt=given.cancelled_date).first()
        )
    return unlinked.filter(overlapping(_days(given)), cancelled=False, cancellation=None).first()


def _require_room(point_id: int, days: Days, agreement: Agreement | None = None) -> None:
    others = Agreement.objects.filter(overlapping(days), point=point_id, cancelled=False)
    if other := others.exclude(pk=agreement.pk if agreement else 0).first():
        raise Refused(_("It overlaps the agreement for %(days)s.") % {"days": other.period_text})


def _create(
    point: MeteringPoint, given: ElhubContract, calendar: Calendar, now: datetime
) -> Agreement:
    days = _days_in_force(given, calendar) or _days(given)
    period = covering(calendar.periods, days.start)
    if period is None:
        raise Refused(_("No Norgespris period covers %(day)s.") % {"day": days.start})
    days = Days(days.start, min(days.stop, period.days.stop))
    _require_room(point.pk, days)
    agreement = Agreement.objects.create(
        point=point, period=period, start_date=days.start, stop_date=days.stop
    )
    contract = queries.contract_on(point.pk, given.ordered_date)
    evidence = Evidence(Channel.ELHUB, now, None, "Elhub", given.ordered_date)
    order = Order(agreement=agreement, cancel_until=_deadline(given), **evidence.fields())
    order.customer = contract.customer if contract else None
    price = calendar.price_on(days.start)
    # Old orders, as in a first load, were confirmed long ago.
    if contract and price and oslo_date(now) <= order.cancel_until:
        price_ore = queries.with_vat(price.price_ore, contract, days.start)
        orderable = queries.Orderable(contract, period, days, order.cancel_until, price_ore)
        order.letter = post.write(
            contract.customer,
            seller_of(Service.GRID),
            lambda: letters.order_receipt([orderable], given.ordered_date, None),
            now=now,
        )
    order.save()
    return agreement


def _cancel(agreement: Agreement, given: ElhubContract, calendar: Calendar, now: datetime) -> None:
    unsent = agreement.elhub_messages.exclude(state=ElhubMessage.State.SENT)
    ElhubMessage.objects.filter(pk__in=unsent.select_for_update(skip_locked=True)).update(
        state=ElhubMessage.State.DROPPED
    )
    if agreement.cancelled or hasattr(agreement, "cancellation"):
        return
    left = _days_in_force(given, calendar)
    operations.end(
        agreement,
        ends=left.stop if left else agreement.start_date,
        contract=queries.contract_on(agreement.point_id, oslo_date(now)),
        evidence=Evidence(Channel.ELHUB, now, None, "Elhub", given.cancelled_date),
    )


def _align(agreement: Agreement, given: ElhubContract, now: datetime) -> None:
    """Give our agreement Elhub's dates, and tell the customer."""
    if agreement.cancelled or hasattr(agreement, "cancellation"):
        return
    before, theirs = agreement.days, _days(given)
    days = theirs.clip(*agreement.period.days)
    if days is None:
        raise Refused(_("No Norgespris period covers %(day)s.") % {"day": theirs.start})
    if days == before:
        return
    _require_room(agreement.point_id, days, agreement)
    agreement.start_date, agreement.stop_date = days
    agreement.save()
    Order.objects.filter(agreement=agreement).update(cancel_until=_deadline(given))
    if contract := queries.contract_on(agreement.point_id, oslo_date(now)):
        seller = seller_of(Service.GRID)
        post.write(
            contract.customer, seller, lambda: letters.other_dates(agreement, before), now=now
        )
