"""Waking workers for bill runs. The work itself is rows in the database."""

from celery import shared_task
from django.conf import settings
from django.core.cache import cache
from django.utils import timezone

from billing.invoicing import documents
from billing.invoicing.tasks import make_pdfs
from billing.jobs.runs import operations
from billing.jobs.runs.models import Chunk
from billing.records.outbox.workers import wake

HEARTBEAT = "workers"


@shared_task(name="billing.runs.tasks.work_chunks")
def work_chunks() -> None:
    worked = False
    while operations.work_next():
        worked = True
    if worked:
        wake(make_pdfs)


def wake_workers() -> None:
    wake(work_chunks, settings.WORKERS)


@shared_task(name="billing.runs.tasks.sweep")
def sweep() -> None:
    """Queue again whatever is unfinished, after a killed worker or an emptied broker."""
    cache.set(HEARTBEAT, True, 300)
    if Chunk.objects.filter(state=Chunk.State.WAITING).exists():
        wake_workers()
    if documents.waiting(timezone.now()).exists():
        wake(make_pdfs, settings.WORKERS)


@shared_task(name="billing.runs.tasks.start_scheduled_runs")
def start_scheduled_runs() -> None:
    if operations.start_scheduled(timezone.now()):
        wake_workers()
