"""Corrections of Norgespris that come after the six months that are allowed."""

from django.contrib import admin
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from billing.invoicing import corrections
from billing.invoicing.models import LateCorrection
from billing.records.customers.roles import Role
from portal.office import scoping
from portal.office.base.display import column
from portal.office.base.pages import StaffAdmin
from portal.office.base.tools import tool
from portal.office.menu import Section
from tariffs import formats


@admin.register(LateCorrection)
class LateCorrectionAdmin(StaffAdmin[LateCorrection]):
    section = Section.NORGESPRIS
    position = 50
    scope = scoping.GRID_COMPANY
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
