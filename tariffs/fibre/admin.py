from collections.abc import Collection

from django.contrib import admin

from tariffs.core.admin_base import StaffAdmin
from tariffs.core.price_admin import PriceVersionAdmin
from tariffs.core.staff import Role, Section, Service
from tariffs.fibre.models import FibrePriceList, IndexAdjustment, Station


class FibreAdmin(StaffAdmin):
    section = Section.FIBRE
    services = (Service.FIBRE,)
    editors: Collection[str] = (Role.SALES, Role.BILLING)


@admin.register(FibrePriceList)
class FibrePriceListAdmin(FibreAdmin, PriceVersionAdmin):
    position = 50
    fields = tuple(f.name for f in FibrePriceList._meta.fields if f.editable and f.name != "id")
    list_display = ("start_date", "last_day", "minimum", "in_use")


@admin.register(IndexAdjustment)
class IndexAdjustmentAdmin(FibreAdmin):
    position = 60
    can_delete = True
    list_display = ("start_date", "percent")


@admin.register(Station)
class StationAdmin(FibreAdmin):
    position = 80
    list_display = ("name", "code", "oslo_area", "active")
    list_filter = ("active", "oslo_area")
    search_fields = ("name", "code")
