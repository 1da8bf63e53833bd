"""Advisory positions, which are taken on the customer's order (power terms § 9.2).

A position belongs to the contract. Each holder of a transferred contract has a copy, and so has
each product that was left with it. Recording and withdrawing reach them all.
"""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from billing.contracts.supply.models import Hedge, LeftProduct, ProductPeriod, Supply
from billing.contracts.supply.models.sites import AdvisoryPosition
from billing.contracts.supply.operations import exits, leaving
from billing.contracts.supply.queries import hedge_days
from tariffs.core.models import overlapping
from tariffs.errors import Refused
from tariffs.periods import Days, Month
from tariffs.supply.products import Product


def has_or_had_advisory(supply: Supply) -> bool:
    holders = supply.holders
    return _periods(holders).exists() or _left_products(holders).exists()


def has_positions(supply: Supply) -> bool:
    holders = supply.holders
    running = Hedge.objects.filter(supply__in=holders)
    return running.exists() or any(product.positions for product in _left_products(holders))


@transaction.atomic
def record_position(supply: Supply, *, month: Month, kwh: int, price_ore: Decimal) -> None:
    """Record a position. One that is entered late corrects its month.

    Where the product or the supply has been left, it is settled as if it had been recorded before
    that. Raises `Refused` unless advisory hedging is or was agreed for that month.
    """
    holders = leaving.locked(supply).holders
    left = list(_left_products(holders).filter(overlapping(month.days)))
    running = _running_days(holders, month)
    stop = min(month.stop, holders[-1].agreed_stop_date or date.max)
    if not left and not any(days.stop >= stop for days in running):
        raise Refused(_("The site must have advisory hedging in that month."))
    until = None
    for holder in holders:
        periods = _periods([holder]).filter(overlapping(month.days))
        # A holder with no such days gets them if the hand-over is moved earlier.
        earlier = until if until and min(until, stop) <= holder.start_date else None
        if until := max((period.days.stop for period in periods), default=earlier):
            closed = until if until < stop else None
            holder.hedges.create(
                month=month.start, kwh=kwh, price_ore=price_ore, closed_date=closed
            )
    _add_to_left(left, AdvisoryPosition(month.days, kwh, price_ore), running)
    _note_waiting(holders)


@transaction.atomic
def withdraw_positions(supply: Supply, *, month: Month) -> None:
    """Remove a month's positions, so that mistyped ones can be entered again.

    A billed month, and the cost of closing them, are corrected (power terms § 2.3). Raises
    `Refused` if there is none to remove.
    """
    holders = leaving.locked(supply).holders
    removed, _by_model = Hedge.objects.filter(supply__in=holders, month=month.start).delete()
    for product in _left_products(holders):
        others = [each for each in product.positions if not each.days.clip(*month.days)]
        if others != product.positions:
            removed += 1
            _store(product, others)
    if not removed:
        raise Refused(_("The site has no position in that month."))
    _note_waiting(holders)


def _periods(holders: Sequence[Supply]) -> QuerySet[ProductPeriod]:
    return ProductPeriod.objects.filter(supply__in=holders, product=Product.ADVISORY)


def _left_products(holders: Sequence[Supply]) -> QuerySet[LeftProduct]:
    """The advisory products that have been left, the latest exit first."""
    left = LeftProduct.objects.filter(exit__supply__in=holders, product=Product.ADVISORY)
    return left.select_related("exit").order_by("-exit")


def _running_days(holders: Sequence[Supply], month: Month) -> list[Days]:
    """The month's days that are agreed as advisory, those after a notice or a move-out too."""
    found = []
    for holder in holders:
        until = hedge_days.handed_on_date(holder) or holder.agreed_stop_date
        if own := month.days.clip(holder.start_date, until):
            found += [days for period in _periods([holder]) if (days := period.within(own))]
    return found


def _add_to_left(
    left: Sequence[LeftProduct], position: AdvisoryPosition, running: list[Days]
) -> None:
    """Give the position to the days that were left, so that each day settles it once.

    A hedge that stands goes before the running product (power terms § 4.4), and that before a
    hedge that was closed.
    """
    standing = {p: p.days.clip(p.start_date, p.exit.hedged_until or date.min) for p in left}
    taken = [*running, *filter(None, standing.values())]
    for product in left:
        parts = [standing[product], *hedge_days.without(product.days, taken)]
        own = [days for part in parts if part and (days := part.clip(*position.days))]
        _store(product, [*product.positions, *(position._replace(days=days) for days in own)])
        taken.append(product.days)


def _store(product: LeftProduct, positions: list[AdvisoryPosition]) -> None:
    product.positions = positions
    product.save()
    # It is the exit's trigger that has the billed months priced again.
    product.exit.save()


def _note_waiting(holders: Sequence[Supply]) -> None:
    """A position that is closed may be the first to need a closing price, or the last."""
    for holder in holders:
        exits.costs_of(holder)
