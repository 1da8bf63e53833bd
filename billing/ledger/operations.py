"""Posting entries, and setting credits against debts as far as the law allows."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from django.db.models import Q, Sum

from billing.ledger.accounts import Account
from billing.ledger.models import SCHEME_KINDS, Allocation, Entry, Item, Posting
from tariffs.core.database import assign_ids, copy_rows
from tariffs.money import ZERO

# Within one due date, money goes to what could get the power cut first.
PAYMENT_ORDER = (Item.Kind.CHARGES, Item.Kind.PAYMENT, *SCHEME_KINDS, Item.Kind.FEES)


@dataclass
class Booking:
    """An entry to post. The receivables posting follows from its items."""

    entry: Entry
    postings: list[Posting] = field(default_factory=list)
    items: list[Item] = field(default_factory=list)

    def post(self, account: int, amount: Decimal, vat_percent: Decimal | None = None) -> "Booking":
        if amount:
            self.postings.append(Posting(account=account, amount=amount, vat_percent=vat_percent))
        return self

    def owe(self, kind: str, amount: Decimal, due_date: date | None = None) -> "Booking":
        if self.entry.customer_id is None:
            raise ValueError("Only an entry with a customer has items.")
        if amount:
            self.items.append(
                Item(
                    seller_id=self.entry.seller_id,
                    customer_id=self.entry.customer_id,
                    kind=kind,
                    due_date=due_date or self.entry.date,
                    amount=amount,
                    remaining=amount,
                )
            )
        return self


def book(bookings: Sequence[Booking]) -> None:
    """Post entries in bulk. The caller's transaction fails at commit unless each balances."""
    entries = [booking.entry for booking in bookings]
    assign_ids(entries)
    for booking in bookings:
        booking.post(Account.RECEIVABLES, sum((item.amount for item in booking.items), ZERO))
        for posting in booking.postings:
            posting.entry_id = booking.entry.pk
        for item in booking.items:
            item.entry_id = booking.entry.pk
    items = [item for booking in bookings for item in booking.items]
    assign_ids(items)
    copy_rows(entries)
    copy_rows([posting for booking in bookings for posting in booking.postings])
    copy_rows(items)


def lock_open_items(seller_id: int, customer_ids: Collection[int]) -> dict[int, list[Item]]:
    """Each customer's open items, oldest first."""
    items = Item.objects.filter(seller=seller_id, customer__in=customer_ids).exclude(remaining=0)
    by_customer: dict[int, list[Item]] = {customer: [] for customer in customer_ids}
    for item in sorted(items.order_by("pk").select_for_update(no_key=True), key=_age):
        by_customer[item.customer_id].append(item)
    return by_customer


def _age(item: Item) -> tuple[date, int, int]:
    return item.due_date, item.entry_id, PAYMENT_ORDER.index(Item.Kind(item.kind))


def may_set_off(credit: Item, debt: Item) -> bool:
    """A scheme credit only meets later debts, or what is owed under the same scheme."""
    return (
        credit.kind not in SCHEME_KINDS
        or debt.kind == credit.kind
        or debt.entry_id > credit.entry_id
    )


def set_off(credits: Iterable[Item], debts: Iterable[Item], *, on: date) -> list[Allocation]:
    """Match items in the order given. The result must be saved with `copy_rows`."""
    debts = [debt for debt in debts if debt.remaining > 0]
    allocations = []
    for credit in credits:
        for debt in debts:
            amount = min(-credit.remaining, debt.remaining)
            if amount > 0 and may_set_off(credit, debt):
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
) -> None:
    """Credit a customer. It meets the entry `first`, then the oldest debt; the rest stays open."""
    booking = Booking(entry).post(account, amount).owe(Item.Kind.PAYMENT, -amount, paid)
    customer_id = booking.items[0].customer_id
    items = lock_open_items(entry.seller_id, [customer_id])[customer_id]
    book([booking])
    items.sort(key=lambda item: item.entry_id != first)
    copy_rows(set_off(booking.items, items, on=entry.date))


def apply_credits(
    seller_id: int, customer_ids: Collection[int], *, on: date
) -> dict[int, list[Item]]:
    """Let open credits meet the debts that are due, as far as they may. Returns the items."""
    by_customer, allocations = lock_open_items(seller_id, customer_ids), []
    for items in by_customer.values():
        allocations += set_off(items, (item for item in items if item.due_date < on), on=on)
    copy_rows(allocations)
    return by_customer


def undo_allocations(items: Collection[Item], *, on: date) -> None:
    """Open these items again, and with them whatever they were set against."""
    standing = (
        Allocation.objects.filter(Q(debt__in=items) | Q(credit__in=items))
        .values_list("debt", "credit")
        .annotate(net=Sum("amount"))
        .exclude(net=0)
        .order_by("debt", "credit")
    )
    copy_rows([Allocation(debt_id=d, credit_id=c, amount=-net, date=on) for d, c, net in standing])
    for item in items:
        item.remaining = item.amount
