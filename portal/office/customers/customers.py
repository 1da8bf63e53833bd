"""Customers, and their access to the portal."""

import copy
from contextlib import suppress
from typing import Any, cast

from django import forms
from django.contrib import admin
from django.db.models import Q, QuerySet
from django.http import HttpRequest
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from billing.contracts.grid.models import GridContract
from billing.contracts.supply.models import Supply
from billing.records import identifiers
from billing.records.access.details import change_details
from billing.records.access.queries import access_to, bars_own_electronic_id
from billing.records.customers import operations
from billing.records.customers.models import Customer, Seller
from billing.records.customers.openings import Opened
from billing.records.customers.queries import customers_by_national_id
from billing.records.customers.roles import Role
from portal.customer.accounts.session import author_of
from portal.office import scoping
from portal.office.base import searching
from portal.office.base.customer_rows import PARTY_FIELDS, ChecksIdentifiers, CustomerRowsAdmin
from portal.office.customers.access import AccessTools, LetterToPrintFilter
from portal.office.menu import Section
from portal.web.annotations import Context, FieldLayout
from portal.web.customer_fields import (
    national_id_field,
)
from portal.web.edit_forms import CustomerEditForm


class CustomerForm(CustomerEditForm):
    new_national_id = national_id_field(
        required=False, help_text=_("Leave it empty to keep the stored one.")
    )


class NewCustomerForm(CustomerForm):
    """For staff who work for several sellers."""

    seller = forms.ModelChoiceField(
        Seller.objects.none(),
        label=_("Seller"),
        help_text=_("Whose customer this is. That seller's staff will see the customer."),
    )

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        # The page always posts the field. A script may leave it out, and gets the first seller.
        self.fields["seller"].required = not self.is_bound or "seller" in self.data


@admin.register(Customer)
class CustomerAdmin(AccessTools, ChecksIdentifiers[Customer]):
    section = Section.CUSTOMERS
    position = 10
    scope = scoping.Customers()
    editors = (Role.CUSTOMER_SERVICE, Role.SALES)
    edits_move_money = False
    form = CustomerForm
    refuses_when_stale = False
    fields = (
        "number",
        *PARTY_FIELDS,
        "national_id",
        "new_national_id",
        "bank_account",
        "language",
        "delivery",
        "reference",
    )
    readonly_fields = ("national_id",)
    list_display = ("name", "number", "address", "city", "email")
    search_fields = ("name", "number__exact")
    search_help_text = _("Name, customer number, national identity number or meter ID")
    ordering = ("-pk",)
    list_filter = (LetterToPrintFilter,)

    def get_fields(self, request: HttpRequest, obj: Customer | None = None) -> FieldLayout:
        hidden = "new_national_id" if obj and not self.has_change_permission(request, obj) else ""
        fields = [field for field in super().get_fields(request, obj) if field != hidden]
        return ["seller", *fields] if self._asks_for_seller(request, obj) else fields

    def get_form(
        self, request: HttpRequest, obj: Customer | None = None, change: bool = False, **more: Any
    ) -> type[forms.ModelForm[Customer]]:
        if not self._asks_for_seller(request, obj):
            return super().get_form(request, obj, change, **more)

        form = super().get_form(request, obj, change, **more | {"form": NewCustomerForm})
        # The declared field is shared by all requests, so this one gets a copy.
        seller = copy.deepcopy(cast(forms.ModelChoiceField[Seller], form.base_fields["seller"]))
        seller.queryset = Seller.objects.filter(pk__in=self.sellers(request, self.editors))
        form.base_fields = form.base_fields | {"seller": seller}
        return form

    def _asks_for_seller(self, request: HttpRequest, customer: Customer | None) -> bool:
        return customer is None and len(self.sellers(request, self.editors)) > 1

    def get_search_results(
        self, request: HttpRequest, queryset: QuerySet[Customer], search_term: str
    ) -> tuple[QuerySet[Customer], bool]:
        # Only the list finds by identity number. A drop-down's search would put it in an address.
        with suppress(ValueError):
            number = identifiers.national_id(searching.kept_out(request))
            found = queryset.filter(pk__in=customers_by_national_id(number))
            self.note_opened(request, found, Opened.SEARCH)
            return found, False
        with suppress(ValueError):
            meter_id = identifiers.meter_id(search_term)
            return queryset.filter(self._at_meter(request, meter_id)), False
        return super().get_search_results(request, queryset, search_term)

    def _at_meter(self, request: HttpRequest, meter_id: str) -> Q:
        """Selects who has had a meter, by the contracts that the user may see."""
        found = Q(pk__in=[])
        stays, supplies = (
            self.admin_site.get_model_admin(GridContract),
            self.admin_site.get_model_admin(Supply),
        )
        for page in (stays, supplies):
            if page.has_view_permission(request):
                contracts = page.get_queryset(request).filter(point__meter_id=meter_id)
                found |= Q(pk__in=contracts.values("customer"))
        return found

    def save_model(
        self, request: HttpRequest, obj: Customer, form: forms.ModelForm[Customer], change: bool
    ) -> None:
        national_id = form.cleaned_data["new_national_id"]
        if not change:
            seller = form.cleaned_data.get("seller")
            seller_id = seller.pk if seller else self.sellers(request, self.editors)[0]
            operations.add_customer(obj, national_id=national_id, seller_id=seller_id)
            return
        details = cast(CustomerForm, form).edits()
        if details.pop("new_national_id", ""):
            details["national_id"] = national_id
        change_details(obj, by=author_of(request), now=timezone.now(), **details)

    def panel_context(self, request: HttpRequest, row: Customer) -> Context:
        """Links to each list that holds rows of this customer and that the user may see."""
        if row.national_id_hash and request.method == "GET":
            self.note_opened(request, [row], Opened.IDENTITY_NUMBER)
        related = [
            (page.opts, page.get_queryset(request).filter(customer=row).count())
            for page in self.admin_site._registry.values()
            if isinstance(page, CustomerRowsAdmin) and page.has_view_permission(request)
        ]
        return {
            "panel": "portal/office/customers/customer.html",
            "related": [r for r in related if r[1]],
            "access": access_to(row, timezone.now()),
            "bars_electronic_id": bars_own_electronic_id(row),
        }

    @admin.display(description=_("stored identity number"))
    def national_id(self, customer: Customer) -> str:
        return customer.masked_national_id or "–"
