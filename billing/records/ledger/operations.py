"""Posting entries, and setting credits against debts as far as the law allows."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.db.models import Q, Sum, prefetch_related_objects

from billing.records.bulk import assign_ids, copy_rows, new_row
from billing.records.ledger import debts
from billing.records.ledger.accounts import Account
from billing.records.ledger.models import SCHEME_KINDS, Allocation, Entry, Item, Posting
from tariffs.money import ZERO

# Among items with the same due date, money goes first to those that could get the power cut.
PAYMENT_ORDER = (Item.Kind.CHARGES, Item.Kind.PAYMENT, *SCHEME_KINDS, Item.Kind.FEES)


class Belonging(NamedTuple):
    """Where an item belongs. See the fields of `Item`."""

    origin_id: int | None = None
    period: date | None = None
    document_id: int | None = None


NO_DEBT = Belonging()


@dataclass
class Booking:
    """An entry to post. The receivables posting follows from its items."""

    entry: Entry
    postings: list[Posting] = field(default_factory=list)
    items: list[Item] = field(default_factory=list)

    def post(self, account: int, amount: Decimal, vat_percent: Decimal | None = None) -> "Booking":
        if amount:
            self.postings.append(
                new_row(Posting, account=account, amount=amount, vat_percent=vat_percent)
            )
        return self

    def owe(
        self,
        kind: str,
        amount: Decimal,
        due_date: date | None = None,
        *,
        belongs: Belonging = NO_DEBT,
    ) -> "Booking":
        if self.entry.customer_id is None:
            raise ValueError("Only an entry with a customer has items.")
        if amount:
            self.items.append(
                new_row(
                    Item,
                    seller_id=self.entry.seller_id,
                    customer_id=self.entry.customer_id,
                    kind=kind,
                    due_date=due_date or self.entry.date,
                    amount=amount,
                    remaining=amount,
                    origin_id=belongs.origin_id,
                    period=belongs.period,
                    document_id=belongs.document_id,
                )
            )
        return self


def book(bookings: Sequence[Booking]) -> None:
    """Post entries in bulk. The caller's transaction fails at commit unless each balances."""
    entries = [booking.entry for booking in bookings]
    assign_ids([entry for entry in entries if entry.pk is None])
    for booking in bookings:
        booking.post(Account.RECEIVABLES, sum((item.amount for item in booking.items), ZERO))
        for posting in booking.postings:
            posting.entry_id = booking.entry.pk
        for item in booking.items:
            item.entry = booking.entry
    items = [item for booking in bookings for item in booking.items]
    assign_ids(items)
    copy_rows(entries)
    copy_rows([posting for booking in bookings for posting in booking.postings])
    copy_rows(items)


def lock_open_items(seller_id: int, customer_ids: Collection[int]) -> dict[int, list[Item]]:
    """Each customer's open items, oldest first."""
    items = Item.objects.filter(seller=seller_id, customer__in=customer_ids).exclude(remaining=0)
    by_customer: dict[int, list[Item]] = {customer: [] for customer in customer_ids}
    locked = sorted(items.order_by("pk").select_for_update(no_key=True), key=_age)
    # What a credit may be used for depends on its entry.
    prefetch_related_objects([item for item in locked if item.remaining < 0], "entry")
    for item in locked:
        by_customer[item.customer_id].append(item)
    return by_customer


def _age(item: Item) -> tuple[date, int, int]:
    return item.due_date, item.entry_id, PAYMENT_ORDER.index(Item.Kind(item.kind))


def set_off(credits: Iterable[Item], owed: Iterable[Item], *, on: date) -> list[Allocation]:
    """Match items in the order given. The result must be saved with `copy_rows`."""
    owed = [debt for debt in owed if debt.remaining > 0]
    allocations = []
    for credit in credits:
        for debt in owed:
            amount = min(-credit.remaining, debt.remaining)
            if amount > 0 and credit.may_meet(debt):
                credit.remaining += amount
                debt.remaining -= amount
                allocations.append(
                    Allocation(debt_id=debt.pk, credit_id=credit.pk, amount=amount, date=on)
                )
    return allocations


def settle(
    entry: Entry,
    account: int,
    amount: Decimal,
    *,
    first: int | None = None,
    paid: date | None = None,
    kept: Decimal = ZERO,
) -> None:
    """Credit a customer. What is left stays open.

    It meets what is claimed under the entry `first`, then the rest of that entry's debts, and
    then the oldest debt. So much as is `kept` meets nothing.
    """
    booking = Booking(entry).post(account, amount).owe(Item.Kind.PAYMENT, -amount, paid)
    customer_id = booking.items[0].customer_id
    items = lock_open_items(entry.seller_id, [customer_id])[customer_id]
    book([booking])
    booking.items[0].remaining += min(kept, amount)
    related: set[int | None] = set()
    if first and any(item.document_id != first for item in items):
        related = set(
            Item.objects.filter(entry=first, amount__gt=0).values_list("origin", flat=True)
        )
    if first:
        items.sort(key=lambda item: (item.document_id != first, item.origin_id not in related))
    _save(set_off(booking.items, items, on=entry.date), items, on=entry.date)


def apply_credits(
    seller_id: int, customer_ids: Collection[int], *, on: date, reserved: Collection[int]
) -> None:
    """Let open credits meet the debts that are due, as far as they may. See `free_items`."""
    by_customer, allocations = free_items(seller_id, customer_ids, reserved), []
    for items in by_customer.values():
        allocations += set_off(items, (item for item in items if item.due_date < on), on=on)
    _save(allocations, [item for items in by_customer.values() for item in items], on=on)


def free_items(
    seller_id: int, customer_ids: Collection[int], reserved: Collection[int]
) -> dict[int, list[Item]]:
    """The open items, locked, without the credits that are `reserved`."""
    return {
        customer: [item for item in items if not item.is_kept_by(reserved)]
        for customer, items in lock_open_items(seller_id, customer_ids).items()
    }


def _save(allocations: Sequence[Allocation], items: Iterable[Item], *, on: date) -> None:
    copy_rows(allocations)
    met = {allocation.debt_id for allocation in allocations}
    debts.align((item for item in items if item.pk in met), on=on)


def undo_allocations(items: Collection[Item], *, on: date, but_payouts: bool = False) -> list[Item]:
    """Open these items again, and with them whatever they were set against, which is returned."""
    rows = Allocation.objects.filter(Q(debt__in=items) | Q(credit__in=items))
    if but_payouts:
        rows = rows.exclude(debt__entry__kind=Entry.Kind.PAYOUT)
    standing = list(
        rows.values_list("debt", "credit")
        .annotate(net=Sum("amount"))
        .exclude(net=0)
        .order_by("debt", "credit")
    )
    copy_rows([Allocation(debt_id=d, credit_id=c, amount=-net, date=on) for d, c, net in standing])
    for item in items:
        item.refresh_from_db(fields=["remaining"])
    others = {key for row in standing for key in row[:2]} - {item.pk for item in items}
    return list(Item.objects.filter(pk__in=others).order_by("pk"))
