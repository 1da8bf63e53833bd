"""Applications for a connection: the offer, the work and the invoice."""

from datetime import date, timedelta
from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import ForeignKey, Model
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from billing.contracts.connections import operations
from billing.contracts.connections.basis import basis_of
from billing.contracts.connections.models import Connection, Cost
from portal.office import scoping
from portal.office.base.customer_rows import ChecksIdentifiers
from portal.office.base.inlines import StaffInline
from portal.office.base.tools import tool
from portal.office.customers.cases import CaseRecordAdmin
from portal.office.menu import Section
from portal.web.annotations import Context
from portal.web.fields import DayField, not_in_future
from tariffs import formats
from tariffs.errors import Refused


class CostInline(StaffInline):
    model = Cost

    def get_extra(self, request: HttpRequest, obj: Any = None, **kwargs: Any) -> int:
        return 0 if obj and obj.costs.exists() else 3


class ConnectionOfferForm(forms.Form):
    valid_through = DayField(
        label=_("Valid through"), initial=lambda: timezone.localdate() + timedelta(days=30)
    )
    prepaid = forms.BooleanField(
        label=_("Require payment in advance"),
        required=False,
        initial=True,
        help_text=_("Otherwise the customer must give a guarantee."),
    )


class StartWorkForm(forms.Form):
    guarantee = forms.CharField(
        label=_("The guarantee's reference"), max_length=100, required=False
    )


class FinishForm(forms.Form):
    on = DayField(label=_("Date"), initial=timezone.localdate, validators=[not_in_future])


def _accepted(connection: Connection) -> bool:
    return bool((offer := connection.offer) and offer.accepted_at)


@admin.register(Connection)
class ConnectionAdmin(CaseRecordAdmin[Connection], ChecksIdentifiers[Connection]):
    section = Section.GRID
    position = 10
    scope = scoping.GRID_COMPANY
    fields = (
        *("work", "address", "municipality", "use", "kw"),
        *("replacement_price", "years_left", "interest_percent", "sharing", "capacity_kw", "joins"),
    )
    search_fields = ("address", "case__customer__name")
    inlines = (CostInline,)

    def get_readonly_fields(
        self, request: HttpRequest, obj: Connection | None = None
    ) -> list[str] | tuple[str, ...]:
        """Once the customer has accepted the offer, only the costs can be changed."""
        return self.fields if obj and _accepted(obj) else ()

    def formfield_for_foreignkey(
        self, db_field: ForeignKey[Model, Model], request: HttpRequest, **options: object
    ) -> forms.ModelChoiceField[Model] | None:
        options["queryset"] = Connection.objects.filter(shared_cost__gt=0).order_by("-pk")
        return super().formfield_for_foreignkey(db_field, request, **options)

    def panel_context(self, request: HttpRequest, row: Connection) -> Context:
        context = super().panel_context(request, row)
        if row.case.is_open:
            context |= {
                "record_panel": "portal/office/base/table.html",
                "headings": ["", _("Estimate")],
            }
            try:
                context["rows"] = self._rows(row, timezone.localdate(), actual=False)
            except Refused as refusal:
                context["notes"] = [refusal]
        return context

    def _rows(self, row: Connection, on: date, *, actual: bool) -> list[tuple[object, str]]:
        basis = basis_of(row, on=on, actual=actual)
        rows = [*basis.rows, (_("Sum without VAT"), basis.total)]
        return [(text, formats.kroner(amount)) for text, amount in rows]

    @tool(
        _("Send an offer"),
        _("It shows the saved costs as the basis, and replaces any earlier offer."),
        form=ConnectionOfferForm,
        when=lambda row: row.case.is_open and not _accepted(row),
        moves_money=False,
    )
    def send_offer(
        self, request: HttpRequest, row: Connection, valid_through: date, prepaid: bool
    ) -> None:
        operations.send_offer(row, now=timezone.now(), valid_through=valid_through, prepaid=prepaid)

    @tool(
        _("Start the work"),
        _("It needs the payment in advance, or the guarantee."),
        form=StartWorkForm,
        when=lambda row: _accepted(row) and not row.started_date,
        moves_money=False,
    )
    def start(self, request: HttpRequest, row: Connection, guarantee: str) -> None:
        operations.start(row, guarantee=guarantee, on=timezone.localdate())

    @tool(
        _("Finish and invoice"),
        _("Enter the actual costs first. Those who came earlier to the same works are refunded."),
        form=FinishForm,
        when=lambda row: row.started_date and row.case.is_open,
        moves_money=True,
    )
    def finish(self, request: HttpRequest, row: Connection, on: date) -> HttpResponse | None:
        if not self.confirmed(request):
            offered = (_("The offer"), str(row.offer))
            rows = [*self._rows(row, on, actual=True), offered]
            return self.preview(request, ["", _("Amount")], rows)
        operations.finish(row, on=on, now=timezone.now())
        return None
