"""A metering point's readings and stored months."""

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from billing.output.charts import Bars, Chart
from billing.records.metering.models import EarlierValues, MeterMonth, Reading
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
    scope = scoping.MeterValues()
    list_select_related = ("point",)
    search_fields = ("point__meter_id__exact",)
    search_help_text = _("Meter ID")
    ordering = ("-pk",)


@admin.register(Reading)
class ReadingAdmin(PointRowsAdmin[Reading]):
    position = 30
    fields = ("point", "date", "shows", "spread")
    list_display = ("point", "date", "shows", "spread")
    list_filter = ("spread",)

    @admin.display(description="kWh")
    def shows(self, reading: Reading) -> str:
        return formats.number(kwh(reading.wh), 0, 3)


@admin.register(MeterMonth)
class MeterMonthAdmin(PointRowsAdmin[MeterMonth]):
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

    def get_queryset(self, request: HttpRequest) -> QuerySet[MeterMonth]:
        return super().get_queryset(request).defer("values", "qualities", "registered")

    def panel_context(self, request: HttpRequest, row: MeterMonth) -> Context:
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
            "panel": "portal/office/data/meter_month.html",
            "chart": Chart(
                str(_("Use per day")), "kWh", [str(d.day) for d in days], [Bars("kWh", totals)]
            ),
            "days": [(day, cells[span]) for day, span in zip(days, spans, strict=True)],
            "earlier": [(old.revision, old.source, kwh(old.total_wh)) for old in earlier],
        }
