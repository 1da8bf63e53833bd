from contextlib import suppress
from typing import Any, ClassVar

from django import forms
from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from billing import identifiers
from billing.customers import invitations, operations
from billing.customers.forms import (
    PARSERS,
    EmailInvitationForm,
    LetterInvitationForm,
    identifier_formfield,
    national_id_field,
)
from billing.customers.models import Customer, Membership, Seller, StaffRole, User
from billing.customers.queries import customers_by_national_id
from billing.presentation.downloads import download
from tariffs.core.admin_base import StaffAdmin, StaffInline, SuperuserAdmin, tool
from tariffs.core.staff import Role, Section

PARTY_FIELDS = ("name", "address", "postcode", "city", "email", "phone", "org_number")


class ChecksIdentifiers(StaffAdmin):
    def formfield_for_dbfield(self, db_field: Any, request: HttpRequest, **options: Any) -> Any:
        if db_field.name in PARSERS:
            return identifier_formfield(db_field, **options)
        return super().formfield_for_dbfield(db_field, request, **options)


@admin.register(Seller)
class SellerAdmin(SuperuserAdmin, ChecksIdentifiers):
    position = 10
    fields = ("service", *PARTY_FIELDS, "bank_account", "bic", "made_up")
    list_display = ("name", "service", "org_number", "made_up")

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        return ("service",) if obj else ()


class StaffRoleInline(StaffInline):
    model = StaffRole


@admin.register(User)
class UserAdmin(SuperuserAdmin):
    position = 20
    fields = ("email", "name", "is_active", "is_staff", "is_superuser", "last_login")
    readonly_fields = ("last_login",)
    list_display = ("__str__", "email", "is_staff", "is_superuser", "is_active")
    list_filter = ("is_staff",)
    search_fields = ("email", "name")
    inlines = (StaffRoleInline,)

    def save_model(self, request: HttpRequest, obj: User, form: Any, change: bool) -> None:
        operations.save_user(obj)
        if not change:
            self.message_user(
                request, _("The new user chooses a password under “Forgot password”.")
            )

    @tool(
        _("Reset two-step sign-in"),
        _("For a lost phone. Staff must set up a new one before they can work again."),
        moves_money=False,
    )
    def reset_totp(self, request: HttpRequest, user: User) -> None:
        operations.reset_second_factor(user)
        self.message_user(request, _("Two-step sign-in is reset."))


class MembershipInline(StaffInline):
    model = Membership
    fields = ("user", "level", "source")
    readonly_fields = ("user",)

    def has_add_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False


class CustomerForm(forms.ModelForm[Customer]):
    new_national_id = national_id_field(
        required=False, help_text=_("Leave it empty to keep the stored one.")
    )


@admin.register(Customer)
class CustomerAdmin(ChecksIdentifiers):
    section = Section.CUSTOMERS
    position = 10
    editors = (Role.CUSTOMER_SERVICE, Role.SALES)
    edits_move_money = False
    form = CustomerForm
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
    inlines = (MembershipInline,)

    def scope(self, rows: QuerySet[Any], sellers: list[int]) -> QuerySet[Any]:
        return rows.filter(pk__in=customers_of_sellers(sellers))

    def get_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        hidden = "new_national_id" if obj and not self.has_change_permission(request, obj) else ""
        return [field for field in super().get_fields(request, obj) if field != hidden]

    def get_search_results(self, request: HttpRequest, queryset: Any, search_term: str) -> Any:
        with suppress(ValueError):
            found = customers_by_national_id(identifiers.national_id(search_term))
            return queryset.filter(pk__in=found), False
        with suppress(ValueError):
            meter_id = identifiers.meter_id(search_term)
            return queryset.filter(grid_contracts__point__meter_id=meter_id).distinct(), False
        return super().get_search_results(request, queryset, search_term)

    def save_model(self, request: HttpRequest, obj: Customer, form: Any, change: bool) -> None:
        operations.save_customer(
            obj,
            national_id=form.cleaned_data["new_national_id"],
            seller_id=self.sellers(request, self.editors)[0],
        )

    def panel_context(self, request: HttpRequest, row: Customer) -> dict[str, Any]:
        """Links to each list that holds rows of this customer and that the user may see."""
        related = [
            (page.opts, page.get_queryset(request).filter(customer=row).count())
            for page in self.admin_site._registry.values()
            if isinstance(page, CustomerRowsAdmin) and page.has_view_permission(request)
        ]
        return {"panel": "admin/panels/customer.html", "related": [r for r in related if r[1]]}

    @admin.display(description=_("stored identity number"))
    def national_id(self, customer: Customer) -> str:
        return customer.masked_national_id or "–"

    def tool_form(self, request: HttpRequest, form: forms.Form, row: Any) -> None:
        form.initial["email"] = row.email

    @tool(
        _("Invite by e-mail"),
        _("The link gives access to this customer in the portal. It works once, for 30 days."),
        form=EmailInvitationForm,
        moves_money=False,
    )
    def invite_by_email(self, request: HttpRequest, row: Customer, email: str, level: str) -> None:
        invitations.invite_by_email(customer=row, email=email, level=level, now=timezone.now())
        self.message_user(request, _("The invitation is sent."))

    @tool(
        _("Invite by letter"),
        _("You get a letter to print, with a code that works once, for 30 days."),
        form=LetterInvitationForm,
        moves_money=False,
    )
    def invite_by_letter(self, request: HttpRequest, row: Customer, level: str) -> HttpResponse:
        seller = row.sellers.filter(pk__in=self.sellers(request))[0]
        letter = invitations.invite_by_letter(
            customer=row, seller=seller, level=level, now=timezone.now()
        )
        return download(letter, f"invitation-{row.pk}.pdf")


def customers_of_sellers(sellers: list[int]) -> QuerySet[Any]:
    return Customer.sellers.through.objects.filter(seller__in=sellers).values("customer")


class CustomerRowsAdmin(StaffAdmin):
    """A list of rows with a `customer`, which the customer's page links to."""

    list_select_related: ClassVar[Any] = ("customer",)

    def lookup_allowed(self, lookup: str, value: str, request: Any = None) -> bool:
        return lookup == "customer" or super().lookup_allowed(lookup, value, request)
