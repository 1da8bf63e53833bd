from django.contrib import admin
from django.http import HttpRequest

from billing.records.customers.models import Seller
from portal.office.base.customer_rows import PARTY_FIELDS, ChecksIdentifiers
from portal.office.base.pages import SuperuserAdmin


@admin.register(Seller)
class SellerAdmin(SuperuserAdmin[Seller], ChecksIdentifiers[Seller]):
    position = 10
    fields = ("service", *PARTY_FIELDS, "bank_account", "bic", "made_up")
    list_display = ("name", "service", "org_number", "made_up")

    def get_readonly_fields(
        self, request: HttpRequest, obj: Seller | None = None
    ) -> list[str] | tuple[str, ...]:
        return ("service",) if obj else ()
