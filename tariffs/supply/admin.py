from collections.abc import Collection

from django.contrib import admin

from tariffs.core.admin_base import StaffAdmin
from tariffs.core.price_admin import PriceVersionAdmin
from tariffs.core.staff import Role, Section, Service
from tariffs.supply.models import AddOnRate, ClosingPrice, ProductOffer, Trade


class SupplierAdmin(StaffAdmin):
    section = Section.SUPPLY
    services = (Service.SUPPLY,)
    editors: Collection[str] = (Role.SALES, Role.BILLING)


@admin.register(ProductOffer)
class ProductOfferAdmin(SupplierAdmin):
    position = 40
    fields = (
        *("name", "product", "markup_ore", "monthly_fee", "fixed_price_ore", "cap_ore"),
        *("premium_ore", "profile", "portfolio", "months", "binding", "binding_months", "on_sale"),
    )
    list_display = ("name", "product", "markup_ore", "monthly_fee", "on_sale")


@admin.register(AddOnRate)
class AddOnRateAdmin(SupplierAdmin, PriceVersionAdmin):
    position = 50
    fields = ("kind", "value", "start_date", "stop_date")
    list_display = ("kind", "value", "start_date", "last_day", "in_use")


@admin.register(Trade)
class TradeAdmin(SupplierAdmin):
    position = 80
    can_add = can_change = False
    fields = (
        "portfolio",
        "reference",
        "trade_date",
        "start_date",
        "stop_date",
        "area",
        "mwh",
        "nok_per_mwh",
    )
    list_display = (
        "reference",
        "portfolio",
        "start_date",
        "last_day",
        "area",
        "mwh",
        "nok_per_mwh",
    )
    list_filter = ("portfolio",)
    ordering = ("-pk",)


@admin.register(ClosingPrice)
class ClosingPriceAdmin(SupplierAdmin):
    position = 90
    can_add = can_change = False
    fields = ("date", "area", "start_date", "stop_date", "nok_per_mwh")
    list_display = ("date", "area", "start_date", "last_day", "nok_per_mwh")
    ordering = ("-date", "area", "start_date")
