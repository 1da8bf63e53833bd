from celery import shared_task
from django.utils import timezone

from billing.grid_services import flexible, planning, price_notices, sms


@shared_task
def send_sms() -> None:
    if sms.send_messages(timezone.now()):
        send_sms.delay()


@shared_task
def work_studies() -> None:
    if planning.advance_study():
        work_studies.delay()


@shared_task
def keep_up() -> None:
    flexible.flag_use(timezone.now())
    price_notices.tell_of_new_prices(timezone.now())
