"""Short-circuit protection on poles."""

from datetime import date

from django import forms
from django.contrib import admin
from django.http import HttpRequest
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from billing.contracts.grid_services import poles
from billing.contracts.grid_services.models import ProtectedPole
from portal.office.base.tools import tool
from portal.office.grid.base import MENDED, GridServiceAdmin
from portal.web.fields import DayField


class MendPoleForm(forms.Form):
    on = DayField(label=_("The day of the work"))
    with_fee = forms.BooleanField(label=_("Charge the fee"), required=False)


@admin.register(ProtectedPole)
class ProtectedPoleAdmin(GridServiceAdmin[ProtectedPole]):
    position = 35
    can_add = can_change = False
    fields = list_display = ("contract", "date", "with_fee")
    list_select_related = ("contract__point", "contract__customer")
    ordering = ("-pk",)

    def tool_form(self, request: HttpRequest, form: forms.Form, row: ProtectedPole) -> None:
        form.initial.update(on=row.date, with_fee=row.with_fee)

    @tool(_("Put the details right"), MENDED, form=MendPoleForm, moves_money=True)
    def mend(self, request: HttpRequest, pole: ProtectedPole, on: date, with_fee: bool) -> None:
        poles.mend(pole, on=on, with_fee=with_fee, today=timezone.localdate())
