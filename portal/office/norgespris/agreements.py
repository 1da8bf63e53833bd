"""Norgespris agreements, paper forms and decisions from RME."""

from datetime import date
from typing import Any

from django import forms
from django.contrib import admin
from django.core.files.uploadedfile import UploadedFile
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.utils import timezone, translation
from django.utils.translation import gettext_lazy as _

from billing.contracts.grid.models import Agreement, RmeDecision
from billing.contracts.norgespris import identities, operations, paper, queries, report
from billing.contracts.norgespris.models import Cancellation, Channel, Order
from billing.output import spreadsheets
from billing.records import attachments
from billing.records.customers import encryption
from billing.records.customers.openings import Opened
from billing.records.customers.roles import Role
from billing.records.letters.models import Letter
from billing.records.metering.models import MeteringPoint
from portal.customer.accounts.session import author_of
from portal.office.base.fields import MeterField
from portal.office.base.inlines import StaffInline
from portal.office.base.months import MonthExportForm
from portal.office.base.tools import tool
from portal.office.norgespris.base import SchemeAdmin
from portal.office.norgespris.paper_forms import PaperForm, PaperOrderForm
from portal.web import downloads
from portal.web.context import user_of
from portal.web.downloads import download
from tariffs.periods import Month

ACT_FIELDS = (
    "channel",
    "date",
    "postmark_date",
    "received_date",
    "user",
    "identified_by",
    "letter",
)


class OrderInline(StaffInline):
    model = Order
    template = "admin/edit_inline/stacked.html"
    fields = (*ACT_FIELDS, "customer", "name", "terms", "cancel_until")


class CancellationInline(OrderInline):
    model = Cancellation  # type: ignore[assignment]
    fields = ACT_FIELDS  # type: ignore[assignment]


class PrintForm(forms.Form):
    point = MeterField(required=False, help_text=_("Leave it empty for a blank form."))


class IdentityForm(forms.Form):
    is_customers = forms.TypedChoiceField(
        label=_("Is the number the customer's own?"),
        choices=[("", "–"), ("yes", _("Yes")), ("no", _("No"))],
        coerce=lambda answer: answer == "yes",
    )


class IdentityFilter(admin.SimpleListFilter):
    title = _("identity number")
    parameter_name = "identity"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        return [("to_check", str(_("To be checked")))]

    def queryset(self, request: HttpRequest, queryset: QuerySet[Agreement]) -> QuerySet[Agreement]:
        return queryset.filter(identities.TO_CHECK) if self.value() else queryset


@admin.register(Agreement)
class AgreementAdmin(SchemeAdmin[Agreement]):
    position = 10
    editors = (Role.CUSTOMER_SERVICE, Role.BILLING)
    can_add = can_change = False
    fields = ("point", "start_date", "stop_date", "cancelled", "registered")
    list_display = ("point", "start_date", "last_day", "cancelled", "registered")
    list_select_related = ("point", "in_elhub")
    list_filter = ("cancelled", "period", IdentityFilter)
    search_fields = ("point__meter_id__exact",)
    search_help_text = _("Meter ID")
    ordering = ("-pk",)
    inlines = (OrderInline, CancellationInline)

    @admin.display(description=_("registered in Elhub"), boolean=True)
    def registered(self, agreement: Agreement) -> bool:
        return hasattr(agreement, "in_elhub")

    @tool(
        _("Register an order form"),
        _("The customer gets a confirmation, or a letter that says why it is refused."),
        form=PaperOrderForm,
        on_list=True,
        moves_money=True,
    )
    def paper_order(
        self,
        request: HttpRequest,
        point: MeteringPoint,
        number: str,
        postmark_date: date | None,
        received_date: date,
        scan: UploadedFile | None,
        signed: bool,
        name: str,
        phone: str,
        email: str,
        next_period: bool,
    ) -> Letter:
        evidence = _evidence(request, received_date, postmark_date, scan)
        answer = paper.register_order(
            point=point,
            number=number,
            evidence=evidence,
            next_period=next_period,
            name=name,
            phone=phone,
            email=email,
        )
        return self._told(request, *answer)

    @tool(
        _("Register a cancellation form"),
        _("The customer gets a confirmation, or a letter that says why it is refused."),
        form=PaperForm,
        on_list=True,
        moves_money=True,
    )
    def paper_cancellation(
        self,
        request: HttpRequest,
        point: MeteringPoint,
        number: str,
        postmark_date: date | None,
        received_date: date,
        scan: UploadedFile | None,
        signed: bool,
    ) -> Letter:
        evidence = _evidence(request, received_date, postmark_date, scan)
        answer = paper.register_cancellation(point=point, number=number, evidence=evidence)
        return self._told(request, *answer)

    def tool_form(self, request: HttpRequest, form: forms.Form, row: Agreement) -> None:
        if isinstance(form, IdentityForm):
            order = row.order
            self.note_opened(request, [order.customer or row], Opened.IDENTITY_NUMBER)
            form.fields["is_customers"].help_text = _(
                "The customer is %(customer)s. The order is from %(name)s, with number %(number)s."
            ) % {
                "customer": order.customer,
                "name": order.name,
                "number": encryption.decrypt(order.national_id_encrypted)[:6] + " •••••",
            }

    @tool(
        _("Check the identity number"),
        _("If it is the customer's, it is stored and gives access by electronic ID."),
        form=IdentityForm,
        when=lambda agreement: (
            hasattr(agreement, "order") and agreement.order.national_id_encrypted
        ),
        moves_money=False,
    )
    def check_identity(self, request: HttpRequest, row: Agreement, is_customers: bool) -> None:
        identities.decide(
            row.order, is_customers=is_customers, by=author_of(request), now=timezone.now()
        )

    @tool(_("Print the forms"), form=PrintForm, roles=Role.values, on_list=True)
    def print_forms(self, request: HttpRequest, point: MeteringPoint | None) -> HttpResponse:
        today = timezone.localdate()
        contract = queries.contract_on(point.pk, today) if point else None
        with translation.override(contract.customer.language if contract else "nb"):
            return download(
                paper.forms_pdf(contract, today=today, with_order=True), "norgespris.pdf"
            )

    @tool(
        _("Report to RME"),
        _("What has been billed for the month per metering point, with later corrections."),
        form=MonthExportForm,
        roles=Role.values,
        on_list=True,
    )
    def rme_report(self, request: HttpRequest, month: Month, extension: str) -> HttpResponse:
        content = spreadsheets.in_format(extension, report.HEADINGS, report.rows(month))
        return download(content, f"norgespris-{month}.{extension}")

    @tool(_("Scan of the order"), roles=Role.values, direct=True, when=lambda a: _scan(a, "order"))
    def order_scan(self, request: HttpRequest, agreement: Agreement) -> HttpResponse:
        self.note_opened(request, [agreement.order.customer or agreement], Opened.SCAN)
        return downloads.serve(_scan(agreement, "order"), f"order-{agreement.pk}")

    @tool(
        _("Scan of the cancellation"),
        roles=Role.values,
        direct=True,
        when=lambda agreement: _scan(agreement, "cancellation"),
    )
    def cancellation_scan(self, request: HttpRequest, agreement: Agreement) -> HttpResponse:
        self.note_opened(request, [agreement.cancellation.customer or agreement], Opened.SCAN)
        return downloads.serve(_scan(agreement, "cancellation"), f"cancellation-{agreement.pk}")

    def _told(self, request: HttpRequest, letter: Letter, refusal: str) -> Letter:
        if refusal:
            self.message_user(request, refusal, "warning")
        return letter


def _evidence(
    request: HttpRequest, received_date: date, postmark_date: date | None, scan: UploadedFile | None
) -> operations.Evidence:
    return operations.Evidence(
        Channel.PAPER,
        timezone.now(),
        user_of(request),
        "signature",
        received_date,
        postmark_date,
        attachments.store(scan),
        author_of(request).signed_in_lately,
    )


def _scan(agreement: Agreement, act: str) -> str:
    return str(getattr(getattr(agreement, act, None), "scan", ""))


@admin.register(RmeDecision)
class RmeDecisionAdmin(SchemeAdmin[RmeDecision]):
    position = 40
    editors = (Role.BILLING,)
    fields = ("point", "reference", "start_date", "stop_date", "repay")
    list_display = ("reference", "point", "start_date", "last_day", "repay")
    list_select_related = ("point",)
    autocomplete_fields = ("point",)
