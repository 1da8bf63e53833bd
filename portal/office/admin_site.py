"""The admin: behind TOTP, organised by the work, and opening on what needs attention."""

from typing import Any

from django.contrib import admin
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import redirect_to_login
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.template.response import TemplateResponse
from django.urls import reverse
from django.utils.decorators import method_decorator
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.translation import gettext_lazy as _

from portal.office.menu import Section
from portal.web.annotations import Context


class StaffSite(admin.AdminSite):
    """Imported while apps load, so it imports models only inside its methods."""

    site_header = site_title = "Kundeportal"
    index_title = _("Today")
    final_catch_all_view = False

    def register(self, model_or_iterable: Any, admin_class: Any = None, **options: Any) -> None:
        from portal.office.scoping import require_scope

        require_scope(admin_class or admin.ModelAdmin)
        super().register(model_or_iterable, admin_class, **options)

    def has_permission(self, request: HttpRequest) -> bool:
        from portal.customer.accounts.session import passed_totp

        return super().has_permission(request) and _has_totp(request) and passed_totp(request)

    @method_decorator(login_not_required)
    def login(self, request: HttpRequest, extra_context: Context | None = None) -> HttpResponse:
        wanted = request.GET.get("next", "")
        if not url_has_allowed_host_and_scheme(wanted, allowed_hosts=None):
            wanted = reverse("admin:index")
        if not request.user.is_authenticated:
            return redirect_to_login(wanted)
        if not request.user.is_staff:
            raise Http404
        if self.has_permission(request):
            return redirect(wanted)
        step = "mfa_reauthenticate" if _has_totp(request) else "mfa_activate_totp"
        return redirect_to_login(wanted, reverse(step))

    def password_change(self, request: HttpRequest, extra_context: Context | None = None) -> Any:
        return redirect("account_change_password")

    def app_index(
        self, request: HttpRequest, app_label: str, extra_context: Context | None = None
    ) -> Any:
        return redirect("admin:index")

    def get_app_list(self, request: HttpRequest, app_label: str | None = None) -> list[Any]:
        listed = [
            (self._registry[entry["model"]], entry)
            for app in super().get_app_list(request)
            for entry in app["models"]
        ]
        listed.sort(key=lambda pair: getattr(pair[0], "position"))  # noqa: B009
        sections = []
        for section in Section:
            pages = [entry for page, entry in listed if getattr(page, "section", "") == section]
            if pages:
                sections.append(
                    {"name": section.label, "app_label": section.value, "models": pages}
                )
        return sections

    def index(self, request: HttpRequest, extra_context: Context | None = None) -> TemplateResponse:
        from portal.office import today

        return super().index(request, today.context(request))


def _has_totp(request: HttpRequest) -> bool:
    from allauth.mfa.utils import is_mfa_enabled

    return bool(is_mfa_enabled(request.user))
