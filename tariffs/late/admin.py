from django.contrib import admin

from tariffs.core.price_admin import PriceVersionAdmin
from tariffs.late.models import LateTerms


@admin.register(LateTerms)
class LateTermsAdmin(PriceVersionAdmin):
    position = 35
    fields = tuple(f.name for f in LateTerms._meta.fields if f.editable and f.name != "id")
    list_display = ("start_date", "last_day", "interest_percent", "fee", "compensation", "in_use")
