from celery import shared_task
from django.utils import timezone

from billing.imports import uploads


@shared_task
def work_uploads() -> None:
    while uploads.advance_next(timezone.now()):
        pass
    uploads.expire(timezone.now())
