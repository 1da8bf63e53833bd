from collections.abc import Collection
from datetime import date
from typing import Any

from django import forms
from django.contrib import admin
from django.db import models
from django.db.models import Q, QuerySet
from django.http import HttpRequest
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from billing.customers.admin import ChecksIdentifiers
from billing.customers.forms import identifier_formfield
from billing.customers.models import Seller
from billing.grid import gap_filling
from billing.metering import expected_use, readings
from billing.metering.dated import value_on
from billing.metering.forms import EstimateForm, ReadingForm
from billing.metering.models import (
    POINT_FACTS,
    EarlierValues,
    MeteringPoint,
    MeterMonth,
    PointChange,
    Reading,
)
from billing.presentation.charts import Chart, Series
from billing.presentation.forms import asked_month
from tariffs import formats
from tariffs.core.admin_base import StaffAdmin, StaffInline, column, tool
from tariffs.core.staff import Role, Section, Service
from tariffs.money import kwh
from tariffs.periods import DAY, Days, Month

ELECTRICITY = (Service.GRID, Service.SUPPLY)
FIRST_VALUE = _("From the start, so an edit corrects billed months. Date a later change below.")


def includes_grid(sellers: list[int]) -> bool:
    return Seller.objects.filter(pk__in=sellers, service=Service.GRID).exists()


def supplied_points() -> QuerySet[Any]:
    """What a supplier's staff may see: sites in other grids, and sites that they supply."""
    elsewhere = Q(grid_contracts__isnull=False, grid_contracts__tariff=None)
    return MeteringPoint.objects.filter(elsewhere | Q(supplies__isnull=False)).values("pk")


def describe_point(point: MeteringPoint, day: date) -> str:
    changes = list(point.changes.all())
    municipality, area, amperes, manual = (value_on(point, changes, n, day) for n in POINT_FACTS)
    parts = [
        _("Municipality %(number)s") % {"number": municipality},
        area,
        f"{amperes} A" if amperes else "",
        str(_("Manually read meter")) if manual else "",
    ]
    return " · ".join(filter(None, parts))


class YesNoOrSame(forms.NullBooleanSelect):
    def __init__(self, attrs: dict[str, str] | None = None) -> None:
        super().__init__(attrs)
        self.choices = [("unknown", _("No change")), ("true", _("Yes")), ("false", _("No"))]


class FactChangeInline(StaffInline):
    """The history of a record's facts. An empty cell is no change."""

    def formfield_for_dbfield(self, db_field: Any, request: HttpRequest, **options: Any) -> Any:
        if db_field.name == "municipality":
            return identifier_formfield(db_field, **options)
        if isinstance(db_field, models.BooleanField):
            options["widget"] = YesNoOrSame
        elif db_field.choices:
            options["choices"] = [("", _("No change")), *db_field.choices]
        return super().formfield_for_dbfield(db_field, request, **options)


class PointChangeInline(FactChangeInline):
    model = PointChange
    fields = ("start_date", *POINT_FACTS)


@admin.register(MeteringPoint)
class MeteringPointAdmin(ChecksIdentifiers):
    section = Section.CUSTOMERS
    position = 30
    services = ELECTRICITY
    editors = (Role.CUSTOMER_SERVICE, Role.BILLING)
    list_display = ("meter_id", "address", "today")
    search_fields = ("meter_id__exact", "address")
    ordering = ("meter_id",)

    def scope(self, rows: QuerySet[Any], sellers: list[int]) -> QuerySet[Any]:
        if includes_grid(sellers):
            return rows
        return rows.filter(Q(pk__in=supplied_points()) | Q(grid_contracts=None)).distinct()

    def may(self, request: HttpRequest, roles: Collection[str], row: Any = None) -> bool:
        # A supplier sees the sites that it supplies, but those in our grid are the grid's to edit.
        if row and roles == self.editors and row.grid_contracts.exclude(tariff=None).exists():
            return includes_grid(self.sellers(request, roles))
        return super().may(request, roles, row)

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        return ("meter_id", "today") if obj else ()

    def get_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        return [
            "meter_id",
            "address",
            *(["today"] if obj else []),
            *POINT_FACTS,
            "volts",
            "profile",
        ]

    def get_inlines(self, request: HttpRequest, obj: Any) -> Any:
        return [PointChangeInline] if obj else []

    def get_queryset(self, request: HttpRequest) -> QuerySet[Any]:
        return super().get_queryset(request).prefetch_related("changes")

    def formfield_for_dbfield(self, db_field: Any, request: HttpRequest, **options: Any) -> Any:
        if db_field.name in POINT_FACTS:
            options["help_text"] = FIRST_VALUE
        return super().formfield_for_dbfield(db_field, request, **options)

    @admin.display(description=_("today"))
    def today(self, point: MeteringPoint) -> str:
        return describe_point(point, timezone.localdate())

    @tool(
        _("Enter a reading"),
        form=ReadingForm,
        when=lambda point: point.manual_meter or any(c.manual_meter for c in point.changes.all()),
        moves_money=True,
        asks=lambda point, values: expected_use.questions(point, **values),
    )
    def enter_reading(self, request: HttpRequest, point: MeteringPoint, **values: Any) -> Reading:
        return readings.record(point, **values)

    def tool_form(self, request: HttpRequest, form: forms.Form, row: Any) -> None:
        form.initial["month"] = asked_month(request)

    @tool(
        _("Fill gaps with estimates"),
        _(
            "A missing hour gets the mean of three like days. "
            "It is marked, and corrected when measured values come."
        ),
        form=EstimateForm,
        moves_money=True,
    )
    def estimate(
        self, request: HttpRequest, point: MeteringPoint, month: Month, direction: str
    ) -> None:
        count = gap_filling.fill_month(
            point, month, direction=direction, today=timezone.localdate()
        )
        self.message_user(request, _("Values that are estimated: %(count)s.") % {"count": count})


class PointRowsAdmin(StaffAdmin):
    section = Section.DATA
    services = ELECTRICITY
    list_select_related = ("point",)
    search_fields = ("point__meter_id__exact",)
    search_help_text = _("Meter ID")
    ordering = ("-pk",)

    def scope(self, rows: QuerySet[Any], sellers: list[int]) -> QuerySet[Any]:
        return rows if includes_grid(sellers) else rows.filter(point__in=supplied_points())


@admin.register(Reading)
class ReadingAdmin(PointRowsAdmin):
    position = 30
    fields = ("point", "date", "shows", "spread")
    list_display = ("point", "date", "shows", "spread")
    list_filter = ("spread",)

    @admin.display(description="kWh")
    def shows(self, reading: Reading) -> str:
        return formats.number(kwh(reading.wh), 0, 3)


@admin.register(MeterMonth)
class MeterMonthAdmin(PointRowsAdmin):
    position = 20
    fields = ("point", "direction", "revision", "source", "complete")
    list_display = (
        column(_("month"), "month", lambda day: formats.month_name(Month.of(day))),
        "point",
        "direction",
        column("kWh", "total_wh", lambda total: formats.number(kwh(total), 3)),
        "complete",
        "revision",
    )
    list_filter = ("complete", "direction")

    def get_queryset(self, request: HttpRequest) -> QuerySet[Any]:
        return super().get_queryset(request).defer("values", "qualities", "registered")

    def panel_context(self, request: HttpRequest, row: MeterMonth) -> dict[str, Any]:
        month, hours = Month.of(row.month), row.hours()
        days = month.days.each()
        spans = [month.hours_of(Days(day, day + DAY)) for day in days]
        cells = [
            formats.number(kwh(int(wh)), 3) + ("*" if estimated else "") if known else "–"
            for wh, known, estimated in zip(*hours, strict=True)
        ]
        totals = [kwh(int(hours.wh[span].sum())) for span in spans]
        earlier = EarlierValues.objects.filter(
            point=row.point, direction=row.direction, month=row.month
        )
        return {
            "panel": "admin/panels/meter_month.html",
            "chart": Chart(
                str(_("Use per day")), "kWh", [str(d.day) for d in days], [Series("kWh", totals)]
            ),
            "days": [(day, cells[span]) for day, span in zip(days, spans, strict=True)],
            "earlier": [(old.revision, old.source, kwh(old.total_wh)) for old in earlier],
        }
