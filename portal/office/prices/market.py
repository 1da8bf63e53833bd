"""Spot prices and exchange rates."""

from decimal import Decimal

from django.contrib import admin
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from portal.office import scoping
from portal.office.base.pages import StaffAdmin
from portal.office.menu import Section
from portal.web.annotations import Context
from tariffs import formats
from tariffs.market.models import ExchangeRate, SpotDay
from tariffs.periods import HOUR, midnight


@admin.register(SpotDay)
class SpotDayAdmin(StaffAdmin[SpotDay]):
    section = Section.PRICES
    position = 60
    scope = scoping.GRID_OR_SUPPLIER
    fields = ("area", "date", "source", "final", "eur_nok", "rate_source", "superseded")
    list_display = ("date", "area", "mean", "complete", "final", "source", "superseded")
    list_filter = ("area", "superseded")
    date_hierarchy = "date"
    ordering = ("-date", "area", "-pk")

    @admin.display(description=_("mean, kr/MWh"))
    def mean(self, day: SpotDay) -> str:
        prices = [price for price in day.quarters if price is not None]
        return formats.number(Decimal(sum(prices)) / len(prices) / 100, 2)

    @admin.display(description=_("complete"), boolean=True)
    def complete(self, day: SpotDay) -> bool:
        return None not in day.quarters

    def panel_context(self, request: HttpRequest, row: SpotDay) -> Context:
        prices = ["–" if p is None else formats.number(Decimal(p) / 100, 2) for p in row.quarters]
        return {
            "panel": "portal/office/base/table.html",
            "headings": [_("Hour, kr/MWh"), ":00", ":15", ":30", ":45"],
            "rows": [
                [formats.moment(midnight(row.date) + hour * HOUR), *prices[hour * 4 : hour * 4 + 4]]
                for hour in range(len(prices) // 4)
            ],
        }


@admin.register(ExchangeRate)
class ExchangeRateAdmin(StaffAdmin[ExchangeRate]):
    section = Section.PRICES
    position = 65
    scope = scoping.GRID_OR_SUPPLIER
    list_display = ("date", "eur_nok", "source", "nord_pools")
    ordering = ("-date",)
