"""What a member of staff may do on a page, by its scope and the roles that it names."""

from collections.abc import Collection

from django import forms
from django.contrib import admin
from django.core.exceptions import PermissionDenied
from django.db import models
from django.db.models import ForeignKey, Model
from django.http import Http404, HttpRequest

from billing.contracts.grid.access import Staff
from billing.records.customers.roles import Role
from portal.office import scoping
from portal.office.base.model_forms import (
    ChecksRanges,
    ShowsLastDay,
)
from portal.web.annotations import M
from portal.web.context import user_of


class ScopedAdmin(ShowsLastDay[M], admin.ModelAdmin[M], ChecksRanges[M]):
    # Whose staff may look, and at which rows. It has no default, so that none is forgotten.
    scope: scoping.Scope
    # The roles that may write. A tool may name others.
    editors: Collection[str] = ()
    can_add = True
    can_change = True
    can_delete = False
    # Columns that hold more than those who see the row may know.
    secret_columns: Collection[str] = ()

    def sellers(self, request: HttpRequest, roles: Collection[str] = Role.values) -> list[int]:
        return self.scope.sellers(user_of(request), roles)

    def staff(self, request: HttpRequest, roles: Collection[str] = Role.values) -> Staff:
        return self.scope.staff(user_of(request), roles)

    def may(self, request: HttpRequest, roles: Collection[str], row: M | None = None) -> bool:
        return self.scope.allows(user_of(request), roles, row)

    def get_queryset(self, request: HttpRequest) -> models.QuerySet[M]:
        return self.scope.visible(super().get_queryset(request), user_of(request))

    def has_module_permission(self, request: HttpRequest) -> bool:
        return self.has_view_permission(request)

    def has_view_permission(self, request: HttpRequest, obj: M | None = None) -> bool:
        return self.may(request, Role.values)

    def has_add_permission(self, request: HttpRequest) -> bool:
        return self.can_add and self.may(request, self.editors)

    def has_change_permission(self, request: HttpRequest, obj: M | None = None) -> bool:
        return self.can_change and self.may(request, self.editors, obj)

    def has_delete_permission(self, request: HttpRequest, obj: M | None = None) -> bool:
        return self.can_delete and self.may(request, self.editors, obj)

    def lookup_allowed(self, lookup: str, value: str, request: HttpRequest | None = None) -> bool:
        """Django lets an address filter by any column, and so find out one that is not shown."""
        is_secret = lookup.split("__")[0] in self.secret_columns
        return not is_secret and super().lookup_allowed(lookup, value, request)

    def formfield_for_foreignkey(
        self, db_field: ForeignKey[Model, Model], request: HttpRequest, **options: object
    ) -> forms.ModelChoiceField[Model] | None:
        # Staff can post any key, so the choice is limited to the rows in their lists.
        if self.admin_site.is_registered(model := db_field.remote_field.model):
            related = self.admin_site.get_model_admin(model)
            options.setdefault("queryset", related.get_queryset(request))
        return super().formfield_for_foreignkey(db_field, request, **options)

    def _scope_choices(self, request: HttpRequest, form: forms.Form) -> None:
        """Limit a tool's choices to the user's lists, and its `seller` to those with the role."""
        for name, field in form.fields.items():
            if not isinstance(field, forms.ModelChoiceField):
                continue
            rows = field.queryset
            if rows is None or not self.admin_site.is_registered(rows.model):
                continue
            visible = self.admin_site.get_model_admin(rows.model).get_queryset(request)
            keys = self.sellers(request, self.editors) if name == "seller" else visible.values("pk")
            field.queryset = rows.filter(pk__in=keys)

    def _row(self, request: HttpRequest, object_id: object) -> M:
        if not self.has_view_permission(request):
            raise PermissionDenied
        row = self.get_object(request, str(object_id))
        if row is None:
            raise Http404
        return row
