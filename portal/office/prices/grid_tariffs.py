"""Grid tariffs and the list of fees."""

from django import forms
from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils.dates import MONTHS
from django.utils.translation import gettext_lazy as _

from billing.records.customers.roles import Role
from portal.office import scoping
from portal.office.base.inlines import StaffInline
from portal.office.base.pages import StaffAdmin
from portal.office.base.price_versions import PriceVersionAdmin, VersionPartInline
from portal.office.menu import Section
from portal.web.annotations import Context
from tariffs.grid import models
from tariffs.grid.prices import DayKind


class ExtraHolidayInline(StaffInline):
    model = models.ExtraHoliday
    fields = ("day", "month", "start_date", "stop_date")


@admin.register(models.Tariff)
class TariffAdmin(StaffAdmin[models.Tariff]):
    section = Section.PRICES
    position = 10
    scope = scoping.GRID_COMPANY
    editors = (Role.BILLING,)
    list_display = ("name", "code", "source")
    search_fields = ("name", "code")
    inlines = (ExtraHolidayInline,)

    def panel_context(self, request: HttpRequest, row: models.Tariff) -> Context:
        versions = row.versions.filter(drafted_from=None).order_by("superseded", "-start_date")
        return {"panel": "portal/office/prices/tariff.html", "versions": versions}


class EnergyRuleForm(forms.ModelForm[models.EnergyRule]):
    days = forms.MultipleChoiceField(
        label=_("Days"), choices=DayKind.choices, required=False, help_text=_("None means all.")
    )
    months = forms.TypedMultipleChoiceField(
        label=_("Months"),
        choices=MONTHS.items(),
        coerce=int,
        required=False,
        help_text=_("None means all."),
    )


class EnergyRuleInline(VersionPartInline):
    model = models.EnergyRule
    form = EnergyRuleForm


class CapacityStepInline(VersionPartInline):
    model = models.CapacityStep


class DemandBandInline(VersionPartInline):
    model = models.DemandBand


@admin.register(models.TariffVersion)
class TariffVersionAdmin(PriceVersionAdmin[models.TariffVersion]):
    position = 20
    scope = scoping.GRID_COMPANY
    fields = (
        "tariff",
        "start_date",
        "stop_date",
        *models.GROUPS,
        "energy_ore",
        "method",
        "threshold_goes_up",
        "month_weights",
        "demand_by_band",
        "fixed_monthly",
        "manual_meter_monthly",
        "feed_in_ore",
    )
    list_display = ("tariff", "start_date", "last_day", "method", "in_use")
    list_select_related = ("tariff",)
    search_fields = ("tariff__name", "tariff__code")
    inlines = (EnergyRuleInline, CapacityStepInline, DemandBandInline)

    def get_queryset(self, request: HttpRequest) -> QuerySet[models.TariffVersion]:
        return super().get_queryset(request).filter(drafted_from=None)


@admin.register(models.FeeList)
class FeeListAdmin(PriceVersionAdmin[models.FeeList]):
    position = 27
    scope = scoping.GRID_COMPANY
    fields = ("start_date", "stop_date", *models.FeeList.AMOUNTS)
    list_display = ("start_date", "last_day", "in_use")
