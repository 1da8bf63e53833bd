"""Issuing invoices and credit notes."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from django.db import transaction
from django.db.models import F
from django.utils.translation import gettext as _

from billing import identifiers
from billing.customers.models import Customer, Seller
from billing.invoicing import billers, claims, postings
from billing.invoicing.dates import require_sane_invoice_date
from billing.invoicing.drafts import Draft
from billing.invoicing.models import Charge, Document, Invoice, InvoiceLine, Series
from billing.ledger import operations as ledger
from billing.ledger.models import Allocation, Item
from tariffs.core.database import assign_ids, copy_rows, lock_billing
from tariffs.core.operations import freeze
from tariffs.errors import Refused
from tariffs.money import ZERO


@transaction.atomic
def issue(drafts: Sequence[Draft], *, seller: Seller, on: date) -> list[Invoice]:
    """Number, store and post invoices in bulk."""
    if not drafts:
        return []
    require_sane_invoice_date(on)
    invoices = [draft.invoice(seller, on) for draft in drafts]
    assign_ids(invoices)
    _number(invoices, seller)
    open_items = ledger.lock_open_items(seller.pk, {invoice.customer_id for invoice in invoices})
    bookings = []
    for invoice, draft in zip(invoices, drafts, strict=True):
        booking = postings.booking_for(invoice, draft.lines)
        for kind, amount in postings.items_of(invoice.total, draft.lines):
            booking.owe(kind, amount, invoice.due_date)
        bookings.append(booking)
    ledger.book(bookings)
    allocations = []
    for invoice, draft, booking in zip(invoices, drafts, bookings, strict=True):
        earlier = open_items[invoice.customer_id]
        allocations += _set_off(booking.items, earlier, draft.subject.customer, on)
        if fees := sum(
            item.remaining for item in earlier if item.kind == Item.Kind.FEES and item.due_date < on
        ):
            invoice.details["earlier_fees"] = str(fees)
        earlier += booking.items
        invoice.entry_id = booking.entry.pk
        invoice.set_off = invoice.total - sum((item.remaining for item in booking.items), ZERO)
        for line in draft.lines:
            line.invoice_id = invoice.pk
        for claim in draft.claims:
            claim.invoice_id = invoice.pk
        for charge in draft.charges:
            charge.invoice_id = invoice.pk
    _store(invoices, [line for draft in drafts for line in draft.lines], allocations)
    copy_rows([claim for draft in drafts for claim in draft.claims])
    Charge.objects.bulk_update([charge for d in drafts for charge in d.charges], ["invoice"])
    freeze({usage for draft in drafts for usage in draft.usages})
    return invoices


@transaction.atomic
def credit(invoice: Invoice, *, reason: str, on: date) -> Invoice:
    """Cancel an invoice whole with a negated copy, and free what it billed to be billed again."""
    lock_billing()
    if invoice.credits_id:
        raise Refused(_("A credit note cannot be credited."))
    if Invoice.objects.filter(credits=invoice).exists():
        raise Refused(_("This invoice is credited already."))
    if on < invoice.date:
        raise Refused(_("A credit note cannot be dated before its invoice."))
    require_sane_invoice_date(on)
    claims.require_something_to_credit(invoice)
    note, lines = _negated(invoice, reason, on)
    _number([note], invoice.seller)
    originals = list(invoice.entry.items.order_by("pk").select_for_update(no_key=True))
    booking = postings.booking_for(note, lines)
    for item in originals:
        booking.owe(item.kind, -item.amount, note.due_date)
    ledger.book([booking])
    # What paid a debt is freed for the next invoice. A credit that is spent stays spent, and is
    # owed back: undoing it would make settled invoices overdue.
    if invoice.total > 0:
        ledger.undo_allocations(originals, on=on)
    allocations = []
    for pair in zip(originals, booking.items, strict=True):
        allocations += ledger.set_off(pair, pair, on=on)
    note.entry_id = booking.entry.pk
    note.set_off = note.total - sum((item.remaining for item in booking.items), ZERO)
    _store([note], lines, allocations)
    claims.release(invoice)
    return note


def _number(invoices: Sequence[Invoice], seller: Seller) -> None:
    Series.objects.bulk_create([Series(seller=seller)], ignore_conflicts=True)
    series = Series.objects.filter(seller=seller)
    series.update(last_number=F("last_number") + len(invoices))
    first = series.get().last_number - len(invoices) + 1
    for number, invoice in enumerate(invoices, first):
        invoice.number = number
        invoice.kid = identifiers.kid(seller.kid_digit, number)


def _set_off(
    items: list[Item], earlier: list[Item], customer: Customer, on: date
) -> list[Allocation]:
    """Carry credit forward, unless it is to be paid out, and let new credit meet old debt."""
    carried = [
        item
        for item in earlier
        if item.remaining < 0 and (item.kind == Item.Kind.PAYMENT or not customer.bank_account)
    ]
    new_credits = [item for item in items if item.remaining < 0]
    return ledger.set_off(carried, items, on=on) + ledger.set_off(new_credits, earlier, on=on)


def _store(
    invoices: Sequence[Invoice], lines: Sequence[InvoiceLine], allocations: Sequence[Allocation]
) -> None:
    copy_rows(allocations)
    for listener in billers.before_storing:
        listener(invoices)
    copy_rows(invoices)
    copy_rows(lines)
    copy_rows([Document(invoice_id=invoice.pk) for invoice in invoices])
    for listener in billers.after_storing:
        listener(invoices)


def _negated(invoice: Invoice, reason: str, on: date) -> tuple[Invoice, list[InvoiceLine]]:
    note = Invoice.objects.get(pk=invoice.pk)
    assign_ids([note])
    note.credits_id = invoice.pk
    note.date, note.due_date = on, on + (invoice.due_date - invoice.date)
    note.vat, note.total = -invoice.vat, -invoice.total
    note.details = {"reason": reason, "credited_number": invoice.number}
    lines = list(InvoiceLine.objects.filter(invoice=invoice))
    for line in lines:
        moved = (line.basis or {}).get("kwh_moved")
        line.basis = {"kwh_moved": str(-Decimal(moved))} if moved else None
        line.pk, line.invoice_id = None, note.pk
        line.quantity, line.amount = -line.quantity, -line.amount
    return note, lines
