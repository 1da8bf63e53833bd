"""What an earlier release billed wrongly, for staff to decide on."""

from decimal import Decimal

from django.contrib import admin
from django.http import HttpRequest
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from billing.invoicing import (
    old_errors,
)
from billing.invoicing.billers import biller_of
from billing.invoicing.models import OldError
from billing.records.customers.roles import Role
from portal.office import scoping
from portal.office.base.customer_rows import CustomerRowsAdmin
from portal.office.base.display import column
from portal.office.base.tools import tool
from portal.office.menu import Section
from portal.web.annotations import Context
from tariffs import formats
from tariffs.periods import Month


@admin.register(OldError)
class OldErrorAdmin(CustomerRowsAdmin[OldError]):
    section = Section.BILLING
    position = 60
    scope = scoping.BySeller()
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

    def panel_context(self, request: HttpRequest, row: OldError) -> Context:
        names = biller_of(row.contract_kind).line_names
        return {
            "panel": "portal/office/base/table.html",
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
