"""Handing a contract on to another company, with written consent (power terms § 5)."""

from datetime import date, datetime

from django.db import transaction
from django.utils.translation import gettext as _

from billing.contracts.grid.stays import Stay, Stays
from billing.contracts.supply import letters
from billing.contracts.supply.models import Event, Exit, PowerContract, Supply
from billing.contracts.supply.operations import leaving, supply_days
from billing.contracts.supply.queries import hedge_days
from billing.records.customers.models import Customer
from billing.records.customers.queries import seller_of
from billing.records.customers.roles import Service
from tariffs import formats
from tariffs.errors import Refused
from tariffs.periods import Days, oslo_date


@transaction.atomic
def transfer(
    contract: PowerContract, *, to: Customer, start_date: date, consent: str, now: datetime
) -> PowerContract:
    """Give the new company a contract with the same sites, products, prices and binding.

    The sites must have been moved to it first, and that move then no longer counts as a leaving. A
    supply that was to begin later begins on its own day, if the new company then has the site.
    Raises `Refused` if a running site has not changed hands on that day.
    """
    supplies = [leaving.locked(supply) for supply in contract.sites.order_by("pk")]
    stays = Stays({supply.point_id for supply in supplies})
    running = [supply for supply in supplies if _goes_along(supply, to, start_date, stays)]
    if not running or to == contract.customer:
        raise Refused(_("There is nothing to transfer to that customer from that day."))
    new = PowerContract.objects.get(pk=contract.pk)
    new.pk, new.customer, new.signed_date, new.signatory = None, to, oslo_date(now), ""
    new.save()
    to.sellers.add(seller_of(Service.SUPPLY))
    for supply in running:
        _hand_over(supply, new, start_date, stays)
    supply_days.follow({supply.point_id for supply in running}, oslo_date(now))
    for side in (contract, new):
        Event.objects.create(
            contract=side,
            kind=Event.Kind.TRANSFER,
            date=start_date,
            text=f"{contract.customer} → {to}",
            attachment=consent,
        )
    letters.send(contract, lambda: letters.transferred(contract, to, running, start_date), now)
    letters.send(new, lambda: letters.taken_over(new, contract.customer, start_date), now)
    return new


def _goes_along(supply: Supply, to: Customer, day: date, stays: Stays) -> bool:
    """Whether the supply would have run on this day or later, had the site not changed hands."""
    first = max(day, supply.start_date)
    noticed = supply.exits.filter(kind=Exit.Kind.NOTICE, stop_date__lte=first).exists()
    ran_out = first >= (supply.agreed_stop_date or date.max)
    if noticed or ran_out or hedge_days.handed_on_date(supply) or supply.is_void:
        return False
    if supply.has_days:
        return day <= supply.days.stop
    # A move-out came before its first day. It is revived only for a company that has the site.
    return _stay_on(supply.start_date, supply, to, stays) is not None


def _stay_on(day: date, supply: Supply, customer: Customer, stays: Stays) -> Stay | None:
    own = (stay for stay in stays.at(supply.point_id) if stay.customer_id == customer.pk)
    return next((stay for stay in own if stay.holds(day)), None)


def _hand_over(supply: Supply, contract: PowerContract, day: date, stays: Stays) -> None:
    start = max(day, supply.start_date)
    stay = _stay_on(start, supply, contract.customer, stays)
    if stay is None:
        cause = _("%(site)s is not registered on the new customer on %(day)s.")
        raise Refused(cause % {"site": supply, "day": formats.day(start)})
    if max(stay.days.start, supply.start_date) != start:
        cause = _("%(site)s changes hands on %(day)s. A transfer begins on that day.")
        raise Refused(cause % {"site": supply, "day": formats.day(stay.days.start)})
    days = Days(start, supply.agreed_stop_date or date.max)
    buyers = supply.point.supplies.filter(direction=supply.direction, customer=contract.customer)
    if other := next((other for other in buyers if other.within(days)), None):
        raise Refused(_("It overlaps the supply for %(days)s.") % {"days": other.period_text})
    # The new supply has no days until `supply_days.follow` gives it them.
    successor = Supply.objects.create(
        contract=contract,
        customer=contract.customer,
        point=supply.point,
        direction=supply.direction,
        site=stay.contract_on(start),
        continues=supply,
        start_date=start,
        stop_date=start,
        agreed_start_date=start,
        agreed_stop_date=supply.agreed_stop_date,
    )
    supply_days.copy_agreed(supply, successor, Days(start, date.max))
    for hedge in supply.hedges.all():
        hedge.pk, hedge.supply = None, successor
        hedge.save()
    supply.exits.filter(kind=Exit.Kind.NOTICE).update(supply=successor)
