from collections.abc import Iterable
from itertools import groupby
from typing import Any

from django.core.paginator import Paginator
from django.db.models import Q, QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils import timezone

from billing.invoicing import display, documents, queries, reissues
from billing.invoicing.explanations import Explanation, explain
from billing.invoicing.models import Invoice
from billing.money.dunning.demands import Demand
from billing.money.dunning.models import Dispute, Extension, Reminder
from billing.money.dunning.statements import statement_of
from billing.records.customers.queries import customers_of
from billing.records.ledger.models import Entry
from billing.records.ledger.queries import standing_of
from portal.customer.scope import membership
from portal.web.context import user_of
from portal.web.downloads import download
from tariffs import formats
from tariffs.money import ZERO

PER_PAGE = 24
ON_HOME_PAGE = 5


def own_invoices(request: HttpRequest) -> QuerySet[Any]:
    invoices = Invoice.objects.filter(customer__in=customers_of(user_of(request)))
    return queries.with_state(invoices).order_by("-date", "-pk")


def _rows(invoices: Iterable[Any]) -> list[tuple[Any, Any, tuple[str, str]]]:
    today = timezone.localdate()
    return [(i, display.heading_of(i), queries.state_of(i, today)) for i in invoices]


def home(request: HttpRequest) -> HttpResponse:
    customers = list(customers_of(user_of(request)))
    invoices = own_invoices(request).defer("details")
    keys = [customer.pk for customer in customers]
    standing = standing_of(keys, timezone.localdate())
    if standing.credit:
        standing = standing._replace(credit=max(ZERO, standing.credit - reissues.held_back(keys)))
    context = {
        "customers": customers,
        "standing": standing,
        "unpaid": _rows(invoices.filter(remaining__gt=0).order_by("due_date")[:ON_HOME_PAGE]),
        "rows": _rows(invoices[:ON_HOME_PAGE]),
    }
    return render(request, "invoices/home.html", context)


def invoice_list(request: HttpRequest) -> HttpResponse:
    invoices = own_invoices(request).defer("details")
    if unpaid_only := request.GET.get("show") == "unpaid":
        invoices = invoices.filter(remaining__gt=0)
    page = Paginator(invoices, PER_PAGE).get_page(request.GET.get("page"))
    context = {
        "page": page,
        "rows": _rows(page),
        "unpaid_only": unpaid_only,
        "customers": customers_of(user_of(request)),
    }
    return render(request, "invoices/list.html", context)


def invoice_page(request: HttpRequest, pk: int) -> HttpResponse:
    invoice = get_object_or_404(own_invoices(request), pk=pk)
    today = timezone.localdate()
    demand = Demand(invoice, today)
    about = Q(invoice__in=demand.invoices)
    context = display.context_of(invoice) | {
        "state": queries.state_of(invoice, today),
        "lessened_by": queries.lessened_by(invoice),
        "awaits_reissue": invoice.credits_id and reissues.is_awaited(invoice),
        "reminders": Reminder.objects.filter(about),
        "disputes": Dispute.objects.filter(about).select_related("case"),
        "extension": Extension.objects.filter(about).order_by("through").last(),
        "credit_left": -sum(i.remaining for i in invoice.entry.items.filter(remaining__lt=0)),
        "extras": sum(i.remaining for i in demand.items if i.entry.kind == Entry.Kind.FEES),
    }
    return render(request, "invoices/invoice.html", context)


def statement_page(request: HttpRequest, customer_id: int) -> HttpResponse:
    customer = membership(request, customer_id).customer
    statement = statement_of(customer, timezone.localdate())
    context = {
        "customer": customer,
        "statement": statement,
        "balances": [
            (display.HEADINGS[s], formats.kroner(a)) for s, a in statement.balances.items()
        ],
        "page": Paginator(statement.rows[::-1], 2 * PER_PAGE).get_page(request.GET.get("page")),
    }
    return render(request, "invoices/statement.html", context)


def invoice_pdf(request: HttpRequest, pk: int) -> HttpResponse:
    invoice = get_object_or_404(own_invoices(request), pk=pk)
    return download(documents.pdf_of(invoice), f"{invoice.file_stem}.pdf")


def _explained(request: HttpRequest, pk: int, position: int) -> tuple[Invoice, Explanation]:
    invoice = get_object_or_404(own_invoices(request), pk=pk)
    explanation = explain(invoice, position)
    if explanation is None:
        raise Http404
    return invoice, explanation


def line_page(request: HttpRequest, pk: int, position: int) -> HttpResponse:
    invoice, explanation = _explained(request, pk, position)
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
    return render(request, "invoices/line.html", context)


def line_csv(request: HttpRequest, pk: int, position: int) -> HttpResponse:
    invoice, explanation = _explained(request, pk, position)
    return download(explanation.csv(), f"{invoice.file_stem}-{position}.csv")
