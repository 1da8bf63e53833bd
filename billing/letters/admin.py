from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext_lazy as _

from billing.customers.admin import CustomerRowsAdmin
from billing.customers.models import Seller
from billing.letters import operations
from billing.letters.models import Letter, Terms
from billing.presentation.downloads import download
from tariffs.core.admin_base import StaffAdmin, tool
from tariffs.core.outbox import OUTGOING_FIELDS
from tariffs.core.outbox_admin import OutgoingAdmin
from tariffs.core.staff import Role, Section, Service


@admin.register(Letter)
class LetterAdmin(OutgoingAdmin, CustomerRowsAdmin):
    section = Section.CUSTOMERS
    position = 60
    seller_path = "seller"
    fields = ("customer", "created_at", "email", *OUTGOING_FIELDS)
    list_display = ("subject", "customer", "created_at", "email", "state")
    search_fields = ("customer__number__exact",)
    search_help_text = _("Customer number")

    def panel_context(self, request: HttpRequest, row: Letter) -> dict[str, Any]:
        return {"panel": "parts/letter.html", "letter": row}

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


@admin.register(Terms)
class TermsAdmin(StaffAdmin):
    section = Section.SETUP
    position = 30
    editors = (Role.CUSTOMER_SERVICE, Role.SALES)
    can_change = False
    list_display = ("__str__", "start_date")
    ordering = ("kind", "-start_date", "-pk")

    def scope(self, rows: QuerySet[Any], sellers: list[int]) -> QuerySet[Any]:
        return rows.filter(kind__in=_kinds(sellers))

    def formfield_for_choice_field(
        self, db_field: Any, request: HttpRequest, **options: Any
    ) -> Any:
        own = _kinds(self.sellers(request, self.editors))
        options["choices"] = [choice for choice in Terms.Kind.choices if choice[0] in own]
        return super().formfield_for_choice_field(db_field, request, **options)


def _kinds(sellers: list[int]) -> list[str]:
    services = Seller.objects.filter(pk__in=sellers).values_list("service", flat=True)
    return [Terms.Kind.NORGESPRIS if service == Service.GRID else service for service in services]
