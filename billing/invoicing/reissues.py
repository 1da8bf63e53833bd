"""Debts that wait to be billed again: on a re-issue, or by a late correction of Norgespris.

The credit on such a debt is kept for that invoice. It is not paid out, and meets no other debt.
"""

from collections.abc import Collection
from datetime import date
from decimal import Decimal

from django.db.models import Exists, OuterRef, Q

from billing.invoicing import old_errors
from billing.invoicing.billers import biller_of
from billing.invoicing.derived import DerivedCharges
from billing.invoicing.models import Charge, Claim, Invoice, InvoiceLine, LateCorrection
from billing.records.ledger import debts
from billing.records.ledger.models import Entry, Item
from tariffs.errors import Held
from tariffs.money import ZERO


def awaited(seller_id: int, customer_ids: Collection[int]) -> list[debts.Debt]:
    """The debts that end in a credit note still to be followed up, or await a late correction."""
    items = Item.objects.filter(entry__in=_entries_of_waiting_notes(seller_id, customer_ids))
    late = _with_late_correction(seller_id, customer_ids)
    whose = dict(items.values_list("origin", "customer")) | late
    return [
        debt
        for debt in debts.load(set(whose.values()), whose)
        if debt.origin_id in late
        or (debt.principal and debt.principal[-1].entry.kind == Entry.Kind.CREDIT_NOTE)
    ]


def _with_late_correction(seller_id: int, customer_ids: Collection[int]) -> dict[int, int]:
    """By origin, whose debts a late correction would raise. It is undecided, or not yet billed."""
    unbilled = LateCorrection.objects.filter(
        Q(state=LateCorrection.State.OPEN)
        | Q(state=LateCorrection.State.APPROVED, claim__stale=True),
        amount__gt=0,
        claim__invoice__seller=seller_id,
        claim__invoice__customer__in=customer_ids,
    )
    whose: dict[int, int] = {}
    for claim in Claim.objects.filter(pk__in=unbilled.values("claim")):
        items = Item.objects.filter(
            entry__invoice__contract_kind=claim.contract_kind,
            entry__invoice__contract_id=claim.contract_id,
            period=claim.month,
        )
        whose.update(items.exclude(kind=Item.Kind.FEES).values_list("origin", "customer"))
    return whose


def _entries_of_waiting_notes(seller_id: int, customer_ids: Collection[int]) -> list[int]:
    """The credit notes with a month or a one-off charge that the next run is to deal with."""
    contract = {"contract_kind": OuterRef("contract_kind"), "contract_id": OuterRef("contract_id")}
    months = InvoiceLine.objects.filter(invoice=OuterRef(OuterRef("pk"))).values("month")
    unsettled = Claim.objects.filter(
        stale=True,
        month__in=months,
        invoice__number__lt=OuterRef("number"),
        **contract,
    )
    one_offs = InvoiceLine.objects.filter(invoice=OuterRef("pk"), month=None)
    later = Invoice.objects.filter(credits=None, number__gt=OuterRef("number"), **contract)
    notes = Invoice.objects.filter(
        seller=seller_id, customer__in=customer_ids, credits__isnull=False
    ).defer("details")
    with_one_offs = notes.filter(~Exists(unsettled), Exists(one_offs), ~Exists(later))
    return [
        *notes.filter(Exists(unsettled)).values_list("entry", flat=True),
        *(note.entry_id for note in with_one_offs if _one_off_comes_back(note)),
    ]


def _one_off_comes_back(note: Invoice) -> bool:
    """Whether a charge that the note cancelled is still owed, and not withdrawn or fallen away."""
    kind, key = note.contract_kind, note.contract_id
    codes = set(note.lines.filter(month=None).values_list("code", flat=True))
    if Charge.waiting(kind).filter(contract_id=key, code__in=codes).exists():
        return True
    derived = DerivedCharges(biller_of(kind), [key], note.date)
    if key not in derived.contracts:
        return False
    withheld = old_errors.withheld(kind, [key]).get((key, None))
    try:
        due = derived.due(key, before=date.max, withheld=withheld)
    except Held:
        return True
    return any(line.code in codes for line in due.lines)


def reserved(seller_id: int, customer_ids: Collection[int]) -> set[int]:
    """The entries whose credit is kept for a coming invoice. See `Item.is_kept_by`."""
    waiting = awaited(seller_id, customer_ids)
    payments = {item.entry_id for debt in waiting for item in _paid_since_credited(debt)}
    return {debt.origin_id for debt in waiting} | payments


def still_to_come(invoice: Invoice) -> Decimal:
    """How much of a payment with a credited invoice's KID its re-issue will need."""
    if not Invoice.objects.filter(credits=invoice).exists():
        return ZERO
    needed = ZERO
    for debt in awaited(invoice.seller_id, [invoice.customer_id]):
        if any(item.entry_id == invoice.entry_id for item in debt.items):
            # The interest and fees that went with the credit note come back too.
            cancelled = -sum((i.amount for i in _since_credited(debt) if not i.is_loss), ZERO)
            paid = sum((item.remaining for item in _paid_since_credited(debt)), debt.open)
            needed += max(ZERO, cancelled + paid)
    return needed


def _since_credited(debt: debts.Debt) -> list[Item]:
    """The credit notes that a debt ends in, and what has followed them."""
    billed = [item.entry_id for item in debt.principal if item.entry.kind == Entry.Kind.INVOICE]
    notes = [
        item.entry_id
        for item in debt.principal
        if item.entry.kind == Entry.Kind.CREDIT_NOTE and item.entry_id > max(billed, default=0)
    ]
    return [item for item in debt.items if notes and item.entry_id >= notes[0]]


def _paid_since_credited(debt: debts.Debt) -> list[Item]:
    """The unused payments with one of the debt's KIDs that crossed its credit note."""
    if not (since := _since_credited(debt)):
        return []
    kids = Invoice.objects.filter(entry__in=[item.entry_id for item in debt.principal])
    payments = Item.objects.filter(
        customer=since[0].customer_id,
        entry__gt=since[0].entry_id,
        entry__kind=Entry.Kind.PAYMENT,
        entry__reference__in=kids.values("kid"),
        remaining__lt=0,
    )
    return list(payments)


def unbacked(seller_id: int, customer_ids: Collection[int]) -> dict[int, Decimal]:
    """By debt, the credit that is no money that was paid, and that the next run may take back."""
    levels = {
        debt.origin_id: sum((item.amount for item in debt.principal), ZERO)
        for debt in awaited(seller_id, customer_ids)
    }
    return {origin: -level for origin, level in levels.items() if level < 0}


def kept_credit(customer_ids: Collection[int]) -> Decimal:
    """All the credit that is kept for these customers' coming invoices, at any seller."""
    credits = Item.objects.filter(customer__in=customer_ids, remaining__lt=0)
    sellers = set(credits.values_list("seller", flat=True))
    kept = {entry for key in sellers for entry in reserved(key, customer_ids)}
    return sum((-item.remaining for item in credits if item.is_kept_by(kept)), ZERO)


def is_awaited(invoice: Invoice) -> bool:
    """Whether this invoice or credit note is part of a debt that waits to be billed again."""
    waiting = awaited(invoice.seller_id, [invoice.customer_id])
    return any(item.entry_id == invoice.entry_id for debt in waiting for item in debt.items)
