"""The page of something in an outbox."""

from typing import ClassVar

from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from billing.records.customers.roles import Role
from billing.records.outbox.models import Outgoing
from portal.office.base.pages import StaffAdmin
from portal.office.base.tools import tool
from portal.web.annotations import M


class OutgoingAdmin(StaffAdmin[M]):
    editors = (Role.CUSTOMER_SERVICE, Role.BILLING)
    can_add = can_change = False
    list_filter: ClassVar[tuple[str, ...]] = ("state",)
    ordering = ("-pk",)

    @tool(
        _("Try again"),
        _("It is sent within a minute."),
        when=lambda row: row.error and row.state in (row.State.WAITING, row.State.FAILED),
        moves_money=False,
    )
    def try_again(self, request: HttpRequest, row: Outgoing) -> None:
        row.try_again()
