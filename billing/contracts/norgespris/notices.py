"""Finding the customers who are due a letter about Norgespris, and writing to each once."""

from collections.abc import Callable, Iterator
from datetime import date, datetime, timedelta
from functools import partial

from django.db.models import Exists, OuterRef, Q, QuerySet, Subquery

from billing.contracts.grid.models import Agreement, GridContract
from billing.contracts.norgespris import letters
from billing.contracts.norgespris.queries import private_contracts
from billing.records.customers.models import Seller
from billing.records.customers.roles import Service
from billing.records.letters.content import Content
from billing.records.letters.operations import Once, write_once
from tariffs.core.models import in_force
from tariffs.periods import DAY, oslo_date
from tariffs.schemes.deadlines import TIME_TO_CANCEL
from tariffs.schemes.queries import Calendar

RECENT_MOVE = timedelta(days=45)


def tell_of_early_end(agreements: QuerySet[Agreement], stop_date: date, now: datetime) -> None:
    """Tell the sites' present occupants that the state has ended the period early."""
    compose = partial(letters.early_end, stop_date)
    _send(_to_occupants(f"np-end {stop_date}", agreements, oslo_date(now), compose), now)


def send_due(now: datetime) -> int:
    """Write the letters that are due, and return how many.

    They tell of a price change (Norgespris terms § 5), of a new period that can be ordered, and of
    an agreement that a new occupant has inherited (§ 4).
    """
    today, calendar = oslo_date(now), Calendar()
    standing = Agreement.objects.filter(cancelled=False)
    due: list[Iterator[Once]] = [_inherited(today)]
    for day, prices in calendar.changes().items():
        if today <= day + TIME_TO_CANCEL:
            compose = partial(letters.price_change, day, *prices)
            key = f"np-price {day} {prices[1]}"
            due.append(_to_occupants(key, standing.filter(in_force(day)), today, compose))
    for period in calendar.open_periods(today):
        price = calendar.price_on(period.start_date)
        if price and period.start_date > today:
            renewed = standing.filter(period=period, point=OuterRef("point"))
            ending = standing.filter(in_force(today), ~Exists(renewed), cancellation=None)
            compose = partial(letters.expiry, period.days, price.price_ore)
            due.append(_to_occupants(f"np-expiry {period.pk}", ending, today, compose))
    return sum(_send(batch, now) for batch in due)


def _send(batch: Iterator[Once], now: datetime) -> int:
    seller = Seller.objects.filter(service=Service.GRID).first()
    return write_once(batch, seller, now=now) if seller else 0


def _to_occupants(
    key: str,
    agreements: QuerySet[Agreement],
    today: date,
    compose: Callable[[GridContract], Content],
) -> Iterator[Once]:
    contracts = private_contracts(today).filter(
        in_force(today), point__in=agreements.values("point")
    )
    for contract in contracts.iterator(1000):
        yield Once(f"{key} {contract.pk}", contract.customer, partial(compose, contract))


def _inherited(today: date) -> Iterator[Once]:
    """A letter for each recent newcomer at a site that was bound before they came."""
    same_stay = GridContract.objects.filter(
        Q(stop_date=OuterRef("start_date")) | Q(closed_until=OuterRef("start_date")),
        point=OuterRef("point"),
        customer=OuterRef("customer"),
    )
    moved_in = private_contracts(today).filter(
        ~Exists(same_stay), start_date__range=(today - RECENT_MOVE, today)
    )
    agreements = Agreement.objects.filter(
        point=OuterRef("point"),
        cancelled=False,
        start_date__lt=OuterRef("start_date"),
        stop_date__gt=OuterRef("start_date"),
    )
    for contract in moved_in.annotate(bound_until=Subquery(agreements.values("stop_date")[:1])):
        if contract.bound_until:
            compose = partial(letters.inheritance, contract, contract.bound_until - DAY)
            yield Once(f"np-inherited {contract.pk}", contract.customer, compose)
