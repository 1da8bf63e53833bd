"""Sites that are closed, and their reopening."""

from datetime import date

from django import forms
from django.contrib import admin
from django.http import HttpRequest
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from billing.contracts.grid.models import OPEN
from billing.contracts.grid_services import closures
from billing.contracts.grid_services.case_kinds.closures import Close
from billing.contracts.grid_services.models import Closure
from portal.office.base.customer_rows import CustomerRowsAdmin
from portal.office.base.tools import tool
from portal.office.customers.approvals import ReopenedForm
from portal.office.grid.base import MENDED, GridServiceAdmin
from portal.web.fields import DayField
from tariffs import formats
from tariffs.periods import DAY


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
        until = closure.contract.days_held.stop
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
