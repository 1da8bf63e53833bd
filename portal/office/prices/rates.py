"""Rates that the state sets: VAT, levies, interest and strømstøtte."""

from django.contrib import admin
from django.utils.translation import gettext_lazy as _

from portal.office import scoping
from portal.office.base.display import column
from portal.office.base.price_versions import PriceVersionAdmin
from tariffs import formats
from tariffs.late.models import LateTerms
from tariffs.levies.models import PublicRate
from tariffs.schemes.models import SupportRate


@admin.register(PublicRate)
class PublicRateAdmin(PriceVersionAdmin[PublicRate]):
    position = 30
    scope = scoping.ANY_SELLER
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


@admin.register(LateTerms)
class LateTermsAdmin(PriceVersionAdmin[LateTerms]):
    position = 35
    scope = scoping.ANY_SELLER
    fields = tuple(f.name for f in LateTerms._meta.fields if f.editable and f.name != "id")
    list_display = ("start_date", "last_day", "interest_percent", "fee", "compensation", "in_use")


@admin.register(SupportRate)
class SupportRateAdmin(PriceVersionAdmin[SupportRate]):
    position = 40
    scope = scoping.GRID_COMPANY
    fields = ("threshold_ore", "percent", "home_cap_kwh", "start_date", "stop_date", "note")
    list_display = ("start_date", "last_day", "threshold_ore", "percent", "note", "in_use")
