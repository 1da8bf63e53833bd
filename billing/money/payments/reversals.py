"""Redoing the set-off after a payment is reversed, as if the payment had never come.

While the invoice counted as paid, a correction, a credit note or a second payment for it was not
needed there. It was used on another debt, or paid out. Each is now moved back to the invoice. The
other debt is then open again, and what was paid out is owed on the reversal.
"""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from django.db.models import Max, Q, QuerySet, Sum

from billing.money.payments.models import Payment
from billing.records.ledger import debts
from billing.records.ledger.models import SCHEME_KINDS, Allocation, Entry, Item


def retrace(reversal: Allocation, *, on: date) -> None:
    """Settle the items that a reversed payment had met as they would have been without it.

    `reversal` is the allocation that set the payment against its reversal.
    """
    waiting = list(_reopened_by(reversal))
    touched = waiting.copy()
    while waiting:
        item = waiting.pop(0)
        for credit in _credits_for(item):
            reopened = _bring_back(credit, item, reversal, on)
            waiting += reopened
            touched += reopened
    debts.align(touched, on=on)


def not_retraced() -> Iterator[tuple[Allocation, Item]]:
    """Each reversal that has left an item open while a credit for it is spent elsewhere."""
    reversals = Allocation.objects.filter(
        debt__entry__kind=Entry.Kind.REVERSAL, credit__entry__kind=Entry.Kind.PAYMENT, amount__gt=0
    )
    # A payment that still stands has paid the reversal, and was not undone by it.
    standing = Payment.objects.filter(state=Payment.State.PLACED).values("entry")
    for reversal in reversals.exclude(credit__entry__in=standing).order_by("pk"):
        for item in _reopened_by(reversal).filter(remaining__gt=0, pk__lt=reversal.debt_id):
            if any(_spent_elsewhere(credit, item) for credit in _credits_for(item)):
                yield reversal, item


def _reopened_by(reversal: Allocation) -> QuerySet[Item]:
    undone = Allocation.objects.filter(credit=reversal.credit_id, amount__lt=0)
    items = Item.objects.filter(pk__in=undone.values("debt"), origin__isnull=False)
    return items.exclude(pk=reversal.debt_id).select_related("entry").order_by("pk")


def _credits_for(item: Item) -> list[Item]:
    """The later credits of the item's own debt, and the payments that were made with its KID."""
    own = Q(origin=item.origin_id) & ~Q(entry__kind__in=(Entry.Kind.WRITE_OFF, Entry.Kind.TRANSFER))
    if item.document_id:
        placed = Payment.objects.filter(invoice__entry=item.document_id, state=Payment.State.PLACED)
        own |= Q(entry__in=placed.values("entry"))
    later = Item.objects.filter(
        own, customer=item.customer_id, entry__gt=item.entry_id, amount__lt=0
    )
    credits = [c for c in later.select_related("entry").order_by("pk") if c.may_meet(item)]
    return sorted(credits, key=lambda credit: (credit.entry_id, credit.kind in SCHEME_KINDS))


def _spent_elsewhere(credit: Item, item: Item) -> list[tuple[Item, Decimal]]:
    """Where the credit was used only because `item` counted as paid, the latest first."""
    uses = (
        credit.allocations_out.values_list("debt")
        .annotate(net=Sum("amount"), latest=Max("pk"))
        .filter(net__gt=0)
        .order_by("-latest")
    )
    amounts = {key: amount for key, amount, _latest in uses}
    met = Item.objects.select_related("entry").in_bulk(amounts)
    return [(met[key], amounts[key]) for key in amounts if _goes_before(item, met[key], credit)]


def _goes_before(item: Item, other: Item, credit: Item) -> bool:
    """Whether the credit would have met `item` rather than `other`, had both been open."""
    if credit.entry.kind == Entry.Kind.PAYMENT:
        return other.document_id != item.document_id and other.origin_id != item.origin_id
    if other.origin_id != item.origin_id:
        return True
    if not (other.is_principal and item.is_principal):
        return False
    return other.entry_id > credit.entry_id or (
        other.entry_id != item.entry_id and _cancels(credit, item)
    )


def _cancels(credit: Item, item: Item) -> bool:
    notes = Entry.objects.filter(pk=credit.entry_id, invoice__credits__entry=item.entry_id)
    return notes.exists()


def _bring_back(credit: Item, item: Item, reversal: Allocation, on: date) -> list[Item]:
    """Set as much of the credit against the item as is open. Returns the items that this opens."""
    on = max(on, credit.entry.date)
    item.refresh_from_db(fields=["remaining"])
    freed, reopened = -credit.remaining, []
    for other, spent in _spent_elsewhere(credit, item):
        amount = min(spent, item.remaining - freed)
        is_payout = other.entry.kind == Entry.Kind.PAYOUT
        if is_payout:
            amount = min(amount, _not_paid_out(reversal))
        if amount <= 0:
            continue
        _allocate(credit.pk, other.pk, -amount, on)
        freed += amount
        if is_payout:
            # The money has left, so it now counts as paid out of the reversed payment itself.
            _allocate(reversal.credit_id, reversal.debt_id, -amount, on)
            _allocate(reversal.credit_id, other.pk, amount, on)
        else:
            reopened.append(other)
    if amount := min(freed, item.remaining):
        _allocate(credit.pk, item.pk, amount, on)
    return reopened


def _not_paid_out(reversal: Allocation) -> Decimal:
    standing = Allocation.objects.filter(debt=reversal.debt_id, credit=reversal.credit_id)
    amount: Decimal = standing.aggregate(net=Sum("amount"))["net"]
    return amount


def _allocate(credit_id: int, debt_id: int, amount: Decimal, on: date) -> None:
    Allocation.objects.create(credit_id=credit_id, debt_id=debt_id, amount=amount, date=on)
