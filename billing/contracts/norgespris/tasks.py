"""Background work: notices to customers, and the exchange with Elhub."""

from celery import shared_task
from django.utils import timezone

from billing.contracts.norgespris import notices
from billing.contracts.norgespris.elhub import exchange


@shared_task(name="billing.norgespris.tasks.send_notices")
def send_notices() -> None:
    notices.send_due(timezone.now())


@shared_task(name="billing.norgespris.tasks.poll_elhub")
def poll_elhub() -> None:
    exchange.poll(timezone.now())


@shared_task(name="billing.norgespris.tasks.send_to_elhub")
def send_to_elhub() -> None:
    """Send a batch of waiting messages, and queue the task again if there may be more."""
    if exchange.send_messages(timezone.now()):
        send_to_elhub.delay()
