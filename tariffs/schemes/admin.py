from django.contrib import admin

from tariffs.core.price_admin import PriceVersionAdmin
from tariffs.core.staff import Section, Service
from tariffs.schemes.models import NorgesprisPrice, SupportRate


@admin.register(SupportRate)
class SupportRateAdmin(PriceVersionAdmin):
    position = 40
    services = (Service.GRID,)
    fields = ("threshold_ore", "percent", "home_cap_kwh", "start_date", "stop_date", "note")
    list_display = ("start_date", "last_day", "threshold_ore", "percent", "note", "in_use")


@admin.register(NorgesprisPrice)
class NorgesprisPriceAdmin(PriceVersionAdmin):
    section = Section.NORGESPRIS
    position = 80
    services = (Service.GRID,)
    fields = (
        "price_ore",
        "home_cap_kwh",
        "holiday_home_cap_kwh",
        "start_date",
        "stop_date",
        "note",
    )
    list_display = ("start_date", "last_day", "price_ore", "note", "in_use")
