"""The background work of the grid services."""

from celery import shared_task
from django.utils import timezone

from billing.contracts.grid_services import disconnections, planning, price_notices, sms


@shared_task(name="billing.grid_services.tasks.send_sms")
def send_sms() -> None:
    if sms.send_messages(timezone.now()):
        send_sms.delay()


@shared_task(name="billing.grid_services.tasks.work_studies")
def work_studies() -> None:
    if planning.advance_study():
        work_studies.delay()


@shared_task(name="billing.grid_services.tasks.keep_up")
def keep_up() -> None:
    disconnections.flag_use(timezone.now())
    price_notices.tell_of_new_prices(timezone.now())
