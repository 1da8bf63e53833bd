"""Invoices, credit notes and one-off charges."""

from typing import cast

from django import forms
from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from billing.invoicing import (
    charges,
    display,
    documents,
    drafting,
    operations,
    queries,
)
from billing.invoicing.models import Charge, Invoice
from billing.records.customers.roles import Role
from portal.office import scoping
from portal.office.base.customer_rows import CustomerRowsAdmin
from portal.office.base.display import column
from portal.office.base.tools import tool
from portal.office.menu import Section
from portal.web.annotations import Context
from portal.web.downloads import download
from tariffs import formats
from tariffs.periods import Month


class CreditForm(forms.Form):
    reason = forms.CharField(
        label=_("Reason"), max_length=200, help_text=_("The customer sees it on the credit note.")
    )
    reissue = forms.BooleanField(
        label=_("Issue a new invoice at once"),
        required=False,
        initial=True,
        help_text=_("Mend the cause first. Otherwise the next run of that month issues it."),
    )


@admin.register(Invoice)
class InvoiceAdmin(CustomerRowsAdmin[Invoice]):
    section = Section.BILLING
    position = 30
    scope = scoping.BySeller()
    editors = (Role.BILLING,)
    can_add = can_change = False
    fields = ("seller", "customer", "place", "date", "due_date", "kid", "credits", "entry")
    list_display = (
        "__str__",
        "customer",
        "heading",
        column(_("month"), "month", lambda day: formats.month_name(Month.of(day))),
        "due_date",
        column(_("total"), "total", formats.kroner),
        "state",
    )
    search_fields = ("kid",)
    search_help_text = _("Invoice number, KID or customer number")
    ordering = ("-pk",)

    def get_queryset(self, request: HttpRequest) -> QuerySet[Invoice]:
        return queries.with_state(super().get_queryset(request))

    def get_search_results(
        self, request: HttpRequest, queryset: QuerySet[Invoice], search_term: str
    ) -> tuple[QuerySet[Invoice], bool]:
        return queries.search(queryset, search_term), False

    @admin.display(description=_("service"))
    def heading(self, invoice: Invoice) -> str:
        return display.heading_of(invoice)

    @admin.display(description=_("status"))
    def state(self, invoice: queries.InvoiceWithState) -> str:
        state = queries.state_of(invoice, timezone.localdate())
        return format_html('<span class="state state-{}">{}</span>', *state)

    def panel_context(self, request: HttpRequest, row: Invoice) -> Context:
        shown = display.context_of(row)
        return {
            "panel": "portal/office/billing/invoice.html",
            "shown": shown,
            "state": self.state(cast(queries.InvoiceWithState, row)),
        }

    @tool(_("Download PDF"), roles=Role.values, direct=True)
    def pdf(self, request: HttpRequest, invoice: Invoice) -> HttpResponse:
        return download(documents.pdf_of(invoice), f"{invoice.file_stem}.pdf")

    @tool(
        _("Issue a credit note"),
        _("A credit note cancels the whole invoice. What was paid goes towards the next one."),
        form=CreditForm,
        when=lambda invoice: not (invoice.credited or invoice.credits_id),
        moves_money=True,
    )
    def credit(self, request: HttpRequest, invoice: Invoice, reason: str, reissue: bool) -> Invoice:
        operation = drafting.credit_and_reissue if reissue else operations.credit
        issued = operation(invoice, reason=reason, on=timezone.localdate())
        self.message_user(request, _("%(invoice)s is credited.") % {"invoice": invoice})
        return issued


@admin.register(Charge)
class ChargeAdmin(CustomerRowsAdmin[Charge]):
    section = Section.BILLING
    position = 50
    scope = scoping.BySeller()
    editors = (Role.BILLING,)
    can_add = can_change = False
    fields = ("customer", "date", "code", "text", "amount", "vat_percent", "invoice", "withdrawn")
    list_display = (
        "text",
        "customer",
        "date",
        column(_("amount"), "amount", formats.kroner),
        "invoice",
    )
    list_select_related = ("customer", "invoice")
    ordering = ("-pk",)

    @tool(
        _("Withdraw"),
        _("The charge will not be billed. If it has been, the next invoice takes it back."),
        when=charges.can_be_withdrawn,
        moves_money=True,
    )
    def withdraw(self, request: HttpRequest, charge: Charge) -> None:
        charges.withdraw(charge)
