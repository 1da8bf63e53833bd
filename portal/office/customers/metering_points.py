"""Metering points, with their readings and estimates."""

from datetime import date
from decimal import Decimal
from typing import Any

from django import forms
from django.contrib import admin
from django.contrib.admin.options import InlineModelAdmin
from django.db import models
from django.db.models import OuterRef, Prefetch, QuerySet
from django.http import HttpRequest
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from billing.contracts.grid import access, gap_filling
from billing.records.customers.roles import Role
from billing.records.metering import expected_use, readings
from billing.records.metering.dated import value_on
from billing.records.metering.models import (
    POINT_FACTS,
    Direction,
    MeteringPoint,
    PointChange,
    Reading,
)
from portal.office import scoping
from portal.office.base.customer_rows import ChecksIdentifiers
from portal.office.base.inlines import StaffInline
from portal.office.base.months import asked_month
from portal.office.base.tools import tool
from portal.office.menu import Section
from portal.web.annotations import FieldLayout, ModelField
from portal.web.customer_fields import identifier_formfield
from portal.web.fields import MonthField
from portal.web.readings import ReadingForm
from tariffs.periods import Month

FIRST_VALUE = _("From the start, so an edit corrects billed months. Date a later change below.")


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

    def formfield_for_dbfield(
        self, db_field: ModelField, request: HttpRequest, **options: object
    ) -> forms.Field | None:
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


class EstimateForm(forms.Form):
    month = MonthField(label=_("Month"))
    direction = forms.ChoiceField(label=_("Direction"), choices=Direction.choices)


@admin.register(MeteringPoint)
class MeteringPointAdmin(ChecksIdentifiers[MeteringPoint]):
    section = Section.CUSTOMERS
    position = 30
    scope = scoping.MeteringPoints()
    editors = (Role.CUSTOMER_SERVICE, Role.BILLING)
    list_display = ("meter_id", "address", "today")
    search_fields = ("meter_id__exact", "address")
    ordering = ("meter_id",)

    def get_readonly_fields(
        self, request: HttpRequest, obj: MeteringPoint | None = None
    ) -> list[str] | tuple[str, ...]:
        return ("meter_id", "today") if obj else ()

    def get_fields(self, request: HttpRequest, obj: MeteringPoint | None = None) -> FieldLayout:
        return [
            "meter_id",
            "address",
            *(["today"] if obj else []),
            *POINT_FACTS,
            "volts",
            "profile",
        ]

    def get_inlines(
        self, request: HttpRequest, obj: MeteringPoint | None
    ) -> list[type[InlineModelAdmin[Any, Any]]]:
        """Later changes tell of later occupants, so only those who mind the site see them."""
        return [PointChangeInline] if obj and access.minds_site(self.staff(request), obj.pk) else []

    def get_queryset(self, request: HttpRequest) -> QuerySet[MeteringPoint]:
        staff = self.staff(request)
        is_known = access.has_own_days(staff, "point", OuterRef("start_date"), date.max)
        changes = Prefetch("changes", PointChange.objects.filter(is_known))
        return super().get_queryset(request).prefetch_related(changes)

    def formfield_for_dbfield(
        self, db_field: ModelField, request: HttpRequest, **options: object
    ) -> forms.Field | None:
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
    def enter_reading(
        self, request: HttpRequest, point: MeteringPoint, on: date, register_kwh: Decimal
    ) -> Reading:
        return readings.record(point, on=on, register_kwh=register_kwh)

    def tool_form(self, request: HttpRequest, form: forms.Form, row: MeteringPoint) -> None:
        form.initial["month"] = asked_month(request)

    @tool(
        _("Fill gaps with estimates"),
        _(
            "A missing hour gets the mean of three like days of the same customer's. "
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
