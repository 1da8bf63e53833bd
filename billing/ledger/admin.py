from typing import Any

from django.contrib import admin
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from billing.customers.admin import CustomerRowsAdmin
from billing.ledger.models import Entry
from tariffs import formats
from tariffs.core.staff import Section


@admin.register(Entry)
class EntryAdmin(CustomerRowsAdmin):
    section = Section.BILLING
    position = 70
    seller_path = "seller"
    list_display = ("__str__", "date", "customer", "seller")
    list_select_related = ("customer", "seller")
    list_filter = ("kind",)
    search_fields = ("customer__number__exact",)
    search_help_text = _("Customer number")
    ordering = ("-pk",)

    def panel_context(self, request: HttpRequest, row: Entry) -> dict[str, Any]:
        return {
            "panel": "admin/panels/table.html",
            "headings": [_("Account"), _("Debit"), _("Credit")],
            "rows": [
                [
                    f"{posting.account} {posting.get_account_display()}",
                    formats.kroner(posting.amount) if posting.amount > 0 else "",
                    formats.kroner(-posting.amount) if posting.amount < 0 else "",
                ]
                for posting in row.postings.order_by("account")
            ],
        }
