import logging

from celery import shared_task
from django.conf import settings
from django.utils import timezone

from billing.money.dunning import reminders

logger = logging.getLogger(__name__)


@shared_task(name="billing.dunning.tasks.remind")
def remind() -> None:
    if settings.REMIND_DAILY:
        results = list(reminders.remind(timezone.now()))
        if held := sum(not isinstance(result, reminders.Sent) for result in results):
            logger.warning("%s reminders wait for an interest rate", held)
