"""Debts that have been credited, and wait to be issued anew."""

from collections.abc import Collection
from decimal import Decimal

from django.db.models import Exists, OuterRef, Q

from billing.invoicing.models import Claim, Invoice, InvoiceLine
from billing.records.ledger import debts
from billing.records.ledger.models import Entry, Item
from tariffs.money import ZERO


def awaited(seller_id: int, customer_ids: Collection[int]) -> list[debts.Debt]:
    """The debts whose last document is a credit note that no run has followed up."""
    contract = {"contract_kind": OuterRef("contract_kind"), "contract_id": OuterRef("contract_id")}
    stale = Claim.objects.filter(stale=True, invoice__number__lt=OuterRef("number"), **contract)
    one_offs = InvoiceLine.objects.filter(invoice=OuterRef("pk"), month=None)
    later = Invoice.objects.filter(credits=None, number__gt=OuterRef("number"), **contract)
    notes = Invoice.objects.filter(
        Q(Exists(stale)) | Q(Exists(one_offs), ~Exists(later)),
        seller=seller_id,
        customer__in=customer_ids,
        credits__isnull=False,
    )
    whose = dict(
        Item.objects.filter(entry__in=notes.values("entry")).values_list("origin", "customer")
    )
    return [
        debt
        for debt in debts.load(set(whose.values()), whose)
        if debt.principal and debt.principal[-1].entry.kind == Entry.Kind.CREDIT_NOTE
    ]


def unbacked(seller_id: int, customer_ids: Collection[int]) -> dict[int, Decimal]:
    """By debt, the credit that is no money that was paid, and that the next run may take back."""
    levels = {
        debt.origin_id: sum((item.amount for item in debt.principal), ZERO)
        for debt in awaited(seller_id, customer_ids)
    }
    return {origin: -level for origin, level in levels.items() if level < 0}


def held_back(customer_ids: Collection[int]) -> Decimal:
    """All that is `unbacked` for these customers, at any seller."""
    notes = Invoice.objects.filter(customer__in=customer_ids, credits__isnull=False)
    sellers = set(notes.values_list("seller", flat=True))
    return sum((a for key in sellers for a in unbacked(key, customer_ids).values()), ZERO)


def is_awaited(note: Invoice) -> bool:
    waiting = awaited(note.seller_id, [note.customer_id])
    return any(item.entry_id == note.entry_id for debt in waiting for item in debt.items)
