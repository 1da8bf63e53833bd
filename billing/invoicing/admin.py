from decimal import Decimal
from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.html import format_html
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from billing.customers.admin import CustomerRowsAdmin
from billing.invoicing import (
    charges,
    corrections,
    display,
    documents,
    drafting,
    old_errors,
    operations,
    queries,
)
from billing.invoicing.billers import biller_of
from billing.invoicing.models import Charge, Invoice, LateCorrection, OldError
from billing.presentation.downloads import download
from tariffs import formats
from tariffs.core.admin_base import StaffAdmin, column, tool
from tariffs.core.staff import Role, Section, Service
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
class InvoiceAdmin(CustomerRowsAdmin):
    section = Section.BILLING
    position = 30
    seller_path = "seller"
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

    def get_queryset(self, request: HttpRequest) -> QuerySet[Any]:
        return queries.with_state(super().get_queryset(request))

    def get_search_results(self, request: HttpRequest, queryset: Any, search_term: str) -> Any:
        return queries.search(queryset, search_term), False

    @admin.display(description=_("service"))
    def heading(self, invoice: Invoice) -> str:
        return display.heading_of(invoice)

    @admin.display(description=_("status"))
    def state(self, invoice: Invoice) -> str:
        state = queries.state_of(invoice, timezone.localdate())
        return format_html('<span class="state state-{}">{}</span>', *state)

    def panel_context(self, request: HttpRequest, row: Invoice) -> dict[str, Any]:
        shown = display.context_of(row)
        return {"panel": "admin/panels/invoice.html", "shown": shown, "state": self.state(row)}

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
class ChargeAdmin(CustomerRowsAdmin):
    section = Section.BILLING
    position = 50
    seller_path = "seller"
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
        _("The charge will not be billed."),
        when=lambda charge: not (charge.invoice_id or charge.withdrawn),
        moves_money=True,
    )
    def withdraw(self, request: HttpRequest, charge: Charge) -> None:
        charges.withdraw(charge)


@admin.register(LateCorrection)
class LateCorrectionAdmin(StaffAdmin):
    section = Section.NORGESPRIS
    position = 50
    services = (Service.GRID,)
    editors = (Role.BILLING,)
    can_add = can_change = False
    fields = ("invoice", "amount", "state")
    list_display = ("invoice", column(_("amount"), "amount", formats.kroner), "state")
    list_filter = ("state",)
    list_select_related = ("claim__invoice__customer",)

    @admin.display(description=_("invoice"))
    def invoice(self, late: LateCorrection) -> str:
        invoice = late.claim.invoice
        return f"{invoice}, {formats.month_name(invoice.billed_month)}, {invoice.customer}"

    @tool(
        _("Correct it"),
        _("The amount goes on the next invoice, although more than six months have passed."),
        when=lambda late: late.state == LateCorrection.State.OPEN,
        moves_money=True,
    )
    def approve(self, request: HttpRequest, late: LateCorrection) -> None:
        corrections.decide(late, approve=True)

    @tool(
        _("Let it stand"),
        _("The Norgespris amount stays as it was billed."),
        when=lambda late: late.state == LateCorrection.State.OPEN,
        moves_money=True,
    )
    def waive(self, request: HttpRequest, late: LateCorrection) -> None:
        corrections.decide(late, approve=False)


@admin.register(OldError)
class OldErrorAdmin(CustomerRowsAdmin):
    section = Section.BILLING
    position = 60
    seller_path = "seller"
    editors = (Role.BILLING,)
    can_add = can_change = False
    fields = ("customer", "place", "meter_id", "period", "amount", "state")
    list_display = (
        "place",
        "customer",
        "period",
        column(_("amount"), "amount", formats.kroner),
        "state",
    )
    list_filter = ("state",)
    list_select_related = ("customer",)
    ordering = ("pk",)

    @admin.display(description=_("month"), ordering="month")
    def period(self, error: OldError) -> str:
        return (
            formats.month_name(Month.of(error.month)) if error.month else gettext("one-off charges")
        )

    def panel_context(self, request: HttpRequest, row: OldError) -> dict[str, Any]:
        names = biller_of(row.contract_kind).line_names
        return {
            "panel": "admin/panels/table.html",
            "headings": ["", _("Amount without VAT, kr")],
            "rows": [
                [names.get(code, code), formats.kroner(Decimal(amount))]
                for code, _vat_percent, amount in row.lines
            ],
        }

    @tool(
        _("Correct it"),
        _("It goes on the next invoice."),
        when=lambda error: error.state != OldError.State.APPROVED,
        moves_money=True,
    )
    def approve(self, request: HttpRequest, error: OldError) -> None:
        old_errors.decide(error, approve=True)

    @tool(
        _("Let it stand"),
        _("The amount stays as it was billed. You can still correct it later."),
        when=lambda error: error.state == OldError.State.OPEN,
        moves_money=False,
    )
    def waive(self, request: HttpRequest, error: OldError) -> None:
        old_errors.decide(error, approve=False)

    @tool(
        _("Correct all"),
        _("Every amount that is still to be decided goes on its contract's next invoice."),
        on_list=True,
        moves_money=True,
    )
    def approve_all(self, request: HttpRequest) -> None:
        old_errors.approve_all(self.sellers(request, self.editors))
