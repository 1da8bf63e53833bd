"""Requests for fibre, and the offers that answer them."""

from datetime import date
from decimal import Decimal

from django import forms
from django.contrib import admin
from django.http import HttpRequest
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from billing.contracts.fibre.models import FibreRequest, Stretch
from billing.contracts.fibre.operations import capacity, offers
from portal.office.base.inlines import StaffInline
from portal.office.base.tools import tool
from portal.office.customers.cases import CaseRecordAdmin
from portal.office.fibre.base import FibreAdmin
from portal.web.annotations import Context
from portal.web.fields import CountField, DayField, NumberField
from tariffs import formats
from tariffs.errors import Refused


class StretchInline(StaffInline):
    model = Stretch
    fields = ("name", "metres", "pairs", "oslo")
    readonly_fields = ("name",)
    can_delete = False
    max_num = 0

    @admin.display(description=_("stretch"))
    def name(self, stretch: Stretch) -> str:
        return str(stretch)


class PairsForm(forms.Form):
    pairs = CountField(label=_("Pairs for lease"), max_value=30_000)


class LeaseOfferForm(forms.Form):
    planned_date = DayField(label=_("Planned delivery"))
    security = NumberField(label=_("Security, kr"), min_value=0, decimal_places=2, initial=0)
    in_advance = forms.BooleanField(label=_("Require payment in advance"), required=False)


@admin.register(FibreRequest)
class FibreRequestAdmin(CaseRecordAdmin[FibreRequest], FibreAdmin[FibreRequest]):
    position = 10
    fields = ("years", "wanted_date")
    inlines = (StretchInline,)

    def panel_context(self, request: HttpRequest, row: FibreRequest) -> Context:
        context = super().panel_context(request, row)
        context |= {"record_panel": "portal/office/fibre/fibre_request.html", "offer": row.offer}
        try:
            if row.case.is_open:
                context["quotes"] = offers.quotes_for(row, timezone.localdate())
                context["needs"] = capacity.needs(capacity.wanted_by(row), timezone.localdate())
        except Refused as refusal:
            context["problem"] = refusal
        return context

    def tool_form(self, request: HttpRequest, form: forms.Form, row: FibreRequest) -> None:
        super().tool_form(request, form, row)
        if isinstance(form, LeaseOfferForm):
            most = formats.kroner(offers.most_security(row, timezone.localdate()))
            form.fields["security"].help_text = _("At most %(amount)s.") % {"amount": most}
            form.initial["planned_date"] = row.wanted_date

    @tool(
        _("Enter missing pairs"),
        _("For the segments of this request whose number of pairs is not entered yet."),
        form=PairsForm,
        when=lambda row: row.case.is_open,
        moves_money=False,
    )
    def enter_pairs(self, request: HttpRequest, row: FibreRequest, pairs: int) -> None:
        capacity.enter_missing_pairs(row, pairs=pairs)

    @tool(
        _("Send an offer"),
        _("The prices are frozen, from the saved metres. It replaces any earlier offer."),
        form=LeaseOfferForm,
        when=lambda row: row.case.is_open,
        moves_money=False,
    )
    def send_offer(
        self,
        request: HttpRequest,
        row: FibreRequest,
        planned_date: date,
        security: Decimal,
        in_advance: bool,
    ) -> None:
        offers.send_offer(
            row,
            now=timezone.now(),
            planned_date=planned_date,
            security=security,
            in_advance=in_advance,
        )
