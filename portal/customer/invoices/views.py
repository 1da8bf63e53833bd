from collections.abc import Iterable
from itertools import groupby

from django.core.paginator import Paginator
from django.db.models import Q, QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.utils.translation import gettext as _

from billing.invoicing import display, documents, queries, reissues
from billing.invoicing.explanations import Explanation, explain
from billing.invoicing.models import Invoice
from billing.invoicing.queries import InvoiceWithState
from billing.money.dunning.demands import Demand
from billing.money.dunning.models import Dispute, Extension, Reminder
from billing.money.dunning.statements import statement_of
from billing.records.customers.models import Customer
from billing.records.ledger.models import SCHEME_KINDS, Entry
from billing.records.ledger.queries import open_amounts_of
from portal.customer.rights import Right, for_customer, for_row, own_customers, signed_in
from portal.web.downloads import download
from tariffs import formats
from tariffs.money import ZERO

PER_PAGE = 24
ON_HOME_PAGE = 5


def _with_state() -> "QuerySet[InvoiceWithState]":
    return queries.with_state(Invoice.objects.all())


def own_invoices(request: HttpRequest) -> "QuerySet[InvoiceWithState]":
    return _with_state().filter(customer__in=own_customers(request)).order_by("-date", "-pk")


def _is_given_again(invoice: InvoiceWithState) -> bool:
    """Whether it is a credit note that asks back only what the next invoice gives again."""
    asks_back = invoice.credits_id and invoice.remaining > 0
    return bool(asks_back) and Demand(invoice, timezone.localdate()).falls_away


def _state_of(invoice: InvoiceWithState) -> tuple[str, str]:
    if _is_given_again(invoice):
        return "neutral", _("Settled on the next invoice")
    return queries.state_of(invoice, timezone.localdate())


def _rows(invoices: Iterable[InvoiceWithState]) -> list[tuple[Invoice, str, tuple[str, str]]]:
    return [(invoice, display.title_of(invoice), _state_of(invoice)) for invoice in invoices]


@signed_in
def home(request: HttpRequest) -> HttpResponse:
    customers = list(own_customers(request))
    invoices = own_invoices(request)
    unpaid = own_invoices(request).filter(remaining__gt=ZERO).order_by("pay_by")
    keys = [customer.pk for customer in customers]
    given_again = [note for note in unpaid.exclude(credits=None) if _is_given_again(note)]
    unpaid = unpaid.exclude(pk__in=[note.pk for note in given_again])
    left_out = [note.entry_id for note in given_again]
    standing = open_amounts_of(keys, timezone.localdate(), not_owed_under=left_out)
    kept = reissues.kept_credit(keys) if standing.credit else ZERO
    context = {
        "customers": customers,
        "standing": standing._replace(credit=standing.credit - kept),
        "kept_for_reissue": kept,
        "given_again": given_again,
        "unpaid": _rows(unpaid[:ON_HOME_PAGE]),
        "rows": _rows(invoices[:ON_HOME_PAGE]),
    }
    return render(request, "portal/customer/invoices/home.html", context)


@signed_in
def invoice_list(request: HttpRequest) -> HttpResponse:
    invoices = own_invoices(request)
    if unpaid_only := request.GET.get("show") == "unpaid":
        invoices = invoices.filter(remaining__gt=ZERO)
    page = Paginator(invoices, PER_PAGE).get_page(request.GET.get("page"))
    context = {
        "page": page,
        "rows": _rows(page),
        "unpaid_only": unpaid_only,
        "customers": own_customers(request),
    }
    return render(request, "portal/customer/invoices/list.html", context)


@for_row(Right.VIEW, _with_state)
def invoice_page(request: HttpRequest, invoice: InvoiceWithState) -> HttpResponse:
    today = timezone.localdate()
    demand = Demand(invoice, today)
    credits = list(invoice.entry.items.filter(remaining__lt=0))
    credit_left = -sum(item.remaining for item in credits)
    about = Q(invoice__in=demand.invoices)
    context = display.context_of(invoice) | {
        "state": _state_of(invoice),
        "given_again": _is_given_again(invoice),
        "lessened_by": queries.lessened_by(invoice),
        "awaits_reissue": credit_left and reissues.is_awaited(invoice),
        "reminders": Reminder.objects.filter(about),
        "disputes": Dispute.objects.filter(about).select_related("case"),
        "extension": Extension.objects.filter(about).order_by("through").last(),
        "credit_left": credit_left,
        "is_scheme_credit": all(item.kind in SCHEME_KINDS for item in credits),
        "extras": sum(i.remaining for i in demand.items if i.entry.kind == Entry.Kind.FEES),
        "reversed": sum(i.remaining for i in demand.items if i.entry.kind == Entry.Kind.REVERSAL),
    }
    return render(request, "portal/customer/invoices/invoice.html", context)


@for_customer(Right.VIEW)
def statement_page(request: HttpRequest, customer: Customer) -> HttpResponse:
    statement = statement_of(customer, timezone.localdate())
    context = {
        "customer": customer,
        "statement": statement,
        "balances": [
            (display.HEADINGS[s], formats.kroner(a)) for s, a in statement.balances.items()
        ],
        "page": Paginator(statement.rows[::-1], 2 * PER_PAGE).get_page(request.GET.get("page")),
    }
    return render(request, "portal/customer/invoices/statement.html", context)


@for_row(Right.VIEW, _with_state)
def invoice_pdf(request: HttpRequest, invoice: Invoice) -> HttpResponse:
    return download(documents.pdf_of(invoice), f"{invoice.file_stem}.pdf")


def _explained(invoice: Invoice, position: int) -> Explanation:
    explanation = explain(invoice, position)
    if explanation is None:
        raise Http404
    return explanation


@for_row(Right.VIEW, _with_state)
def line_page(request: HttpRequest, invoice: Invoice, position: int) -> HttpResponse:
    explanation = _explained(invoice, position)
    by_day = groupby(explanation.hours, lambda row: row.start.date())
    days = [(day, list(rows)) for day, rows in by_day]
    context = display.context_of(invoice) | {
        "explanation": explanation,
        "line": explanation.shown.line,
        "days": [
            (day, rows, sum(r.kwh for r in rows), sum(r.amount for r in rows)) for day, rows in days
        ],
        "opened": request.GET.get("day"),
    }
    return render(request, "portal/customer/invoices/line.html", context)


@for_row(Right.VIEW, _with_state)
def line_csv(request: HttpRequest, invoice: Invoice, position: int) -> HttpResponse:
    explanation = _explained(invoice, position)
    return download(explanation.csv(), f"{invoice.file_stem}-{position}.csv")
