"""Invoice PDFs: made on their own queue or at first download, and stored once."""

import hashlib
import logging
from datetime import datetime, timedelta

from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import translation

from billing.invoicing import display
from billing.invoicing.models import Document, Invoice
from billing.output import pdf

logger = logging.getLogger(__name__)

RETRY_AFTER = timedelta(minutes=5)


def render(invoice: Invoice) -> bytes:
    with translation.override(invoice.language):
        return pdf.render("billing/invoicing/pdf.html", display.context_of(invoice))


def pdf_of(invoice: Invoice) -> bytes:
    """Return the stored PDF. The first caller makes it, and any other waits for that."""
    with transaction.atomic():
        document = Document.objects.select_for_update().get(invoice=invoice)
        if not document.path:
            return _store(document, invoice)
    return read(document)


def read(document: Document) -> bytes:
    with default_storage.open(document.path) as file:
        return bytes(file.read())


def waiting(now: datetime) -> QuerySet[Document]:
    """Select the PDFs that are still to be made, and are due for a try."""
    return Document.objects.filter(Q(retry_at=None) | Q(retry_at__lte=now), path="")


def make_next(now: datetime) -> bool:
    """Make one waiting PDF. Returns whether there was one."""
    with transaction.atomic():
        document = waiting(now).select_for_update(skip_locked=True).order_by("pk").first()
        if document is None:
            return False
        try:
            with transaction.atomic():
                _store(document, document.invoice)
        except Exception:
            logger.exception("The PDF of invoice row %s was not made", document.pk)
            Document.objects.filter(pk=document.pk).update(retry_at=now + RETRY_AFTER)
    return True


def _store(document: Document, invoice: Invoice) -> bytes:
    content = render(invoice)
    name = f"invoices/{invoice.billed_month}/{invoice.number // 1000}/{invoice.file_stem}.pdf"
    # A crash may have left half a file under this name. The row says which file counts.
    default_storage.delete(name)
    document.path = default_storage.save(name, ContentFile(content))
    document.sha256 = hashlib.sha256(content).hexdigest()
    document.save()
    return content
