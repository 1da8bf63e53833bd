from django.contrib import admin
from django.utils.translation import gettext_lazy as _

from tariffs import formats
from tariffs.core.admin_base import column
from tariffs.core.price_admin import PriceVersionAdmin
from tariffs.levies.models import PublicRate


@admin.register(PublicRate)
class PublicRateAdmin(PriceVersionAdmin):
    position = 30
    fields = ("kind", "value", "start_date", "stop_date", "note")
    list_display = (
        "kind",
        column(_("rate"), "value", lambda value: formats.number(value, 0, 4)),
        "start_date",
        "last_day",
        "note",
        "in_use",
    )
    list_filter = ("kind",)
