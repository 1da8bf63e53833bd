"""Issuing invoices and credit notes."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from django.db import transaction
from django.db.models import F
from django.utils.translation import gettext as _

from billing.invoicing import attribution, billers, claims, postings
from billing.invoicing.dates import require_sane_invoice_date
from billing.invoicing.delivery import operations as delivery
from billing.invoicing.drafts import Draft
from billing.invoicing.models import Charge, Document, Invoice, InvoiceLine, Series
from billing.invoicing.set_off import set_off_new
from billing.records import identifiers
from billing.records.bulk import assign_ids, copy_rows, new_row
from billing.records.customers.models import Seller
from billing.records.customers.roles import Service
from billing.records.ledger import debts
from billing.records.ledger import operations as ledger
from billing.records.ledger.models import Item
from tariffs.core.locks import lock_billing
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
    bookings = _book(invoices, drafts)
    for invoice, draft in zip(invoices, drafts, strict=True):
        for line in draft.lines:
            line.invoice_id = invoice.pk
        for claim in draft.claims:
            claim.invoice_id = invoice.pk
        for charge in draft.charges:
            charge.invoice_id = invoice.pk
    # Before the set-off, which must see the interest on these invoices as billed.
    Charge.objects.bulk_update([charge for d in drafts for charge in d.charges], ["invoice"])
    customers = [draft.subject.customer for draft in drafts]
    moved = set_off_new(invoices, bookings, customers, open_items, on=on)
    _store(invoices, [line for draft in drafts for line in draft.lines])
    copy_rows([claim for draft in drafts for claim in draft.claims])
    debts.align(moved, on=on)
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
    ledger.lock_open_items(invoice.seller_id, [invoice.customer_id])
    originals = list(invoice.entry.items.order_by("pk").select_for_update(no_key=True))
    booking = postings.booking_for(note, lines)
    assign_ids([booking.entry])
    note.entry_id = booking.entry.pk
    for item in originals:
        belongs = ledger.Belonging(item.origin_id, item.period, note.entry_id)
        booking.owe(item.kind, -item.amount, note.due_date, belongs=belongs)
    ledger.book([booking])
    # What was paid stays with the debt, as a credit for the re-issue. A credit that is spent
    # stays spent, and is owed back: undoing it would make settled invoices overdue.
    pairs = zip(originals, booking.items, strict=True)
    copy_rows([made for pair in pairs for made in ledger.set_off(pair, pair, on=on)])
    # Interest on the invoice waits again, and must be seen so.
    invoice.charges.filter(code=attribution.INTEREST).update(invoice=None)
    debts.align(booking.items, on=on)
    left = list(Item.objects.filter(entry=note.entry_id).values_list("remaining", flat=True))
    note.set_off = note.total - sum(left, ZERO)
    if owed_back := sum(amount for amount in left if amount > 0):
        note.details["owed_back"] = str(owed_back)
        if (paid := -sum(amount for amount in left if amount < 0)) >= owed_back:
            note.details["paid"] = str(paid)
    _store([note], lines)
    claims.release(invoice)
    return note


def _book(invoices: Sequence[Invoice], drafts: Sequence[Draft]) -> list[ledger.Booking]:
    bookings = [postings.booking_for(i, d.lines) for i, d in zip(invoices, drafts, strict=True)]
    assign_ids([booking.entry for booking in bookings])
    for invoice, booking in zip(invoices, bookings, strict=True):
        invoice.entry_id = booking.entry.pk
    split = attribution.parts_of(invoices, drafts)
    for invoice, booking, parts in zip(invoices, bookings, split, strict=True):
        for origin_id, period, kind, amount in parts:
            belongs = ledger.Belonging(origin_id, period, invoice.entry_id)
            booking.owe(kind, amount, invoice.due_date, belongs=belongs)
    ledger.book(bookings)
    return bookings


def _number(invoices: Sequence[Invoice], seller: Seller) -> None:
    Series.objects.bulk_create([Series(seller=seller)], ignore_conflicts=True)
    series = Series.objects.filter(seller=seller)
    series.update(last_number=F("last_number") + len(invoices))
    first = series.get().last_number - len(invoices) + 1
    for number, invoice in enumerate(invoices, first):
        invoice.number = number
        invoice.kid = identifiers.kid(seller.kid_digit, number)


def _store(invoices: Sequence[Invoice], lines: Sequence[InvoiceLine]) -> None:
    for biller in billers.billers_for(Service.values):
        biller.collect(invoices)
    copy_rows(invoices)
    copy_rows(lines)
    copy_rows([new_row(Document, invoice_id=invoice.pk) for invoice in invoices])
    delivery.queue(invoices)


def _negated(invoice: Invoice, reason: str, on: date) -> tuple[Invoice, list[InvoiceLine]]:
    note = Invoice.objects.get(pk=invoice.pk)
    assign_ids([note])
    note.credits_id = invoice.pk
    note.date, note.due_date = on, on + (invoice.due_date - invoice.date)
    note.vat, note.total = -invoice.vat, -invoice.total
    note.details = {"reason": reason, "credited_number": invoice.number}
    if invoice.details.get("is_correction"):
        note.details["is_correction"] = True
    lines = list(InvoiceLine.objects.filter(invoice=invoice))
    for line in lines:
        moved = (line.basis or {}).get("kwh_moved")
        line.basis = {"kwh_moved": str(-Decimal(moved))} if moved else None
        line.pk, line.invoice_id = None, note.pk
        line.quantity, line.amount = -line.quantity, -line.amount
    return note, lines
