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
    if exchange.send_messages(timezone.now()):
        send_to_elhub.delay()
