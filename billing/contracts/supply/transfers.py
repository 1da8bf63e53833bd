"""Handing a contract on to another company, with written consent (§ 5)."""

from datetime import date, datetime

from django.db import transaction
from django.utils.translation import gettext as _

from billing.contracts.grid.stays import Stays
from billing.contracts.supply import leaving, letters, spans
from billing.contracts.supply.models import (
    AddOn,
    Event,
    Exit,
    PowerContract,
    ProductPeriod,
    SitePrice,
    Supply,
)
from billing.records.customers.models import Customer
from billing.records.customers.queries import seller_of
from billing.records.customers.roles import Service
from tariffs import formats
from tariffs.errors import Refused
from tariffs.periods import oslo_date


@transaction.atomic
def transfer(
    contract: PowerContract, *, to: Customer, start_date: date, consent: str, now: datetime
) -> PowerContract:
    """The new company takes over the sites with their products, prices and binding.

    The sites must have been moved to it first. That move then no longer counts as a leaving.
    """
    supplies = map(leaving.locked, contract.sites.filter(successor=None).order_by("pk"))
    running = [supply for supply in supplies if _runs_up_to(supply, start_date)]
    if not running or to == contract.customer:
        raise Refused(_("There is nothing to transfer to that customer from that day."))
    new = PowerContract.objects.get(pk=contract.pk)
    new.pk, new.customer, new.signed_date, new.signatory = None, to, oslo_date(now), ""
    new.save()
    to.sellers.add(seller_of(Service.SUPPLY))
    points = {supply.point_id for supply in running}
    stays = Stays(points)
    for supply in running:
        _hand_over(supply, new, start_date, stays)
    spans.follow(points, oslo_date(now))
    for side in (contract, new):
        Event.objects.create(
            contract=side,
            kind=Event.Kind.TRANSFER,
            date=start_date,
            text=f"{contract.customer} → {to}",
            attachment=consent,
        )
    letters.send(contract, lambda: letters.transferred(contract, to, running, start_date), now)
    letters.send(new, lambda: letters.contract(new), now)
    return new


def _runs_up_to(supply: Supply, day: date) -> bool:
    """It would have gone on that day, but for the move."""
    noticed = supply.exits.filter(kind=Exit.Kind.NOTICE, stop_date__lte=day).exists()
    agreed = supply.agreed_stop_date or date.max
    return not noticed and day < agreed and day <= supply.days.stop


def _hand_over(supply: Supply, contract: PowerContract, start: date, stays: Stays) -> None:
    own = (s for s in stays.at(supply.point_id) if s.customer_id == contract.customer_id)
    stay = next((stay for stay in own if stay.holds(start)), None)
    if stay is None:
        raise Refused(_("The metering point is not registered on this customer for those days."))
    if stay.days.start != start or start <= supply.start_date:
        cause = _("%(site)s changes hands on %(day)s. A transfer begins on that day.")
        raise Refused(cause % {"site": supply, "day": formats.day(stay.days.start)})
    later = supply.point.supplies.filter(direction=supply.direction, customer=contract.customer)
    if other := later.exclude(stop_date__lte=start).first():
        raise Refused(_("It overlaps the supply for %(days)s.") % {"days": other.period_text})
    # It has no days until `spans.follow` gives it them.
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
    first_price = supply.price_on(start)
    parts: list[ProductPeriod | AddOn | SitePrice] = [
        *supply.products.exclude(stop_date__lte=start),
        *supply.add_ons.exclude(stop_date__lte=start),
        *supply.prices.filter(start_date__gte=first_price.start_date if first_price else start),
    ]
    for part in parts:
        part.pk, part.supply, part.start_date = None, successor, max(part.start_date, start)
        part.save()
    for hedge in supply.hedges.all():
        hedge.pk, hedge.supply = None, successor
        hedge.save()
    supply.exits.filter(kind=Exit.Kind.NOTICE).update(supply=successor)
