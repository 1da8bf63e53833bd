"""Log-ins, and each member of staff's roles."""

from django import forms
from django.contrib import admin
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from billing.records.customers import operations
from billing.records.customers.models import StaffRole, User
from portal.office.base.inlines import StaffInline
from portal.office.base.pages import SuperuserAdmin
from portal.office.base.tools import tool


class StaffRoleInline(StaffInline):
    model = StaffRole


@admin.register(User)
class UserAdmin(SuperuserAdmin[User]):
    position = 20
    fields = ("email", "name", "is_active", "is_staff", "is_superuser", "last_login")
    readonly_fields = ("last_login",)
    list_display = ("__str__", "email", "is_staff", "is_superuser", "is_active")
    list_filter = ("is_staff",)
    search_fields = ("email", "name")
    inlines = (StaffRoleInline,)

    def save_model(
        self, request: HttpRequest, obj: User, form: forms.ModelForm[User], change: bool
    ) -> None:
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
