"""A metering point's readings and stored months."""

from collections.abc import Callable
from functools import cache, partial

from django.contrib import admin
from django.contrib.admin.views.main import ChangeList
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from billing.contracts.grid import access
from billing.contracts.grid.stays import Stays
from billing.output.charts import Bars, Chart
from billing.records.customers.models import Customer
from billing.records.customers.openings import Opened
from billing.records.metering.models import (
    EarlierValues,
    MeteringPoint,
    MeterMonth,
    Reading,
    StoredValues,
)
from billing.records.metering.own_days import OwnDays
from portal.office import scoping
from portal.office.base.display import column
from portal.office.base.pages import StaffAdmin
from portal.office.menu import Section
from portal.web.annotations import Context, M
from tariffs import formats
from tariffs.money import kwh
from tariffs.periods import DAY, Days, Month


class PointRowsAdmin(StaffAdmin[M]):
    section = Section.DATA
    list_select_related = ("point",)
    search_fields = ("point__meter_id__exact",)
    search_help_text = _("Meter ID")
    ordering = ("-pk",)


@admin.register(Reading)
class ReadingAdmin(PointRowsAdmin[Reading]):
    position = 30
    scope = scoping.Readings()
    fields = ("point", "date", "shows", "spread")
    list_display = ("point", "date", "shows", "spread")
    list_filter = ("spread",)

    @admin.display(description="kWh")
    def shows(self, reading: Reading) -> str:
        return formats.number(kwh(reading.wh), 0, 3)


@admin.register(MeterMonth)
class MeterMonthAdmin(PointRowsAdmin[MeterMonth]):
    position = 20
    scope = scoping.MeterMonths()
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
    secret_columns = ("total_wh", "values", "qualities", "registered")

    def get_queryset(self, request: HttpRequest) -> QuerySet[MeterMonth]:
        return super().get_queryset(request).defer("values", "qualities", "registered")

    def get_sortable_by(
        self, request: HttpRequest
    ) -> list[str | Callable[[MeterMonth], str | bool]]:
        """The stored sums include other people's days, so not all staff may sort by them."""
        return list(super().get_sortable_by(request)) if self.staff(request).of_our_grid else []

    def get_changelist_instance(self, request: HttpRequest) -> ChangeList:
        listed, staff = super().get_changelist_instance(request), self.staff(request)
        if not staff.of_our_grid:
            days_at = cache(partial(access.own_days, staff))
            for row in listed.result_list:
                row.total_wh = _own_total(row, days_at(row.point_id))
        return listed

    def panel_context(self, request: HttpRequest, row: MeterMonth) -> Context:
        month, own = Month.of(row.month), access.own_days(self.staff(request), row.point_id)
        hours, parts = own.cut(month, row.hours()), own.within(month.days)
        self.note_opened(request, _whose(row, parts), Opened.HOURLY_USE, str(month))
        days = [day for part in parts for day in part.each()]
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
            "panel": "portal/office/data/meter_month.html",
            "chart": Chart(
                str(_("Use per day")), "kWh", [str(d.day) for d in days], [Bars("kWh", totals)]
            ),
            "days": [(day, cells[span]) for day, span in zip(days, spans, strict=True)],
            "earlier": [(old.revision, old.source, kwh(_own_total(old, own))) for old in earlier],
        }


def _own_total(row: StoredValues, own: OwnDays) -> int:
    month = Month.of(row.month)
    return row.total_wh if own.has_all(month.days) else int(own.cut(month, row.hours()).wh.sum())


def _whose(row: MeterMonth, parts: list[Days]) -> list[Customer] | list[MeteringPoint]:
    """The customers who had the site on some of these days, or else the site itself."""
    stays = Stays([row.point_id]).at(row.point_id)
    keys = [stay.customer_id for stay in stays if any(stay.days.clip(*days) for days in parts)]
    return list(Customer.objects.filter(pk__in=keys)) or [row.point]
