"""The ledger's entries, with their postings."""

from django.contrib import admin
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from billing.records.ledger.models import Entry
from portal.office import scoping
from portal.office.base.customer_rows import CustomerRowsAdmin
from portal.office.menu import Section
from portal.web.annotations import Context
from tariffs import formats


@admin.register(Entry)
class EntryAdmin(CustomerRowsAdmin[Entry]):
    section = Section.BILLING
    position = 70
    scope = scoping.BySeller()
    list_display = ("__str__", "date", "customer", "seller")
    list_select_related = ("customer", "seller")
    list_filter = ("kind",)
    search_fields = ("customer__number__exact",)
    search_help_text = _("Customer number")
    ordering = ("-pk",)

    def panel_context(self, request: HttpRequest, row: Entry) -> Context:
        return {
            "panel": "portal/office/base/table.html",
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
