"""What has been sent to Elhub about Norgespris, and what Elhub has."""

from django.contrib import admin
from django.http import HttpRequest
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from billing.contracts.norgespris.models import ElhubContract, ElhubMessage
from billing.records.outbox.models import OUTGOING_FIELDS
from portal.office.base.outgoing import OutgoingAdmin
from portal.office.base.tools import tool
from portal.office.norgespris.base import SchemeAdmin


@admin.register(ElhubMessage)
class ElhubMessageAdmin(SchemeAdmin[ElhubMessage], OutgoingAdmin[ElhubMessage]):
    position = 20
    fields = ("agreement", "action", *OUTGOING_FIELDS)
    list_display = ("__str__", "state", "attempts", "error")
    list_select_related = ("agreement__point",)

    @tool(
        _("Mark as registered"),
        _("For one that you have entered in Elhub by hand."),
        when=lambda row: row.state in (row.State.WAITING, row.State.FAILED),
        moves_money=False,
    )
    def mark_sent(self, request: HttpRequest, message: ElhubMessage) -> None:
        message.mark_sent(timezone.now())


@admin.register(ElhubContract)
class ElhubContractAdmin(SchemeAdmin[ElhubContract]):
    position = 30
    list_display = ("meter_id", "start_date", "last_date", "cancelled_date", "taken_in", "problem")
    list_filter = ("taken_in",)
    search_fields = ("meter_id__exact",)
    ordering = ("-pk",)
