"""Temporary supply, closed sites, and plants that feed in."""

from datetime import date

from django import forms
from django.contrib import admin
from django.http import HttpRequest
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from billing.contracts.grid.models import OPEN, Plant
from billing.contracts.grid_services import closures, poles, temporary
from billing.contracts.grid_services.case_kinds.closures import Close
from billing.contracts.grid_services.models import Closure, ProtectedPole, TemporarySupply
from portal.office.base.customer_rows import CustomerRowsAdmin
from portal.office.base.tools import tool
from portal.office.customers.approvals import ConnectedForm, LastDayForm, ReopenedForm
from portal.office.grid.base import GridServiceAdmin
from portal.web.fields import DayField
from tariffs import formats
from tariffs.periods import DAY

MENDED = _("What is billed already is corrected on the next invoice.")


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


class MendClosureForm(forms.Form):
    start_date = DayField(label=_("Closed from"))
    reopened_date = DayField(label=_("Open from"), required=False)
    for_debt = forms.BooleanField(label=_("Closed for unpaid grid rent"), required=False)
    with_fee = forms.BooleanField(label=_("Charge the reopening fee"), required=False)
    with_fixed_charge = forms.BooleanField(
        label=_("Charge the fixed charge for a short closure"),
        help_text=_("A site that is closed for debt never pays it."),
        required=False,
    )


@admin.register(Closure)
class ClosureAdmin(GridServiceAdmin[Closure], CustomerRowsAdmin[Closure]):
    position = 30
    can_add = can_change = False
    fields = ("contract", "state", "for_debt", "with_fee", "start_date", "stop_date")
    list_display = ("__str__", "customer", "for_debt", "start_date", "state")
    list_select_related = ("customer", "contract__point")
    ordering = ("-pk",)

    @admin.display(description=_("status"))
    def state(self, closure: Closure) -> str:
        until = closure.contract.held.stop
        if closure.stop_date:
            return _("Reopened %(day)s") % {"day": formats.day(closure.stop_date)}
        if until == OPEN:
            return str(_("Closed"))
        return _("Moved out %(day)s") % {"day": formats.day(until - DAY)}

    def tool_form(self, request: HttpRequest, form: forms.Form, row: Closure) -> None:
        if isinstance(form, MendClosureForm):
            form.initial.update({name: getattr(row, name, row.stop_date) for name in form.fields})

    @tool(_("Put the details right"), MENDED, form=MendClosureForm, moves_money=True)
    def mend(
        self,
        request: HttpRequest,
        closure: Closure,
        start_date: date,
        reopened_date: date | None,
        for_debt: bool,
        with_fee: bool,
        with_fixed_charge: bool,
    ) -> None:
        closures.mend(
            closure,
            start_date=start_date,
            reopened_date=reopened_date,
            for_debt=for_debt,
            with_fee=with_fee,
            with_fixed_charge=with_fixed_charge,
        )

    @tool(
        _("Reopen a site"),
        Close.intro,
        form=ReopenedForm,
        when=lambda closure: closure.can_be_reopened,
        moves_money=True,
    )
    def reopen(self, request: HttpRequest, closure: Closure, on: date, with_fee: bool) -> None:
        closures.reopen_and_tell(closure, on=on, with_fee=with_fee, now=timezone.now())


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


@admin.register(Plant)
class PlantAdmin(GridServiceAdmin[Plant]):
    position = 70
    fields = (
        "contract",
        "start_date",
        "stop_date",
        "installed_kw",
        "mean_annual_kwh",
        "loss_percent",
    )
    list_display = ("contract", "start_date", "last_day", "installed_kw", "loss_percent")
    list_select_related = ("contract__point", "contract__customer")
    autocomplete_fields = ("contract",)
    ordering = ("-pk",)
