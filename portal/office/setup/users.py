"""Log-ins, and each member of staff's roles."""

from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils import timezone
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from billing.records.access import logins
from billing.records.access.queries import STAFF_WITH_ACCESS
from billing.records.customers.models import StaffRole, User
from portal.customer.accounts.session import author_of
from portal.office.base.inlines import StaffInline
from portal.office.base.pages import SuperuserAdmin
from portal.office.base.tools import tool
from portal.web import sent_forms
from portal.web.annotations import Context


class StaffRoleInline(StaffInline):
    model = StaffRole


class MixedFilter(admin.SimpleListFilter):
    """Only older data can hold a log-in that is both staff and a customer's member."""

    title = _("portal access")
    parameter_name = "access"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        return [("mixed", str(_("Staff log-ins with access to a customer")))]

    def queryset(self, request: HttpRequest, queryset: QuerySet[User]) -> QuerySet[User]:
        return queryset.filter(STAFF_WITH_ACCESS) if self.value() else queryset


@admin.register(User)
class UserAdmin(SuperuserAdmin[User]):
    position = 20
    fields = ("email", "name", "is_active", "is_staff", "is_superuser", "last_login")
    readonly_fields = ("last_login",)
    list_display = ("__str__", "email", "is_staff", "is_superuser", "is_active")
    list_filter = ("is_staff", MixedFilter)
    search_fields = ("email", "name")
    inlines = (StaffRoleInline,)

    def save_model(
        self, request: HttpRequest, obj: User, form: forms.ModelForm[User], change: bool
    ) -> None:
        """`save_related` saves the user, since a kept form must name the roles too."""

    def save_related(
        self, request: HttpRequest, form: forms.ModelForm[User], formsets: Any, change: bool
    ) -> None:
        user, edited = form.instance, [form[name] for name in form.changed_data]
        for role in (role for formset in formsets for role in formset if role.has_changed()):
            edited += (role[name] for name in dict.fromkeys(["seller", "role", *role.changed_data]))
        sent_forms.note(request, capfirst(self.opts.verbose_name), user, edited)
        logins.save_user(user, by=author_of(request), now=timezone.now())
        super().save_related(request, form, formsets, change)
        if not change or (user.is_staff and "is_staff" in form.changed_data):
            self.message_user(
                request, _("The new user chooses a password under “Forgot password”.")
            )

    def save_formset(self, request: HttpRequest, form: Any, formset: Any, change: bool) -> None:
        saved = formset.save(commit=False)
        logins.save_roles(
            form.instance,
            saved=saved,
            removed=formset.deleted_objects,
            by=author_of(request),
            now=timezone.now(),
        )

    def panel_context(self, request: HttpRequest, row: User) -> Context:
        memberships = row.memberships.select_related("customer", "given_by").order_by("pk")
        return {"panel": "portal/office/setup/user.html", "memberships": memberships}

    @tool(
        _("Reset two-step sign-in"),
        _("For a lost phone. The user is signed out everywhere, and staff must set up a new one."),
        moves_money=False,
    )
    def reset_totp(self, request: HttpRequest, user: User) -> None:
        logins.reset_second_factor(user, by=author_of(request))
        self.message_user(request, _("Two-step sign-in is reset."))
