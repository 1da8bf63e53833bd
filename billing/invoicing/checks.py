"""What `verify` checks of invoices."""

import hashlib
from collections.abc import Iterator
from decimal import Decimal

from django.db.models import Count, Max, Min

from billing.invoicing import documents, postings
from billing.invoicing.models import Document, Invoice, Series
from billing.records import identifiers
from billing.records.customers.models import Seller
from billing.records.ledger.accounts import Account
from billing.records.ledger.models import Posting
from tariffs.money import ZERO, total_of, vat_of


def series_faults() -> Iterator[str]:
    """Find sellers whose invoice numbers have a gap, or disagree with their counter."""
    counters = dict(Series.objects.values_list("seller", "last_number"))
    for seller in Seller.objects.all():
        found = Invoice.objects.filter(seller=seller).aggregate(
            count=Count("pk"), first=Min("number", default=1), last=Max("number", default=0)
        )
        counter = counters.get(seller.pk, 0)
        if not (found["first"] == 1 and found["count"] == found["last"] == counter):
            yield (
                f"The {seller.service} series has {found['count']} invoices, numbered "
                f"{found['first']} to {found['last']}, and its counter stands at {counter}."
            )


def invoice_faults() -> Iterator[str]:
    """Find invoices whose sums, KID or postings disagree with their lines."""
    invoices = Invoice.objects.select_related("seller").defer("details", "buyer_copy")
    for invoice in invoices.prefetch_related("lines", "entry__postings").iterator(2000):
        lines = list(invoice.lines.all())
        name = f"Invoice {invoice.file_stem}"
        if (vat_of(lines), total_of(lines)) != (invoice.vat, invoice.total):
            yield f"{name}: its lines do not add up to its VAT and total."
        if invoice.kid != identifiers.kid(invoice.seller.kid_digit, invoice.number):
            yield f"{name}: its KID does not belong to its number."
        expected = postings.booking_for(invoice, lines).post(Account.RECEIVABLES, invoice.total)
        if _by_account(expected.postings) != _by_account(list(invoice.entry.postings.all())):
            yield f"{name}: the ledger has other amounts."


def _by_account(rows: list[Posting]) -> dict[tuple[int, Decimal | None], Decimal]:
    sums: dict[tuple[int, Decimal | None], Decimal] = {}
    for row in rows:
        key = int(row.account), row.vat_percent
        sums[key] = sums.get(key, ZERO) + row.amount
    return sums


def document_faults() -> Iterator[str]:
    """Find PDFs that are missing or have been changed."""
    for invoice in Invoice.objects.filter(document=None):
        yield f"Invoice {invoice.file_stem} has no document, and none is waiting to be made."
    for document in Document.objects.exclude(path="").iterator():
        try:
            if hashlib.sha256(documents.read(document)).hexdigest() != document.sha256:
                yield f"The stored document {document.path} has been changed."
        except OSError:
            yield f"The stored document {document.path} cannot be read."
