"""Letters to customers."""

from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext_lazy as _

from billing.records.customers.roles import Role
from billing.records.letters import operations
from billing.records.letters.models import Letter
from billing.records.outbox.models import OUTGOING_FIELDS
from portal.office import scoping
from portal.office.base.customer_rows import CustomerRowsAdmin
from portal.office.base.outgoing import OutgoingAdmin
from portal.office.base.tools import tool
from portal.office.menu import Section
from portal.web.annotations import Context
from portal.web.downloads import download


@admin.register(Letter)
class LetterAdmin(OutgoingAdmin[Letter], CustomerRowsAdmin[Letter]):
    section = Section.CUSTOMERS
    position = 60
    scope = scoping.BySellerOfCustomer()
    fields = ("customer", "created_at", "email", *OUTGOING_FIELDS)
    list_display = ("subject", "customer", "created_at", "email", "state")
    search_fields = ("customer__number__exact",)
    search_help_text = _("Customer number")

    def panel_context(self, request: HttpRequest, row: Letter) -> Context:
        return {"panel": "billing/records/letters/content.html", "letter": row}

    @tool(_("Download PDF"), roles=Role.values, direct=True)
    def pdf(self, request: HttpRequest, letter: Letter) -> HttpResponse:
        return download(operations.pdf_of(letter), f"letter-{letter.pk}.pdf")

    @tool(
        _("Send by post instead"),
        _("It goes into the next print batch."),
        when=lambda letter: letter.state == Letter.State.FAILED,
        moves_money=False,
    )
    def by_post(self, request: HttpRequest, letter: Letter) -> None:
        letter.send_by_post()
