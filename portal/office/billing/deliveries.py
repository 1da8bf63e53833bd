"""How each invoice was sent, and the batches for the post."""

from django import forms
from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from billing.invoicing.delivery import ehf, operations, tasks
from billing.invoicing.delivery.models import Delivery, PrintBatch
from billing.records.customers.models import Customer, Seller
from billing.records.customers.roles import Role
from billing.records.outbox.models import OUTGOING_FIELDS
from billing.records.outbox.workers import wake
from portal.office import scoping
from portal.office.base.fields import SellerForm
from portal.office.base.outgoing import OutgoingAdmin
from portal.office.base.pages import StaffAdmin
from portal.office.base.tools import tool
from portal.office.menu import Section
from portal.web import downloads
from portal.web.annotations import Context
from portal.web.downloads import download
from tariffs.errors import Refused


class ChannelForm(forms.Form):
    channel = forms.ChoiceField(label=_("Channel"), choices=Customer.Delivery.choices)


@admin.register(Delivery)
class DeliveryAdmin(OutgoingAdmin[Delivery]):
    section = Section.BILLING
    position = 35
    scope = scoping.BySeller("invoice__seller")
    fields = ("invoice", "channel", "batch", *OUTGOING_FIELDS)
    list_display = ("invoice", "channel", "state", "sent_at", "error")
    list_select_related = ("invoice",)
    list_filter = ("state", "channel")
    search_fields = ("invoice__kid__exact",)
    search_help_text = "KID"

    @tool(_("Send again"), form=ChannelForm, moves_money=False)
    def send_again(self, request: HttpRequest, delivery: Delivery, channel: str) -> None:
        operations.send_again(delivery, channel)

    @tool(
        _("Download EHF"),
        roles=Role.values,
        direct=True,
        when=lambda delivery: delivery.invoice.buyer_copy["org_number"],
    )
    def xml(self, request: HttpRequest, delivery: Delivery) -> HttpResponse:
        return download(ehf.render(delivery.invoice), f"{delivery.invoice.file_stem}.xml")


@admin.register(PrintBatch)
class PrintBatchAdmin(StaffAdmin[PrintBatch]):
    section = Section.BILLING
    position = 37
    scope = scoping.BySeller()
    editors = (Role.BILLING, Role.CUSTOMER_SERVICE)
    can_add = can_change = False
    list_display = ("__str__", "created_at", "seller", "size")
    list_select_related = ("seller",)
    ordering = ("-pk",)

    def panel_context(self, request: HttpRequest, row: PrintBatch) -> Context:
        notes = [] if row.path else [_("A worker is making the file. This page updates itself.")]
        return {"panel": "portal/office/base/notes.html", "notes": notes, "refresh": not row.path}

    @tool(
        _("Make print batches"),
        _(
            "All invoices and letters that wait for the post, "
            "500 to a file, for two-sided printing."
        ),
        form=SellerForm,
        on_list=True,
        moves_money=False,
    )
    def make(self, request: HttpRequest, seller: Seller) -> PrintBatch | None:
        batches = operations.make_batches(seller, now=timezone.now())
        if not batches:
            raise Refused(_("Nothing is waiting."))
        wake(tasks.deliver)
        return batches[0] if len(batches) == 1 else None

    @tool(_("Download PDF"), roles=Role.values, direct=True, when=lambda batch: batch.path)
    def pdf(self, request: HttpRequest, batch: PrintBatch) -> HttpResponse:
        return downloads.serve(batch.path, f"print-{batch.pk}")
