"""The price periods, and the price in each."""

from datetime import date

from django.contrib import admin
from django.http import HttpRequest
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from billing.contracts.grid.models import Agreement
from billing.contracts.norgespris import operations
from billing.records.customers.roles import Role
from portal.office import scoping
from portal.office.base.price_versions import PriceVersionAdmin
from portal.office.base.tools import tool
from portal.office.customers.approvals import LastDayForm
from portal.office.menu import Section
from portal.office.norgespris.base import SchemeAdmin
from tariffs.schemes.models import NorgesprisPeriod, NorgesprisPrice


@admin.register(NorgesprisPeriod)
class PeriodAdmin(SchemeAdmin[NorgesprisPeriod]):
    position = 70
    editors = (Role.BILLING,)
    fields = ("start_date", "stop_date")
    list_display = ("start_date", "last_day")

    def has_change_permission(
        self, request: HttpRequest, obj: NorgesprisPeriod | None = None
    ) -> bool:
        in_use = obj and Agreement.objects.filter(period=obj).exists()
        return not in_use and super().has_change_permission(request, obj)

    @tool(
        _("End the period early"),
        _("Every agreement ends with it, and each customer is told."),
        form=LastDayForm,
        moves_money=True,
    )
    def end_early(self, request: HttpRequest, period: NorgesprisPeriod, stop_date: date) -> None:
        operations.end_period(period, stop_date=stop_date, now=timezone.now())


@admin.register(NorgesprisPrice)
class NorgesprisPriceAdmin(PriceVersionAdmin[NorgesprisPrice]):
    section = Section.NORGESPRIS
    position = 80
    scope = scoping.GRID_COMPANY
    fields = (
        "price_ore",
        "home_cap_kwh",
        "holiday_home_cap_kwh",
        "start_date",
        "stop_date",
        "note",
    )
    list_display = ("start_date", "last_day", "price_ore", "note", "in_use")
