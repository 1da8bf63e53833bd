"""Pages whose rows have a customer, or a customer's identifiers."""

from typing import Any, ClassVar

from django import forms
from django.http import HttpRequest

from portal.office.base.pages import StaffAdmin
from portal.web.annotations import M, ModelField
from portal.web.customer_fields import PARSERS, identifier_formfield

PARTY_FIELDS = ("name", "address", "postcode", "city", "email", "phone", "org_number")


class ChecksIdentifiers(StaffAdmin[M]):
    def formfield_for_dbfield(
        self, db_field: ModelField, request: HttpRequest, **options: object
    ) -> forms.Field | None:
        if db_field.name in PARSERS:
            return identifier_formfield(db_field, **options)
        return super().formfield_for_dbfield(db_field, request, **options)


class CustomerRowsAdmin(StaffAdmin[M]):
    """A list of rows with a `customer`, which the customer's page links to."""

    list_select_related: ClassVar[bool | list[str] | tuple[str, ...]] = ("customer",)

    def lookup_allowed(self, lookup: str, value: str, request: Any = None) -> bool:
        return lookup == "customer" or super().lookup_allowed(lookup, value, request)
