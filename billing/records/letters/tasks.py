from celery import shared_task
from django.utils import timezone

from billing.records.letters import operations


@shared_task(name="billing.letters.tasks.send_letters")
def send_letters() -> None:
    if operations.send_letters(timezone.now()):
        send_letters.delay()
