"""Reminders, handovers to collection, and customers who are protected from disconnection."""

from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from billing.money.dunning import collection
from billing.money.dunning.models import Handover, Protection, Reminder
from billing.records.customers.models import Seller
from billing.records.customers.roles import Role
from portal.office import scoping
from portal.office.base.customer_rows import CustomerRowsAdmin
from portal.office.base.fields import SellerForm
from portal.office.base.pages import StaffAdmin
from portal.office.base.tools import tool
from portal.office.menu import Section
from portal.web.downloads import download
from tariffs import formats


@admin.register(Reminder)
class ReminderAdmin(StaffAdmin[Reminder]):
    section = Section.MONEY
    position = 40
    scope = scoping.BySeller("invoice__seller")
    fields = ("invoice", "step", "date", "deadline", "letter")
    list_display = ("date", "step", "invoice", "deadline")
    list_select_related = ("invoice",)
    list_filter = ("step",)
    ordering = ("-pk",)


@admin.register(Handover)
class HandoverAdmin(StaffAdmin[Handover]):
    section = Section.MONEY
    position = 50
    scope = scoping.BySeller()
    editors = (Role.BILLING,)
    can_add = can_change = False
    list_display = ("__str__", "seller")
    ordering = ("-pk",)

    @tool(
        _("Hand over cases"),
        _("Undisputed invoices whose collection notice has run out. They get no more reminders."),
        form=SellerForm,
        on_list=True,
        moves_money=False,
    )
    def make(self, request: HttpRequest, seller: Seller) -> Handover | HttpResponse:
        if self.confirmed(request):
            return collection.hand_over(seller, on=timezone.localdate())
        ready = [demand for demand, _notice in collection.ready(seller, timezone.localdate())]
        rows = [[d.invoice.customer, d.invoice, formats.kroner(d.overdue)] for d in ready]
        return self.preview(request, [_("Customer"), _("Invoice"), _("Amount")], rows)

    @tool(_("Download CSV"), direct=True)
    def file(self, request: HttpRequest, handover: Handover) -> HttpResponse:
        return download(bytes(handover.content), f"collection-{handover.pk}.csv")


@admin.register(Protection)
class ProtectionAdmin(CustomerRowsAdmin[Protection]):
    section = Section.MONEY
    position = 60
    scope = scoping.GRID_COMPANY
    editors = (Role.CUSTOMER_SERVICE, Role.BILLING)
    can_delete = True
    fields = ("customer", "ground", "start_date", "stop_date")
    list_display = ("customer", "ground", "start_date", "last_day")
    autocomplete_fields = ("customer",)
