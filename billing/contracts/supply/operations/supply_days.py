"""Setting a supply's days from what is agreed, from any notice, and from the customer's stay."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from datetime import date

from django.db.models import Max

from billing.contracts.grid.stays import Stays
from billing.contracts.supply.models import KIND, AddOn, Exit, ProductPeriod, Supply
from billing.contracts.supply.queries import hedge_days
from billing.contracts.supply.queries.loading import with_related
from billing.invoicing.models import InvoiceLine
from billing.records.metering.models import Direction
from tariffs.grouping import grouped_by
from tariffs.periods import Days, Month
from tariffs.supply.portfolios import working_day_before

# Each product that power terms § 4.4 covers gives one of these lines in every month.
HEDGE_LINES = ("hedge", "cap_premium")


def follow(point_ids: Collection[int], on: date) -> list[Supply]:
    """Fit these sites' supplies to the facts. Returns those whose end a move-out has changed.

    A move-out ends the supply like a notice that is registered `on` (power terms §§ 1.1, 10, 12).
    It may be new, moved to another day, or undone.
    """
    supplies = Supply.objects.filter(point__in=point_ids).order_by("pk")
    points = set(supplies.select_for_update(no_key=True).values_list("point", flat=True))
    if not points:
        return []
    stays, moved_out = Stays(points), []
    for at_point in _by_point(points):
        wanted = list(_wanted(at_point, stays))
        moved_out += [supply for supply, _days, move in wanted if _note_move(supply, move, on)]
        # No two may overlap even for a moment, so each first gives up the days that it loses.
        for supply, days, _move in wanted:
            _set_days(supply, days.clip(*supply.days) or Days(supply.start_date, supply.start_date))
        for supply, days, _move in wanted:
            _set_days(supply, days)
    for supply in with_related(Supply.objects.filter(point__in=points)):
        if (until := hedge_days.settled_until(supply)) != supply.settled_until:
            Supply.objects.filter(pk=supply.pk).update(settled_until=until)
    return moved_out


def out_of_line(point_ids: Collection[int]) -> Iterator[tuple[Supply, Days]]:
    """Each supply whose stored days differ from what the facts give, with the right days."""
    stays = Stays(point_ids)
    for supplies in _by_point(point_ids):
        yield from ((s, days) for s, days, _move in _wanted(supplies, stays) if days != s.days)


def hedged_until(supply: Supply) -> date | None:
    """The day up to which the supply's hedges have been billed, credited since or not.

    What an earlier holder was billed before a transfer counts too.
    """
    holders = [each.pk for each in (supply, *supply.predecessors)]
    lines = InvoiceLine.objects.filter(
        invoice__contract_kind=KIND, invoice__contract_id__in=holders, code__in=HEDGE_LINES
    )
    last = lines.aggregate(last=Max("month"))["last"]
    return min(Month.of(last).stop, supply.days.stop) if last else None


def record_ending(supply: Supply, kind: str, *, stop_date: date, on: date) -> Exit:
    """Record a notice or a move-out, and return its exit.

    An earlier day than before adds an exit, since the days gained are valued from now. A later day
    moves the exits that there are.
    """
    own = supply.exits.filter(kind=kind)
    if own.filter(stop_date__lte=stop_date).exists():
        own.filter(stop_date__lt=stop_date).update(stop_date=stop_date)
        return own.filter(stop_date=stop_date).latest("pk")
    return supply.exits.create(
        kind=kind,
        stop_date=stop_date,
        registered_date=on,
        valued_date=working_day_before(on),
        hedged_until=hedged_until(supply),
    )


def copy_agreed(source: Supply, target: Supply, days: Days) -> None:
    """Give the supply that takes over the products, add-ons and prices of these days."""
    periods: list[ProductPeriod | AddOn] = [
        *ProductPeriod.objects.filter(supply=source),
        *AddOn.objects.filter(supply=source),
    ]
    for period in periods:
        if own := period.within(days):
            period.pk, period.supply, period.start_date = None, target, own.start
            period.stop_date = None if own.stop == date.max else own.stop
            period.save()
    first = source.price_on(days.start)
    since = first.start_date if first else days.start
    for price in source.prices.filter(start_date__gte=since, start_date__lt=days.stop):
        price.pk, price.supply, price.start_date = None, target, max(price.start_date, days.start)
        price.save()


def stay_of(supply: Supply, stays: Stays) -> Days | None:
    """The stay in which the supply was agreed. A later stay at the site does not revive it."""
    if supply.is_void:
        return None
    own = [stay for stay in stays.at(supply.point_id) if stay.customer_id == supply.customer_id]
    pinned = [stay for stay in own if supply.site_id in {c.pk for c in stay.contracts}]
    running = [stay for stay in own if stay.holds(supply.agreed_start_date)]
    return next((stay.days for stay in [*running, *pinned]), None)


def _by_point(point_ids: Collection[int]) -> Iterable[list[Supply]]:
    rows = with_related(Supply.objects.filter(point__in=point_ids))
    return grouped_by("point_id", rows.order_by("agreed_start_date", "pk")).values()


def _wanted(supplies: Sequence[Supply], stays: Stays) -> Iterator[tuple[Supply, Days, date | None]]:
    """Each supply with its right days, and the day from which a move-out cuts it short, if any."""
    taken_over = {supply.continues_id for supply in supplies}
    days: dict[int, Days] = {}
    moves: dict[int, date | None] = {}
    for supply in supplies:
        first = supply.agreed_start_date
        stay = stay_of(supply, stays) or Days(first, first)
        # A transfer follows the stay, but never begins before the day that was first agreed.
        original = [supply, *supply.predecessors][-1]
        start = max(original.agreed_start_date, stay.start)
        agreed = supply.agreed_stop_date or date.max
        notices = [e.stop_date for e in supply.exits.all() if e.kind == Exit.Kind.NOTICE]
        days[supply.pk] = Days(start, max(start, min(agreed, stay.stop, *notices)))
        # Power terms § 5: a transfer is no leaving.
        leaves = stay.stop < agreed and supply.pk not in taken_over
        moves[supply.pk] = max(start, stay.stop) if leaves else None
    for index, supply in enumerate(supplies):
        start, stop = days[supply.pk]
        # A last day that is moved later stops at a supply that has been agreed since.
        following = [days[s.pk] for s in supplies[index + 1 :] if s.direction == supply.direction]
        stop = min([stop, *(d.start for d in following if d.length and d.start >= start)])
        if supply.direction == Direction.PRODUCTION:
            # Export cannot go on without the site's consumption (power terms § 9.1.3).
            consuming = [
                days[other.pk]
                for other in supplies
                if (other.direction, other.customer_id)
                == (Direction.CONSUMPTION, supply.customer_id)
            ]
            stop = min(stop, _unbroken_until(start, consuming))
        yield supply, Days(start, stop), moves[supply.pk]


def _unbroken_until(day: date, periods: list[Days]) -> date:
    for start, stop in sorted(periods):
        if start <= day < stop:
            day = stop
    return day


def _note_move(supply: Supply, stop_date: date | None, on: date) -> bool:
    """Store, move or remove the exit of a move-out. Returns whether that changes the last day."""
    if supply.direction == Direction.PRODUCTION:
        return False
    moves = [each for each in supply.exits.all() if each.kind == Exit.Kind.MOVE]
    known = min((each.stop_date for each in moves), default=None)
    if stop_date == known:
        return False
    if stop_date is None:
        for each in moves:
            each.delete()
    else:
        record_ending(supply, Exit.Kind.MOVE, stop_date=stop_date, on=on)
    notices = [each.stop_date for each in supply.exits.all() if each.kind == Exit.Kind.NOTICE]
    ends_anyway = min([supply.agreed_stop_date or date.max, *notices])
    return min(known or date.max, stop_date or date.max) < ends_anyway


def _set_days(supply: Supply, days: Days) -> None:
    if days == supply.days:
        return
    first_price = supply.prices.order_by("start_date").first() if supply.continues else None
    if supply.continues and first_price and days.start < first_price.start_date:
        # The hand-over was earlier than first entered, so more days have been taken over.
        copy_agreed(supply.continues, supply, Days(days.start, first_price.start_date))
    if days.stop != supply.days.stop:
        supply.end_reported = False
    supply.start_date, supply.stop_date = days.start, None if days.stop == date.max else days.stop
    supply.save(update_fields=["start_date", "stop_date", "end_reported"])
