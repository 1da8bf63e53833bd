"""Temporary supply, such as for a building site."""

from datetime import date

from django import forms
from django.contrib import admin
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from billing.contracts.grid_services import temporary
from billing.contracts.grid_services.models import TemporarySupply
from portal.office.base.customer_rows import CustomerRowsAdmin
from portal.office.base.tools import tool
from portal.office.customers.approvals import ConnectedForm, LastDayForm
from portal.office.grid.base import MENDED, GridServiceAdmin


class MendTemporaryForm(ConnectedForm):
    with_fee = forms.BooleanField(label=_("Charge the fee"), required=False)


@admin.register(TemporarySupply)
class TemporarySupplyAdmin(GridServiceAdmin[TemporarySupply], CustomerRowsAdmin[TemporarySupply]):
    position = 20
    can_add = can_change = False
    fields = (
        "customer",
        "address",
        "amperes",
        "cabinet",
        "out_of_hours",
        "with_fee",
        "start_date",
        "stop_date",
    )
    list_display = ("address", "customer", "cabinet", "start_date", "last_day")
    ordering = ("-pk",)

    @tool(_("End the supply"), form=LastDayForm, moves_money=True)
    def end(self, request: HttpRequest, supply: TemporarySupply, stop_date: date) -> None:
        temporary.end(supply, stop_date=stop_date)

    def tool_form(self, request: HttpRequest, form: forms.Form, row: TemporarySupply) -> None:
        if isinstance(form, MendTemporaryForm):
            form.initial.update({name: getattr(row, name) for name in form.fields})

    @tool(_("Put the details right"), MENDED, form=MendTemporaryForm, moves_money=True)
    def mend(
        self,
        request: HttpRequest,
        supply: TemporarySupply,
        start_date: date,
        out_of_hours: bool,
        with_fee: bool,
    ) -> None:
        temporary.mend(supply, start_date=start_date, out_of_hours=out_of_hours, with_fee=with_fee)
