"""Fibre leases, from delivery to their end."""

from datetime import date
from decimal import Decimal
from typing import Any, cast

from django import forms
from django.contrib import admin
from django.core.files.uploadedfile import UploadedFile
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext

from billing.contracts.fibre.models import Binding, Default, Lease
from billing.contracts.fibre.operations import defaults, leases
from billing.invoicing.models import Charge
from billing.records.customers.roles import Role
from portal.office.base.customer_rows import CustomerRowsAdmin
from portal.office.base.inlines import StaffInline
from portal.office.base.tools import tool
from portal.office.customers.approvals import WorkDoneForm
from portal.office.fibre.base import FibreAdmin
from portal.web import downloads
from portal.web.annotations import Context
from portal.web.context import user_of
from portal.web.fields import (
    AttachmentField,
    CountField,
    DayField,
    LastDayField,
    NumberField,
    not_in_future,
)
from tariffs import formats
from tariffs.core.models import Dated


class BindingInline(StaffInline):
    model = Binding
    fields = ("start_date", "stop_date", "years", "annual_rent")


class DeliveryForm(forms.Form):
    on = DayField(label=_("Delivered"), initial=timezone.localdate, validators=[not_in_future])
    metres = CountField(label=_("Measured length, m"), min_value=1, max_value=10**7)
    attenuation_db = NumberField(
        label=_("Attenuation, dB"), min_value=0, max_digits=6, decimal_places=2
    )
    report = AttachmentField(label=_("Attenuation report"), required=True)


class InvoicingForm(forms.Form):
    monthly = forms.BooleanField(label=_("Invoice monthly"), required=False)
    in_advance = forms.BooleanField(
        label=_("Require payment in advance"),
        required=False,
        help_text=_(
            "For the rent, from delivery. The establishment is invoiced as the offer says."
        ),
    )


class EarlyEndForm(forms.Form):
    stop_date = LastDayField(label=_("Last day"))
    amount = NumberField(
        label=_("Agreed for ending early, kr without VAT"),
        min_value=0,
        max_digits=12,
        decimal_places=2,
        help_text=_("It comes on top of the rent through the last day. Enter 0 for nothing."),
    )


def _awaited(lease: Lease) -> bool:
    return not (lease.delivered or lease.stop_date)


@admin.register(Lease)
class LeaseAdmin(FibreAdmin[Lease], CustomerRowsAdmin[Lease]):
    position = 20
    can_add = can_change = False
    fields = (
        *("customer", "delivered", "first_day", "stop_date"),
        *("measured_metres", "attenuation_db", "monthly", "in_advance", "early_end_amount"),
    )
    list_display = ("__str__", "customer", "delivered", "first_day", "last_day")
    list_select_related = ("customer", "line__offer")
    list_filter = ("delivered",)
    search_fields = ("customer__name", "line__name")
    ordering = ("-pk",)
    readonly_fields = ("first_day",)
    inlines = (BindingInline,)

    @admin.display(description=_("first day"), ordering="start_date")
    def first_day(self, row: Lease) -> str:
        return formats.day(row.shown_start_date)

    @admin.display(description=_("last day"), ordering="stop_date")
    def last_day(self, row: Dated) -> str:
        if cast(Lease, row).is_called_off:
            return pgettext("lease", "Called off")
        return super().last_day(row)

    def lookup_allowed(self, lookup: str, value: str, request: Any = None) -> bool:
        return lookup == "stop_date__isnull" or super().lookup_allowed(lookup, value, request)

    def panel_context(self, request: HttpRequest, row: Lease) -> Context:
        return {"panel": "portal/office/base/letters.html", "letters": row.letters.order_by("pk")}

    def tool_form(self, request: HttpRequest, form: forms.Form, row: Lease) -> None:
        form.initial = {
            "metres": row.line.metres,
            "monthly": row.monthly,
            "in_advance": row.in_advance,
        }

    @tool(
        _("Record delivery"),
        _("Rent and binding run from this day."),
        form=DeliveryForm,
        when=_awaited,
        moves_money=True,
    )
    def deliver(
        self,
        request: HttpRequest,
        lease: Lease,
        on: date,
        metres: int,
        attenuation_db: Decimal,
        report: UploadedFile,
    ) -> None:
        leases.deliver(
            lease,
            now=timezone.now(),
            on=on,
            metres=metres,
            attenuation_db=attenuation_db,
            report=report,
        )

    @tool(
        _("Call off"),
        _("For a stretch that will never be delivered."),
        when=_awaited,
        moves_money=True,
    )
    def call_off(self, request: HttpRequest, lease: Lease) -> None:
        leases.call_off(lease, now=timezone.now())

    @tool(_("Attenuation report"), roles=Role.values, direct=True, when=lambda lease: lease.report)
    def report(self, request: HttpRequest, lease: Lease) -> HttpResponse:
        return downloads.serve(lease.report, f"report-{lease.pk}")

    @tool(
        _("Bill extra work"),
        _("The price list's markup is added."),
        form=WorkDoneForm,
        moves_money=True,
    )
    def extra(
        self, request: HttpRequest, lease: Lease, text: str, labour: Decimal, materials: Decimal
    ) -> Charge:
        return leases.add_extra(
            lease, on=timezone.localdate(), text=text, labour=labour, materials=materials
        )

    @tool(
        _("Change invoicing"),
        _("For all of this customer's leases."),
        form=InvoicingForm,
        moves_money=True,
    )
    def invoicing(
        self, request: HttpRequest, lease: Lease, monthly: bool, in_advance: bool
    ) -> None:
        leases.set_invoicing(
            lease.customer, now=timezone.now(), monthly=monthly, in_advance=in_advance
        )

    @tool(
        _("Give notice"),
        _("The lease ends when both the binding and the notice period are over."),
        when=lambda lease: lease.delivered and not lease.stop_date,
        moves_money=True,
    )
    def give_notice(self, request: HttpRequest, lease: Lease) -> None:
        leases.give_notice(lease, user=user_of(request), now=timezone.now())

    @tool(
        _("End early by agreement"),
        _("You see what is owed before anything is changed. The customer gets it in writing."),
        form=EarlyEndForm,
        when=lambda lease: lease.delivered,
        moves_money=True,
    )
    def end_early(
        self, request: HttpRequest, lease: Lease, stop_date: date, amount: Decimal
    ) -> HttpResponse | None:
        if self.confirmed(request):
            leases.end_early(lease, stop_date=stop_date, amount=amount, now=timezone.now())
            return None
        rows = [
            (
                _("Rent for the rest of the binding, which falls away"),
                leases.rent_left(lease, stop_date),
            ),
            (_("Agreed for ending the lease early"), amount),
        ]
        shown = [[text, formats.kroner(kroner)] for text, kroner in rows]
        return self.preview(request, ["", _("Amount without VAT, kr")], shown)

    @tool(
        _("Send a notice of default"),
        _("After 14 days you can block the customer's requests."),
        moves_money=False,
    )
    def default(self, request: HttpRequest, lease: Lease) -> Default:
        return defaults.send_notice(lease.customer, now=timezone.now())
