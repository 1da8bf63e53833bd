"""The products and add-ons that are for sale."""

from django.contrib import admin

from portal.office.base.price_versions import PriceVersionAdmin
from portal.office.supply.base import SupplierAdmin
from tariffs.supply.models import AddOnRate, ProductOffer


@admin.register(ProductOffer)
class ProductOfferAdmin(SupplierAdmin[ProductOffer]):
    position = 40
    fields = (
        *("name", "product", "markup_ore", "monthly_fee", "fixed_price_ore", "cap_ore"),
        *("premium_ore", "profile", "portfolio", "months", "binding", "binding_months", "on_sale"),
    )
    list_display = ("name", "product", "markup_ore", "monthly_fee", "on_sale")


@admin.register(AddOnRate)
class AddOnRateAdmin(SupplierAdmin[AddOnRate], PriceVersionAdmin[AddOnRate]):
    position = 50
    fields = ("kind", "value", "start_date", "stop_date")
    list_display = ("kind", "value", "start_date", "last_day", "in_use")
