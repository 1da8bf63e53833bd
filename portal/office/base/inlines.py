"""Rows that are edited on their parent's page."""

from typing import Any

from django.contrib import admin
from django.db.models import Model
from django.http import HttpRequest

from portal.office.base.model_forms import ADMIN_FIELDS, ChecksRanges, ShowsLastDay


class StaffInline(ShowsLastDay[Any], admin.TabularInline[Any, Any], ChecksRanges[Any]):
    """Rows that whoever may edit their parent may edit."""

    extra = 0
    formfield_overrides = ADMIN_FIELDS

    def has_view_permission(self, request: HttpRequest, obj: Model | None = None) -> bool:
        return True

    def has_change_permission(self, request: HttpRequest, obj: Model | None = None) -> bool:
        parent = self.admin_site.get_model_admin(self.parent_model)
        return parent.has_change_permission(request, obj)

    def has_add_permission(self, request: HttpRequest, obj: Model | None = None) -> bool:
        return self.has_change_permission(request, obj)

    def has_delete_permission(self, request: HttpRequest, obj: Model | None = None) -> bool:
        return self.has_change_permission(request, obj)


class ReadOnlyInline(StaffInline):
    """Rows that only tools change."""

    def has_change_permission(self, request: HttpRequest, obj: Model | None = None) -> bool:
        return False
