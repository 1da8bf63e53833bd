from datetime import date
from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from billing.customers.admin import CustomerRowsAdmin
from billing.customers.forms import CustomerNumberField
from billing.grid import operations
from billing.grid.charges import KIND
from billing.grid.models import GridContract, HomesReport, TariffChange
from billing.invoicing.models import Claim
from billing.metering.admin import ELECTRICITY, includes_grid
from tariffs.core.admin_base import StaffInline, tool
from tariffs.core.fields import DayField, LastDayField
from tariffs.core.staff import Role, Section
from tariffs.use import SHARED_USES, Use


class TariffChangeInline(StaffInline):
    model = TariffChange


class HomesReportInline(StaffInline):
    model = HomesReport


class MoveOutForm(forms.Form):
    stop_date = LastDayField(label=_("Last day"))


class MoveInForm(forms.Form):
    customer = CustomerNumberField(label=_("The new customer's number"))
    start_date = DayField(label=_("First day"))
    use = forms.ChoiceField(label=_("Use"), choices=Use.choices)


@admin.register(GridContract)
class GridContractAdmin(CustomerRowsAdmin):
    section = Section.CUSTOMERS
    position = 20
    services = ELECTRICITY
    editors = (Role.CUSTOMER_SERVICE, Role.BILLING)
    fields = (
        "customer",
        "point",
        "use",
        "tariff",
        "start_date",
        "stop_date",
        "permanent_home_date",
        "reduced_tax",
        "annual_kwh",
        "industry_code",
    )
    autocomplete_fields = ("customer", "point")
    list_display = ("point", "customer", "use", "tariff", "start_date", "last_day")
    list_select_related = ("customer", "point", "tariff")
    list_filter = ("use",)
    search_fields = ("customer__name", "customer__number__exact", "point__meter_id__exact")
    search_help_text = _("Name, customer number or meter ID")
    ordering = ("-pk",)

    def scope(self, rows: QuerySet[Any], sellers: list[int]) -> QuerySet[Any]:
        return rows if includes_grid(sellers) else rows.filter(tariff=None)

    def get_inlines(self, request: HttpRequest, obj: Any) -> Any:
        return [
            *([TariffChangeInline] if obj and obj.tariff_id else []),
            *([HomesReportInline] if obj and obj.use in SHARED_USES else []),
        ]

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        billed = obj and Claim.standing(KIND).filter(contract_id=obj.pk).exists()
        fixed = ["customer", "point", "tariff"] if billed else []
        if not includes_grid(self.sellers(request, self.editors)):
            fixed.append("tariff")
        return [*super().get_readonly_fields(request, obj), *fixed]

    def save_model(self, request: HttpRequest, obj: GridContract, form: Any, change: bool) -> None:
        obj.save()
        operations.link_to_seller(obj)

    def tool_form(self, request: HttpRequest, form: forms.Form, row: Any) -> None:
        form.initial["use"] = row.use

    @tool(
        _("Move out"),
        _("Days after this that are billed already are corrected on a final invoice."),
        form=MoveOutForm,
        moves_money=True,
    )
    def move_out(self, request: HttpRequest, row: GridContract, stop_date: date) -> GridContract:
        return operations.move_out(row, stop_date=stop_date)

    @tool(
        _("Move someone else in"),
        _("This contract ends the day before. The new one keeps the tariff, and any Norgespris."),
        form=MoveInForm,
        moves_money=True,
    )
    def move_in(self, request: HttpRequest, row: GridContract, **values: Any) -> GridContract:
        return operations.move_in(row, **values)
