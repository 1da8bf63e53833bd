"""Getting each invoice to its customer: by e-mail, as EHF, or in a print batch."""

import io
from collections.abc import Sequence
from datetime import datetime
from pathlib import Path

from django.conf import settings
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.db import transaction
from django.utils import translation
from django.utils.translation import gettext as _
from pypdf import PdfWriter

from billing.invoicing import display, documents
from billing.invoicing.delivery import ehf
from billing.invoicing.delivery.models import Delivery, PrintBatch
from billing.invoicing.models import Invoice
from billing.output import mail
from billing.output.failures import Rejected
from billing.records.bulk import copy_rows, new_row
from billing.records.customers.models import Customer, Seller
from billing.records.letters import operations as post
from billing.records.letters.models import Letter
from billing.records.outbox.sending import send_waiting

Channel, State = Customer.Delivery, Delivery.State
SENT_AT_A_TIME = 20
BATCH_SIZE = 500


def queue(invoices: Sequence[Invoice]) -> None:
    """Queue invoices for delivery. Call it in the transaction that issues them."""
    choices = Customer.objects.filter(pk__in={invoice.customer_id for invoice in invoices})
    chosen = dict(choices.values_list("pk", "delivery"))
    deliveries = []
    for invoice in invoices:
        buyer = invoice.buyer_copy
        channel = Customer.channel_for(
            chosen[invoice.customer_id], buyer["org_number"], buyer["email"]
        )
        state = State.DROPPED if invoice.details.get("collected_by") else _first_state(channel)
        deliveries.append(
            new_row(Delivery, invoice_id=invoice.pk, channel=channel.value, state=state.value)
        )
    copy_rows(deliveries)


def send_again(delivery: Delivery, channel: str) -> None:
    """Queue an invoice once more, by this channel."""
    delivery.channel, delivery.state = channel, _first_state(channel)
    delivery.retry_at, delivery.error = None, ""
    delivery.save()


def send_due(now: datetime) -> bool:
    """Send some waiting invoices, and return whether more wait.

    Each channel goes by itself, so that one that is down does not hold up the other.
    """
    more = [
        send_waiting(Delivery.objects.filter(channel=channel), send, now=now, limit=SENT_AT_A_TIME)
        for channel, send in ((Channel.EMAIL, _by_email), (Channel.EHF, _as_ehf))
    ]
    return any(more)


def _first_state(channel: str) -> Delivery.State:
    return State.TO_PRINT if channel == Channel.POST else State.WAITING


def _by_email(delivery: Delivery) -> None:
    invoice = delivery.invoice
    if not invoice.customer.email:
        raise Rejected(_("The customer has no e-mail address."))
    with translation.override(invoice.language):
        context = display.context_of(invoice)
        subject = f"{invoice}: {invoice.seller_copy['name']}"
        body = mail.render_text("billing/invoicing/delivery/mail.txt", context)
    attachment = f"{invoice.file_stem}.pdf", documents.pdf_of(invoice)
    mail.send(to=invoice.customer.email, subject=subject, body=body, attachments=[attachment])


def _as_ehf(delivery: Delivery) -> None:
    invoice, outbox = delivery.invoice, Path(settings.EHF_OUTBOX)
    if not invoice.buyer_copy["org_number"]:
        raise Rejected(_("EHF needs an organisation number on the invoice."))
    # The access point never sees half a file.
    draft = outbox / f".{invoice.file_stem}.part"
    draft.write_bytes(ehf.render(invoice))
    draft.replace(outbox / f"{invoice.file_stem}.xml")


@transaction.atomic
def make_batches(seller: Seller, *, now: datetime) -> list[PrintBatch]:
    """Take all that waits for the post. Letters go first, since they have deadlines."""
    letters = Letter.objects.filter(seller=seller, state=State.TO_PRINT)
    invoices = Delivery.objects.filter(invoice__seller=seller, state=State.TO_PRINT)
    batches: list[PrintBatch] = []
    while True:
        own = list(
            letters.select_for_update().order_by("pk").values_list("pk", flat=True)[:BATCH_SIZE]
        )
        room = invoices.select_for_update(of=("self",)).order_by("pk")[: BATCH_SIZE - len(own)]
        keys = list(room.values_list("pk", flat=True))
        if not (own or keys):
            return batches
        batch = PrintBatch.objects.create(seller=seller, created_at=now, size=len(own) + len(keys))
        batch.letters.set(own)
        letters.filter(pk__in=own).update(state=State.SENT, sent_at=now)
        invoices.filter(pk__in=keys).update(state=State.SENT, sent_at=now, batch=batch)
        batches.append(batch)


@transaction.atomic
def build_next_batch() -> bool:
    """Join the PDFs of one print batch. Returns whether there was one to build."""
    batch = PrintBatch.objects.filter(path="").select_for_update(skip_locked=True).first()
    if batch is None:
        return False
    writer, file = PdfWriter(), io.BytesIO()
    deliveries = batch.deliveries.select_related("invoice").order_by("pk")
    contents = [
        *map(post.pdf_of, batch.letters.order_by("pk")),
        *(documents.pdf_of(delivery.invoice) for delivery in deliveries),
    ]
    for content in contents:
        writer.append(io.BytesIO(content), import_outline=False)
        # Printed on both sides, no sheet may hold two customers' pages.
        if len(writer.pages) % 2:
            writer.add_blank_page()
    writer.write(file)
    batch.path = default_storage.save(f"print/{batch.pk}.pdf", ContentFile(file.getvalue()))
    batch.save()
    return True
