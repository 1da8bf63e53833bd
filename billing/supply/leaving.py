"""The ways in which a supply ends."""

from collections.abc import Sequence
from datetime import date, datetime, timedelta
from functools import partial
from typing import Any, cast

from django.db import models, transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.customers.models import Customer
from billing.customers.queries import seller_of
from billing.metering.models import Direction
from billing.supply import exits, letters
from billing.supply.exits import Cost, Leaving
from billing.supply.models import Event, PowerContract, Supply
from tariffs import formats
from tariffs.core.models import in_force
from tariffs.core.staff import Service
from tariffs.errors import Refused
from tariffs.periods import DAY, Month, oslo_date

TWO_WEEKS = timedelta(days=14)


def locked(supply: Supply) -> Supply:
    return Supply.objects.select_for_update(no_key=True).get(pk=supply.pk)


def require_notice(start: date, earliest: date) -> None:
    if start < earliest:
        raise Refused(
            _("That is too little notice. The earliest day is %(day)s.")
            % {"day": formats.day(earliest)}
        )


def leave_products(supply: Supply, leaving: Leaving) -> Cost:
    cost = exits.cost_of(supply, leaving)
    exits.charge(supply, leaving, cost)
    kept = cost.settled_until or leaving.stop_date
    supply.products.filter(start_date__gte=kept).delete()
    supply.products.exclude(stop_date__lte=kept).update(stop_date=kept)
    return cost


def with_export(supplies: Sequence[Supply]) -> list[Supply]:
    """Export cannot go on without the site's consumption."""
    points = {s.point_id for s in supplies if s.direction == Direction.CONSUMPTION}
    exports = Supply.objects.filter(
        point__in=points,
        direction=Direction.PRODUCTION,
        stop_date=None,
        customer=supplies[0].customer,
    )
    return list(dict.fromkeys([*supplies, *exports]))


def check_end(supply: Supply, stop_date: date) -> None:
    if not supply.start_date < stop_date < supply.days.stop or supply.settled_until:
        cause = _("%(site)s is supplied %(days)s. Choose a last day within that.")
        raise Refused(cause % {"site": supply, "days": supply.period_text})


@transaction.atomic
def end(supplies: Sequence[Supply], leaving: Leaving, *, now: datetime, reason: str = "") -> None:
    for supply in map(locked, with_export(supplies)):
        check_end(supply, leaving.stop_date)
        cost = leave_products(supply, leaving)
        supply.stop_date, supply.settled_until = leaving.stop_date, cost.settled_until
        supply.end_reported = False
        supply.save()
        letters.send(supply.contract, partial(letters.ending, supply, cost, reason), now)


@transaction.atomic
def warn(contract: PowerContract, *, deadline: date, reason: str, now: datetime) -> None:
    require_notice(deadline, oslo_date(now) + DAY)
    Event.objects.create(contract=contract, kind=Event.Kind.WARNING, date=deadline, text=reason)
    letters.send(contract, lambda: letters.warning(contract, deadline, reason), now)


class Ground(models.TextChoices):
    NOTICE = "notice", gettext_lazy("The customer's signatory has given notice")
    BREACH = "breach", gettext_lazy("The customer ends it for our material breach")
    CAUSE = "cause", gettext_lazy("We end it for cause, after a warning")
    INSOLVENCY = "insolvency", gettext_lazy("We end it at once, for insolvency or sanctions")


def leaving_on(
    contract: PowerContract, ground: str, *, stop_date: date, registered: date, settle_monthly: bool
) -> Leaving:
    if ground == Ground.BREACH:
        require_notice(stop_date, registered + TWO_WEEKS)
    passed = contract.events.filter(kind=Event.Kind.WARNING, date__lt=min(registered, stop_date))
    if ground == Ground.CAUSE and not passed.exists():
        raise Refused(_("The customer must first have had a warning whose deadline has passed."))
    breach = ground == Ground.BREACH
    return Leaving(
        stop_date, registered, waives_fees=breach, settle_monthly=settle_monthly or breach
    )


@transaction.atomic
def end_hedge(supply: Supply, *, start_date: date, now: datetime) -> None:
    """The supplier ends the hedge, and the site goes on at spot."""
    supply, today = locked(supply), oslo_date(now)
    require_notice(start_date, today + TWO_WEEKS)
    cost = leave_products(supply, Leaving(start_date, today, ends_supply=False, waives_fees=True))
    letters.send(
        supply.contract,
        lambda: letters.with_cost(letters.site(_("Your hedge ends"), supply, start_date), cost),
        now,
    )


@transaction.atomic
def transfer(
    contract: PowerContract, *, to: Customer, start_date: date, consent: str, now: datetime
) -> PowerContract:
    """The new company takes over the sites with their products, prices and binding."""
    running = [locked(supply) for supply in contract.sites.exclude(stop_date__lte=start_date)]
    if not running or to == contract.customer:
        raise Refused(_("There is nothing to transfer to that customer from that day."))
    new = PowerContract.objects.get(pk=contract.pk)
    new.pk, new.customer, new.signed_date, new.signatory = None, to, oslo_date(now), ""
    new.save()
    to.sellers.add(seller_of(Service.SUPPLY))
    for supply in running:
        check_end(supply, start_date)
        if not to.grid_contracts.filter(in_force(start_date), point=supply.point).exists():
            raise Refused(
                _("The metering point is not registered on this customer for those days.")
            )
        _hand_over(supply, new, start_date)
    for side in (contract, new):
        Event.objects.create(
            contract=side,
            kind=Event.Kind.TRANSFER,
            date=start_date,
            text=f"{contract.customer} → {to}",
            attachment=consent,
        )
    letters.send(new, lambda: letters.contract(new), now)
    return new


def _hand_over(supply: Supply, contract: PowerContract, start: date) -> None:
    first_price = supply.price_on(start)
    parts = [
        *supply.products.exclude(stop_date__lte=start),
        *supply.add_ons.exclude(stop_date__lte=start),
        *supply.prices.filter(start_date__gte=first_price.start_date if first_price else start),
        *supply.hedges.filter(month__gte=Month.of(start).start),
    ]
    Supply.objects.filter(pk=supply.pk).update(stop_date=start, end_reported=False)
    supply.pk, supply.start_date, supply.start_reported = None, start, False
    supply.contract, supply.customer = contract, contract.customer
    supply.save()
    for part in cast(list[Any], parts):
        part.pk, part.supply = None, supply
        if hasattr(part, "start_date"):
            part.start_date = max(part.start_date, start)
        part.save()
