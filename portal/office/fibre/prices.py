"""The fibre price lists, and the yearly index adjustments."""

from django.contrib import admin

from portal.office.base.price_versions import PriceVersionAdmin
from portal.office.fibre.base import FibreAdmin
from tariffs.fibre.models import FibrePriceList, IndexAdjustment


@admin.register(FibrePriceList)
class FibrePriceListAdmin(FibreAdmin[FibrePriceList], PriceVersionAdmin[FibrePriceList]):
    position = 50
    fields = tuple(f.name for f in FibrePriceList._meta.fields if f.editable and f.name != "id")
    list_display = ("start_date", "last_day", "minimum", "in_use")


@admin.register(IndexAdjustment)
class IndexAdjustmentAdmin(FibreAdmin[IndexAdjustment]):
    position = 60
    can_delete = True
    list_display = ("start_date", "percent")
