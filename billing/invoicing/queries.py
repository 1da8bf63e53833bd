from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import NotRequired, TypeAlias, TypedDict, TypeVar

from django.db.models import Exists, Min, OuterRef, Q, QuerySet, Subquery, Sum
from django.db.models.fields.json import KT
from django.db.models.functions import Coalesce
from django.utils.translation import gettext as _
from django_stubs_ext import WithAnnotations

from billing.invoicing.models import Invoice, InvoiceLine
from billing.records.customers.models import Customer
from billing.records.ledger.models import Allocation, Entry, Item
from billing.records.ledger.queries import remaining_of
from tariffs.money import plain
from tariffs.periods import Month

InvoiceT = TypeVar("InvoiceT", bound=Invoice)


class PaymentState(TypedDict):
    # All that is to be paid under its KID, or else its credit.
    remaining: Decimal
    # When the earliest unpaid part of that falls due.
    pay_by: date
    written_off: bool
    has_payment: bool
    # The supplier who collects it on a power invoice.
    collected_by: str | None
    credited: bool


InvoiceWithState: TypeAlias = "WithAnnotations[Invoice, PaymentState]"


class LineJson(TypedDict):
    code: str
    text: str
    quantity: str
    unit: str
    unit_price: str
    amount: str
    vat_percent: str | None
    corrects: NotRequired[str]


class InvoiceJson(TypedDict):
    number: int | None
    service: str
    kind: str
    credited: bool
    customer_number: str
    meter_id: str | None
    date: str
    due_date: str
    kid: str | None
    lines: list[LineJson]
    vat: str
    total: str


def with_state(invoices: QuerySet[Invoice]) -> "QuerySet[InvoiceWithState]":
    """Adds what `state_of` reads, such as `remaining` and `credited`."""
    unpaid = Item.objects.filter(
        customer=OuterRef("customer"), document=OuterRef("entry"), remaining__gt=0
    ).values("document")
    return invoices.annotate(
        remaining=Coalesce(
            Subquery(unpaid.annotate(sum=Sum("remaining")).values("sum")), remaining_of("entry")
        ),
        pay_by=Coalesce(Subquery(unpaid.annotate(day=Min("due_date")).values("day")), "due_date"),
        written_off=Exists(
            Allocation.objects.filter(
                debt__entry=OuterRef("entry"), credit__entry__kind=Entry.Kind.WRITE_OFF
            )
        ),
        has_payment=Exists(
            Allocation.objects.filter(debt__entry=OuterRef("entry"), credit__kind=Item.Kind.PAYMENT)
        ),
        collected_by=KT("details__collected_by"),
        credited=Exists(Invoice.objects.filter(credits=OuterRef("pk"))),
    )


def state_of(invoice: InvoiceWithState, today: date) -> tuple[str, str]:
    """A name for styling, and the words to show."""
    if invoice.credited and invoice.remaining <= 0:
        return "neutral", _("Credited")
    if invoice.collected_by:
        return "neutral", _("On the power invoice")
    if invoice.written_off and not invoice.remaining:
        return "neutral", _("Written off")
    if invoice.remaining < 0:
        return "good", _("In your favour")
    if invoice.remaining == 0:
        return ("good", _("Paid")) if invoice.has_payment else ("neutral", _("Settled"))
    if invoice.pay_by < today:
        return "bad", _("Overdue")
    partly = invoice.has_payment and invoice.remaining < invoice.total
    return "due", _("Partly paid") if partly else _("To pay")


def lessened_by(invoice: Invoice) -> list[tuple[Invoice, Decimal]]:
    """The later invoices whose credits stand against this one, each with its negative amount."""
    links = Allocation.objects.filter(
        debt__entry=invoice.entry_id,
        credit__entry__gt=invoice.entry_id,
        credit__entry__kind=Entry.Kind.INVOICE,
    )
    sums = dict(links.values_list("credit__entry").annotate(net=Sum("amount")).exclude(net=0))
    later = Invoice.objects.filter(entry__in=sums).defer("details").order_by("number")
    return [(each, -sums[each.entry_id]) for each in later]


def of_month(month: Month) -> QuerySet[Invoice]:
    invoices = Invoice.objects.filter(month=month.start).order_by("seller", "number")
    return invoices.annotate(credited=Exists(Invoice.objects.filter(credits=OuterRef("pk"))))


def as_json(invoice: Invoice, lines: Sequence[InvoiceLine]) -> InvoiceJson:
    return {
        "number": invoice.number,
        "service": invoice.service,
        "kind": "credit_note" if invoice.credits_id else "invoice",
        "credited": getattr(invoice, "credited", False),
        "customer_number": invoice.buyer_copy["number"],
        "meter_id": invoice.meter_id or None,
        "date": invoice.date.isoformat(),
        "due_date": invoice.due_date.isoformat(),
        "kid": invoice.kid or None,
        "lines": [_line_as_json(line) for line in lines],
        "vat": plain(invoice.vat, 2),
        "total": plain(invoice.total, 2),
    }


def _line_as_json(line: InvoiceLine) -> LineJson:
    fields: LineJson = {
        "code": line.code,
        "text": line.text,
        "quantity": plain(line.quantity, 3),
        "unit": line.unit,
        "unit_price": plain(line.unit_price, 2),
        "amount": plain(line.amount, 2),
        "vat_percent": None if line.vat_percent is None else plain(line.vat_percent),
    }
    if line.is_correction and line.month:
        fields["corrects"] = str(Month.of(line.month))
    return fields


def search(invoices: QuerySet[InvoiceT], typed: str) -> QuerySet[InvoiceT]:
    """By KID, invoice number or customer number. Without a join, each can use its index."""
    term = typed.replace(" ", "")
    if not term:
        return invoices
    found = Q(kid=term) | Q(customer__in=list(Customer.objects.filter(number=term)))
    if term.isascii() and term.isdigit() and len(term) < 10:
        found |= Q(number=term)
    return invoices.filter(found)
