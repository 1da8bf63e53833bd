"""A debt: an invoice, its corrections, its credit note and its re-issue, with all that hangs on it.

A debt is named by the entry that first billed it. Whatever changes a debt ends by calling `align`,
which works from the debt as it now stands, so the order of events does not matter.
"""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from billing.records.bulk import copy_rows
from billing.records.customers.models import Customer
from billing.records.ledger.models import SCHEME_KINDS, Allocation, Entry, Item
from tariffs.money import ZERO


@dataclass
class Link:
    """How much of a credit stands against an item that is owed, and since when."""

    owed: Item
    credit: Item
    amount: Decimal
    date: date


@dataclass
class Debt:
    origin_id: int
    # In the order of booking, each with its entry.
    items: list[Item] = field(default_factory=list)
    links: list[Link] = field(default_factory=list)
    unsaved: list[Allocation] = field(default_factory=list)

    @property
    def principal(self) -> list[Item]:
        return [item for item in self.items if item.is_principal]

    @property
    def period(self) -> date | None:
        return min((item.period for item in self.items if item.period), default=None)

    @property
    def open(self) -> Decimal:
        return sum((item.remaining for item in self.items), ZERO)

    @property
    def loss(self) -> Decimal:
        return -sum((item.amount for item in self.items if item.is_loss), ZERO)

    def day_for(self, on: date) -> date:
        """The date for a new entry on this debt: `on`, but never before the debt's latest entry."""
        return max(on, *(item.entry.date for item in self.items))

    def new_entry(self, kind: str, reference: str, on: date) -> Entry:
        entry = Entry(kind=kind, reference=reference, date=self.day_for(on))
        entry.seller_id, entry.customer_id = self.items[0].seller_id, self.items[0].customer_id
        return entry

    def allocate(self, credit: Item, owed: Item, amount: Decimal, on: date) -> None:
        credit.remaining += amount
        owed.remaining -= amount
        self.links.append(Link(owed, credit, amount, on))
        self.unsaved.append(
            Allocation(debt_id=owed.pk, credit_id=credit.pk, amount=amount, date=on)
        )

    def save(self) -> None:
        copy_rows(self.unsaved)
        self.unsaved = []

    def forbidden_links(self) -> list[Link]:
        """Set-off that must be undone. Release 1.0 allowed it.

        It is either a scheme credit against earlier grid rent, or a write-off against another debt.
        """
        return [
            link
            for link in self.links
            if (link.owed.origin_id == self.origin_id and not link.credit.may_meet(link.owed))
            or (
                link.credit.is_loss
                and link.credit.origin_id == self.origin_id != link.owed.origin_id
                and link.owed.entry.kind != Entry.Kind.PAYOUT
            )
        ]

    def meet(self, on: date, *, like_only: bool = False) -> None:
        """Set the debt's own credits against its open items, newest first.

        A credit on the principal pays principal first, and any other credit pays the other items
        first. With `like_only`, neither pays the other kind.
        """
        on = self.day_for(on)
        # Scheme credits are used last, so that what is left over is the scheme's, as on a single
        # invoice.
        for credit in sorted(self.items, key=lambda item: item.kind in SCHEME_KINDS):
            if credit.remaining >= 0:
                continue
            like = [item for item in self.items if item.is_principal == credit.is_principal]
            for owed in [*reversed(like), *([] if like_only else reversed(self.items))]:
                amount = min(-credit.remaining, owed.remaining)
                if amount > 0 and credit.may_meet(owed):
                    self.allocate(credit, owed, amount, on)

    def close_credited(self, on: date) -> None:
        """Move a credit note from the re-issue back to its own invoice, if that is unpaid again.

        Otherwise a reversed payment would be asked for under the KID of a cancelled invoice.
        """
        for link in reversed(self.links.copy()):
            note, later = link.credit, link.owed
            own = note.origin_id == later.origin_id and note.entry_id < later.entry_id
            if not (own and note.is_principal and note.entry.kind == Entry.Kind.CREDIT_NOTE):
                continue
            for item in self.principal:
                mirrored = item.entry_id < note.entry_id and item.amount == -note.amount
                amount = min(item.remaining, link.amount)
                if mirrored and amount > 0 and note.may_meet(item):
                    self.undo(link, amount, on)
                    self.allocate(note, item, amount, self.day_for(on))

    def free_scheme_credits(self, on: date) -> None:
        """Release another debt's scheme credit that paid this one, if this one is now smaller.

        Otherwise the excess would become a plain credit, which may be set against earlier grid
        rent.
        """
        for link in reversed(self.links.copy()):
            amount = min(-self.open, link.amount)
            borrowed = link.credit.kind in SCHEME_KINDS and link.credit.origin_id != self.origin_id
            if borrowed and amount > 0:
                self.undo(link, amount, on)

    def undo(self, link: Link, amount: Decimal, on: date) -> None:
        self.allocate(link.credit, link.owed, -amount, self.day_for(on))
        self.links.pop()
        link.amount -= amount
        self.links = [each for each in self.links if each.amount]


# `align` calls these in order. The first corrects interest and fees, and the second losses.
followers: list[Callable[[Sequence[Debt], date], None]] = []


def load(customer_ids: Collection[int], origins: Collection[int] | None = None) -> list[Debt]:
    """These customers' debts, or only those with these origins."""
    return _with_links(_without_links(customer_ids, origins))


def align(items: Iterable[Item], *, on: date, even_plain: bool = False) -> list[Debt]:
    """Bring the debts of these items into line with their facts. Doing it again changes nothing.

    A debt's credits meet what is open of it, then its interest and fees follow, and then its
    loss. Only what is left after that is the customer's. Returns the debts that needed a look.
    """
    whose = {item.origin_id: item.customer_id for item in items if item.origin_id}
    whose = {
        debt.origin_id: whose[debt.origin_id]
        for debt in _without_links(set(whose.values()), whose)
        if even_plain or not _is_plain(debt, on)
    }
    if not whose:
        return []
    customers = Customer.objects.filter(pk__in=set(whose.values())).order_by("pk")
    debts = load(list(customers.select_for_update(no_key=True).values_list("pk", flat=True)), whose)
    for debt in debts:
        for link in debt.forbidden_links():
            debt.undo(link, link.amount, on)
        debt.meet(on, like_only=True)
        debt.close_credited(on)
    for follow in followers:
        follow(debts, on)
    for debt in debts:
        debt.free_scheme_credits(on)
        debt.meet(on)
    # What is undone goes first, so that no item is overdrawn on the way.
    made = sorted((a for debt in debts for a in debt.unsaved), key=lambda a: a.amount > 0)
    copy_rows(made)
    # A credit that is freed changes both its own debt and the one that it had paid.
    if freed := [key for a in made if a.amount < 0 for key in (a.credit_id, a.debt_id)]:
        align(Item.objects.filter(pk__in=freed), on=on)
    return debts


def _is_plain(debt: Debt, on: date) -> bool:
    """Whether the debt is one invoice that is not yet overdue, and so needs no aligning."""
    return all(item.entry_id == debt.origin_id and on <= item.due_date for item in debt.items)


def _without_links(customer_ids: Collection[int], origins: Collection[int] | None) -> list[Debt]:
    items = Item.objects.filter(customer__in=customer_ids, origin__isnull=False)
    if origins is not None:
        items = items.filter(origin__in=origins)
    debts: dict[int, Debt] = {}
    for item in items.select_related("entry").order_by("pk"):
        key = item.origin_id or 0
        debts.setdefault(key, Debt(key)).items.append(item)
    return list(debts.values())


def _with_links(debts: list[Debt]) -> list[Debt]:
    items = {item.pk: item for debt in debts for item in debt.items}
    rows = Allocation.objects.values_list("pk", "debt", "credit", "amount", "date")
    found = sorted({*rows.filter(debt__in=items), *rows.filter(credit__in=items)})
    others = {key for row in found for key in row[1:3]} - items.keys()
    items |= Item.objects.select_related("entry").in_bulk(others)
    links: dict[tuple[int, int], Link] = {}
    for _key, owed, credit, amount, day in found:
        link = links.setdefault((owed, credit), Link(items[owed], items[credit], ZERO, day))
        link.date = link.date if link.amount else day
        link.amount += amount
    by_origin: dict[int | None, Debt] = {debt.origin_id: debt for debt in debts}
    for link in (link for link in links.values() if link.amount):
        for origin in {link.owed.origin_id, link.credit.origin_id} & by_origin.keys():
            by_origin[origin].links.append(link)
    return debts
