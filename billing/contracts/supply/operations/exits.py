"""Recording that a site leaves its supply or its product. `charges.exit_costs` prices it."""

from dataclasses import dataclass
from datetime import date

from django.db import transaction
from django.db.models import Q
from django.utils.translation import gettext as _

from billing.contracts.supply.charges.exit_costs import ExitCost, ExitCostBook
from billing.contracts.supply.models import Exit, LeftProduct, ProductPeriod, Supply
from billing.contracts.supply.operations import supply_days
from billing.contracts.supply.queries import hedge_days
from billing.contracts.supply.queries.loading import with_related
from tariffs.core.locks import lock_billing
from tariffs.core.models import in_force
from tariffs.errors import Refused
from tariffs.periods import Days, Month
from tariffs.supply.portfolios import working_day_before
from tariffs.supply.products import Product


@dataclass(frozen=True)
class Leaving:
    """How and when a site leaves. `stop_date` is the first day without the supply or product."""

    stop_date: date
    registered: date
    # False when only the product is left, and the supply goes on.
    ends_supply: bool = True
    # The supplier has caused the exit, so its own fees fall away.
    waives_fees: bool = False
    settle_monthly: bool = False
    # The unsaved product that takes over, where the supply goes on.
    new_product: ProductPeriod | None = None

    @property
    def valued_date(self) -> date:
        """The trading day whose close values the open hedges (power terms § 10).

        It is the last working day before a future change of product, and otherwise the last before
        the registration.
        """
        later_change = not self.ends_supply and self.stop_date > self.registered
        return working_day_before(self.stop_date if later_change else self.registered)


def loaded(supply: Supply) -> Supply:
    """The supply read afresh, with all that its costs rest on."""
    return with_related(Supply.objects.all()).get(pk=supply.pk)


def record(supply: Supply, leaving: Leaving) -> ExitCost:
    """Store the exit, and return the whole cost of this departure.

    Raises `Refused` for ending a supply that has been transferred, and for changing a physical
    fixed price (power terms § 9.1.2).
    """
    if leaving.ends_supply:
        if hedge_days.handed_on_date(supply):
            cause = _("%(site)s has been transferred. Only the new contract can be ended.")
            raise Refused(cause % {"site": supply})
        made = supply_days.record_ending(
            supply, Exit.Kind.NOTICE, stop_date=leaving.stop_date, on=leaving.registered
        )
        made.waives_fees, made.settle_monthly = leaving.waives_fees, leaving.settle_monthly
        made.save()
    else:
        made = _leave_products(supply, leaving)
    supply_days.follow([supply.point_id], leaving.registered)
    if not (leaving.ends_supply or made.products.exists()):
        made.delete()
        return ExitCost([])
    return next((cost for cost in costs_of(supply) if made in cost.exits), ExitCost([]))


def cost_of(supply: Supply, leaving: Leaving) -> ExitCost:
    """What leaving would cost, worked out by recording it and rolling back."""
    with transaction.atomic():
        cost = record(loaded(supply), leaving)
        transaction.set_rollback(True)
    return cost


def costs_of(supply: Supply) -> list[ExitCost]:
    """The cost of each departure. It also notes which exits wait for closing prices."""
    supply = loaded(supply)
    costs = ExitCostBook([supply]).of(supply)
    _note_waiting([supply.pk], costs)
    return costs


def note_which_wait() -> None:
    """Update staff's list of the exits that wait for closing prices."""
    in_portfolio = Q(supply__products__portfolio__isnull=False) | Q(
        products__portfolio__isnull=False
    )
    exits = Exit.objects.filter(Q(settled=False) | in_portfolio)
    supplies = list(with_related(Supply.objects.filter(pk__in=exits.values("supply"))))
    costs = ExitCostBook(supplies)
    _note_waiting([s.pk for s in supplies], [cost for s in supplies for cost in costs.of(s)])


def has_gain_to_come(each: Exit, today: date) -> bool:
    """Whether the customer still has a gain to be paid from this exit's hedges."""
    own = (cost for cost in costs_of(each.supply) if each in cost.exits)
    later = [c for cost in own for c in cost.charges if c.date > max(today, cost.last_day)]
    return any(charge.amount < 0 for charge in later)


@transaction.atomic
def pay_at_once(each: Exit, *, on: date) -> None:
    """Pay a gain on the next invoice, and not as the positions mature (power terms § 10)."""
    lock_billing()
    Exit.objects.filter(pk=each.pk, paid_at_once_date=None).update(paid_at_once_date=on)


def keep_billed_hedge(period: ProductPeriod, lost: Days, *, on: date) -> None:
    """Keep the billed hedge of days that a file takes from a product (power terms § 4.4)."""
    until = _billed_until(period.supply)
    billed = lost.clip(lost.start, until) if until else None
    if billed and period.product in hedge_days.HEDGES:
        made = period.supply.exits.create(
            kind=Exit.Kind.MENDED,
            stop_date=billed.start,
            registered_date=on,
            valued_date=working_day_before(on),
            hedged_until=billed.stop,
        )
        _copy(period, made, billed).save()


def _billed_until(supply: Supply) -> date | None:
    """A hedge that stands after a back-dated end stands after a change too (power terms § 4.4)."""
    endings = (each.hedged_until for each in hedge_days.endings_of(supply))
    return max(filter(None, [supply_days.hedged_until(supply), *endings]), default=None)


def _note_waiting(supply_ids: list[int], costs: list[ExitCost]) -> None:
    waiting = {key for cost in costs for key in cost.waiting}
    exits = Exit.objects.filter(supply__in=supply_ids)
    exits.filter(settled=True, pk__in=waiting).update(settled=False)
    exits.filter(settled=False).exclude(pk__in=waiting).update(settled=True)


def _leave_products(supply: Supply, leaving: Leaving) -> Exit:
    """End the site's products from a day, and keep a copy of the hedged days that go."""
    stop = leaving.stop_date
    made = supply.exits.create(
        kind=Exit.Kind.CHANGE,
        stop_date=stop,
        registered_date=leaving.registered,
        valued_date=leaving.valued_date,
        waives_fees=leaving.waives_fees,
        hedged_until=_billed_until(supply),
    )
    new, closed_from = leaving.new_product, stop
    # Days after the agreed end were never part of the supply, and those handed on are another's.
    # Their products are kept, since the days come back if the transfer is undone.
    handed_on = hedge_days.handed_on_date(supply)
    own_until = handed_on or supply.agreed_stop_date
    if handed_on:
        _split_product(supply, handed_on)
    periods = supply.products.filter(start_date__lt=handed_on or date.max)
    for period in periods.exclude(stop_date__lte=stop):
        if period.product == Product.PHYSICAL_FIXED and period.stop_date:
            raise Refused(_("A physical fixed price cannot be changed before it runs out."))
        first = max(stop, period.start_date)
        if new and _carries_on(period, new):
            first = max(first, new.days.stop)
        days = period.days.clip(first, own_until)
        if days and period.product in hedge_days.HEDGES:
            _copy(period, made, days).save()
    if new and new.product == Product.ADVISORY:
        closed_from = new.days.stop
    _close_positions(supply, closed_from, handed_on)
    periods.filter(start_date__gte=stop).delete()
    periods.exclude(stop_date__lte=stop).update(stop_date=stop)
    return made


def _split_product(supply: Supply, day: date) -> None:
    """Let a period that runs across this day go on from it as a period of its own."""
    for period in supply.products.filter(in_force(day), start_date__lt=day):
        supply.products.filter(pk=period.pk).update(stop_date=day)
        period.pk, period.start_date = None, day
        period.save()


def _carries_on(old: ProductPeriod, new: ProductPeriod) -> bool:
    """Whether the new product holds the old one's positions, so that they are not closed."""
    if old.product in (Product.ADVISORY, Product.PORTFOLIO):
        same_volume = not old.has_volume or old.annual_volume_kwh == new.annual_volume_kwh
        return same_volume and (old.product, old.portfolio_id) == (new.product, new.portfolio_id)
    return hedge_days.same_product(old, new)


def _copy(period: ProductPeriod, made: Exit, days: Days) -> LeftProduct:
    copy = LeftProduct(exit=made, start_date=days.start)
    copy.stop_date = None if days.stop == date.max else days.stop
    for name in hedge_days.PRODUCT_FIELDS:
        setattr(copy, name, getattr(period, name))
    copy.positions = [
        position._replace(days=own)
        for position in period.positions
        if (own := position.days.clip(*days))
    ]
    return copy


def _close_positions(supply: Supply, day: date, handed_on: date | None) -> None:
    if day == date.max:
        return
    own = supply.hedges.filter(month__lt=Month.of(handed_on).start if handed_on else date.max)
    own.filter(month__gte=day).delete()
    own.filter(month=Month.of(day).start).exclude(closed_date__lte=day).update(closed_date=day)
