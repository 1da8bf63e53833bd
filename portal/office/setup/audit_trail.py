from django.contrib import admin

from portal.office.base.pages import SuperuserAdmin
from tariffs.core.models import AuditEntry


@admin.register(AuditEntry)
class AuditEntryAdmin(SuperuserAdmin[AuditEntry]):
    position = 90
    can_add = can_change = False
    list_display = ("changed_at", "actor", "table_name", "row_id")
    search_fields = ("actor__exact", "table_name__exact")
