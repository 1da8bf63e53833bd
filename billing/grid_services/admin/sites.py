from collections.abc import Collection
from datetime import date
from typing import Any

from django.contrib import admin
from django.http import HttpRequest
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from billing.customers.admin import CustomerRowsAdmin
from billing.customers.queries import seller_of
from billing.grid.models import Plant
from billing.grid_services import closures, temporary
from billing.grid_services.models import Closure, TemporarySupply
from billing.letters import operations as post
from tariffs.core.admin_base import StaffAdmin, tool
from tariffs.core.staff import Role, Section, Service


class GridServiceAdmin(StaffAdmin):
    section = Section.GRID
    services: Collection[str] = (Service.GRID,)
    editors: Collection[str] = (Role.CUSTOMER_SERVICE, Role.BILLING)


@admin.register(TemporarySupply)
class TemporarySupplyAdmin(GridServiceAdmin, CustomerRowsAdmin):
    position = 20
    can_add = can_change = False
    fields = ("customer", "address", "amperes", "cabinet", "start_date", "stop_date")
    list_display = ("address", "customer", "cabinet", "start_date", "last_day")
    ordering = ("-pk",)

    @tool(_("End the supply"), form=temporary.LastDayForm, moves_money=True)
    def end(self, request: HttpRequest, supply: TemporarySupply, stop_date: date) -> None:
        temporary.end(supply, stop_date=stop_date)


@admin.register(Closure)
class ClosureAdmin(GridServiceAdmin, CustomerRowsAdmin):
    position = 30
    can_add = can_change = False
    fields = ("contract", "for_debt", "start_date", "stop_date")
    list_display = ("__str__", "customer", "for_debt", "start_date", "last_day")
    list_select_related = ("customer", "contract__point")
    ordering = ("-pk",)

    @tool(
        _("Reopen a site"),
        closures.Close.intro,
        form=closures.ReopenedForm,
        when=lambda closure: not closure.stop_date,
        moves_money=True,
    )
    def reopen(self, request: HttpRequest, closure: Closure, **values: Any) -> None:
        charges = closures.reopen(closure, **values)
        post.write(
            closure.customer,
            seller_of(Service.GRID),
            lambda: closures.reopened(closure, charges),
            now=timezone.now(),
        )


@admin.register(Plant)
class PlantAdmin(GridServiceAdmin):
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
