"""Making the waiting PDFs in the background."""

from celery import shared_task
from django.utils import timezone

from billing.invoicing import documents

# Few enough that other work gets its turn on a shared worker.
PDFS_PER_TASK = 20


@shared_task(name="billing.invoicing.tasks.make_pdfs")
def make_pdfs() -> None:
    if all(documents.make_next(timezone.now()) for _ in range(PDFS_PER_TASK)):
        make_pdfs.delay()
