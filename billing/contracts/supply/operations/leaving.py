"""Ending a supply or its hedge: by notice, by a move-out, or by the supplier."""

from collections.abc import Collection, Sequence
from datetime import date, datetime, timedelta
from functools import partial

from django.db import models, transaction
from django.db.models import F
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.contracts.grid.stays import Stays
from billing.contracts.supply import letters
from billing.contracts.supply.charges.exit_costs import ExitCost
from billing.contracts.supply.models import Event, Exit, PowerContract, Supply
from billing.contracts.supply.operations import exits, supply_days, void_transfers
from billing.contracts.supply.operations.exits import Leaving
from billing.output import previews
from billing.records.customers.queries import seller_of
from billing.records.customers.roles import Service
from billing.records.metering.models import Direction, MeteringPoint
from tariffs import formats
from tariffs.core.locks import lock_billing
from tariffs.errors import Refused
from tariffs.periods import DAY, add_months, midnight, oslo_date

TWO_WEEKS = timedelta(days=14)
FURTHEST_MONTHS = 24


def locked(supply: Supply) -> Supply:
    """Read and lock the supply once no bill run is in flight, so that what is billed is known."""
    lock_billing()
    return Supply.objects.select_for_update(no_key=True).get(pk=supply.pk)


def require_notice(start: date, earliest: date) -> None:
    """Raise `Refused` if a change begins before the earliest day that its notice allows."""
    if start < earliest:
        raise Refused(
            _("That is too little notice. The earliest day is %(day)s.")
            % {"day": formats.day(earliest)}
        )


def check_customers_day(day: date, today: date) -> None:
    """Raise `Refused` unless a customer's own order or notice may take effect on this day.

    Only staff can date one back in time.
    """
    if not today < day <= add_months(today, FURTHEST_MONTHS):
        raise Refused(_("Choose a day from tomorrow on, within two years."))


def with_export(supplies: Sequence[Supply]) -> list[Supply]:
    """The supplies, and the export that ends with them (power terms § 9.1.3)."""
    points = {s.point_id for s in supplies if s.direction == Direction.CONSUMPTION}
    exports = Supply.objects.filter(
        point__in=points,
        direction=Direction.PRODUCTION,
        stop_date=None,
        customer=supplies[0].customer,
    )
    return list(dict.fromkeys([*supplies, *exports]))


def check_end(supply: Supply, stop_date: date, *, may_move: bool = False) -> None:
    """Raise `Refused` unless the last day lies within the supply.

    With `may_move`, an end that is registered already can be given again, or moved later.
    """
    stop = supply.days.stop
    if may_move:
        stay = supply_days.stay_of(supply, Stays([supply.point_id])) or supply.days
        later = supply.point.supplies.filter(direction=supply.direction, start_date__gte=stop)
        others = [s.start_date for s in later.exclude(pk=supply.pk) if s.days.length]
        stop = min([supply.agreed_stop_date or date.max, stay.stop, *others])
    if not (supply.start_date < stop_date <= stop and (may_move or stop_date < stop)):
        supply.require_days()
        cause = _("%(site)s is supplied %(days)s. Choose a last day within that.")
        raise Refused(cause % {"site": supply, "days": supply.period_text})


@transaction.atomic
def end(
    supplies: Sequence[Supply],
    leaving: Leaving,
    *,
    now: datetime,
    reason: str = "",
    may_move: bool = False,
) -> None:
    """End the supplies, with any export at their sites, and tell the customer the cost.

    Raises `Refused` as `check_end` and `exits.record` do.
    """
    for supply in map(locked, supplies):
        exports = supply.direction == Direction.PRODUCTION
        if not (exports and supply.stop_date == leaving.stop_date):
            check_end(supply, leaving.stop_date, may_move=may_move)
        before = supply.stop_date
        cost = exits.record(supply, leaving)
        supply.refresh_from_db()
        if supply.stop_date != before:
            letters.send(supply.contract, partial(letters.ending, supply, cost, reason), now)


@transaction.atomic
def end_at(point: MeteringPoint, *, stop_date: date, now: datetime) -> Supply:
    """End a site's supply, or move its end. The ground of an earlier notice still holds.

    Raises `Refused` if we do not supply the site on or before the last day.
    """
    supplies = point.supplies.filter(direction=Direction.CONSUMPTION, start_date__lt=stop_date)
    supply = supplies.exclude(stop_date=F("start_date")).order_by("start_date").last()
    if supply is None:
        cause = _("We do not supply %(meter)s on or before %(day)s.")
        raise Refused(cause % {"meter": point.meter_id, "day": formats.day(stop_date - DAY)})
    earlier = supply.exits.filter(kind=Exit.Kind.NOTICE).last() or Exit()
    how = Leaving(
        stop_date,
        oslo_date(now),
        waives_fees=earlier.waives_fees,
        settle_monthly=earlier.settle_monthly,
    )
    end([supply], how, now=now, may_move=True)
    _cost_of_end(supply)
    return supply


def follow_stays(point_ids: Collection[int], on: date) -> None:
    """Let the supplies follow a move that is new, moved or undone, and write the new cost.

    Raises `Refused` as `void_transfers.take_back` does.
    """
    taken_back, now = void_transfers.take_back(point_ids), midnight(on)
    moved_out = supply_days.follow(point_ids, on)
    for former, void in taken_back:
        back = partial(letters.transfer_undone, exits.loaded(former), void.customer)
        letters.send(former.contract, back, now)
        cost = _cost_of_end(void)
        letters.send(void.contract, partial(letters.taking_over_undone, void, cost), now)
    for supply in (supply for supply in moved_out if not supply.is_void):
        cost = _cost_of_end(supply)
        if cost.exits:
            letters.send(supply.contract, partial(letters.ending, supply, cost, ""), now)
        else:
            letters.send(supply.contract, partial(letters.going_on, supply), now)


def _cost_of_end(supply: Supply) -> ExitCost:
    """What the supply's end costs. A preview that is being made gets it too."""
    cost = next((c for c in exits.costs_of(supply) if c.is_the_end), ExitCost([]))
    if cost.lines:
        previews.add_table(partial(_cost_table, supply, cost))
    return cost


def _cost_table(supply: Supply, cost: ExitCost) -> previews.PreviewTable:
    """The cost for a preview. It includes estimates, which no coming invoice shows yet."""
    return previews.PreviewTable(
        seller_of(Service.SUPPLY).pk,
        _("The supply ends: %(site)s") % {"site": supply},
        ["", _("Amount without VAT")],
        [list(row) for row in cost.rows()],
    )


@transaction.atomic
def warn(contract: PowerContract, *, deadline: date, reason: str, now: datetime) -> None:
    """Send and record a warning (power terms § 4.1). Raises `Refused` for a past deadline."""
    require_notice(deadline, oslo_date(now) + DAY)
    Event.objects.create(contract=contract, kind=Event.Kind.WARNING, date=deadline, text=reason)
    letters.send(contract, lambda: letters.warning(contract, deadline, reason), now)


class Ground(models.TextChoices):
    """Why a contract is ended (power terms §§ 1.2, 4.1, 4.2)."""

    NOTICE = "notice", gettext_lazy("The customer's signatory has given notice")
    BREACH = "breach", gettext_lazy("The customer ends it for our material breach")
    CAUSE = "cause", gettext_lazy("We end it for cause, after a warning")
    INSOLVENCY = "insolvency", gettext_lazy("We end it at once, for insolvency or sanctions")


def leaving_on(
    contract: PowerContract, ground: str, *, stop_date: date, registered: date, settle_monthly: bool
) -> Leaving:
    """What a ground means for the cost. Our own breach waives our fees.

    Raises `Refused` for a breach with less than 14 days' notice (power terms § 4.2), and for cause
    with no warning whose deadline has passed (§ 4.1).
    """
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
    """End a site's hedge as the supplier, so that it goes on at spot (power terms § 10).

    Raises `Refused` for less than two weeks' notice.
    """
    supply, today = locked(supply), oslo_date(now)
    require_notice(start_date, today + TWO_WEEKS)
    cost = exits.record(supply, Leaving(start_date, today, ends_supply=False, waives_fees=True))
    letters.send(
        supply.contract,
        lambda: letters.with_cost(letters.site(_("Your hedge ends"), supply, start_date), cost),
        now,
    )
