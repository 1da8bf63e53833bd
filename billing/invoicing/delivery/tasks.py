"""Sending invoices and building print batches in the background."""

from celery import shared_task
from django.utils import timezone

from billing.invoicing.delivery import operations


@shared_task(name="billing.delivery.tasks.deliver")
def deliver() -> None:
    if operations.send_due(timezone.now()) | operations.build_next_batch():
        deliver.delay()
