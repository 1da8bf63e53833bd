"""Loading uploads, the inbox and spot prices in the background."""

from celery import shared_task
from django.utils import timezone

from billing.jobs.imports import fetching, inbox, uploads


@shared_task(name="billing.imports.tasks.work_uploads")
def work_uploads() -> None:
    while uploads.advance_next(timezone.now()):
        pass
    uploads.expire(timezone.now())
    uploads.purge_kept_files(timezone.now())


@shared_task(name="billing.imports.tasks.fetch_prices")
def fetch_prices() -> None:
    fetching.fetch_prices(timezone.now())


@shared_task(name="billing.imports.tasks.take_inbox")
def take_inbox() -> None:
    inbox.take_files(timezone.now())
