"""Pages whose rows have a customer, or a customer's identifiers."""

from typing import Any, ClassVar

from django.http import HttpRequest

from portal.office.base.pages import StaffAdmin
from portal.web.customer_fields import PARSERS, identifier_formfield

PARTY_FIELDS = ("name", "address", "postcode", "city", "email", "phone", "org_number")


class ChecksIdentifiers(StaffAdmin):
    def formfield_for_dbfield(self, db_field: Any, request: HttpRequest, **options: Any) -> Any:
        if db_field.name in PARSERS:
            return identifier_formfield(db_field, **options)
        return super().formfield_for_dbfield(db_field, request, **options)


class CustomerRowsAdmin(StaffAdmin):
    """A list of rows with a `customer`, which the customer's page links to."""

    list_select_related: ClassVar[Any] = ("customer",)

    def lookup_allowed(self, lookup: str, value: str, request: Any = None) -> bool:
        return lookup == "customer" or super().lookup_allowed(lookup, value, request)
