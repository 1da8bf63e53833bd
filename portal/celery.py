"""The Celery app, and when the scheduler starts each task."""

import os

from celery import Celery
from celery.schedules import crontab

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "portal.settings")

app = Celery("kundeportal")
app.set_default()
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()


def _every(seconds: int, task: str) -> dict[str, object]:
    # Such a task only looks for waiting work. One that is still queued when the next is due can be
    # dropped.
    return {"task": task, "schedule": seconds, "options": {"expires": seconds}}


def _hourly_by_day(minute: int, task: str) -> dict[str, object]:
    """Schedule a daily job every hour, so that one which is missed is done an hour later.

    The task itself sees to it that each day's work is done only once.
    """
    return {"task": task, "schedule": crontab(minute=minute, hour="6-18")}


app.conf.beat_schedule = {
    "sweep": _every(30, "billing.runs.tasks.sweep"),
    "uploads": _every(60, "billing.imports.tasks.work_uploads"),
    "inbox": _every(300, "billing.imports.tasks.take_inbox"),
    # Tomorrow's prices are published at about 13:00. The later tries fetch any that were delayed.
    "prices": {
        "task": "billing.imports.tasks.fetch_prices",
        "schedule": crontab(minute=45, hour="5,13,16"),
    },
    "letters": _every(60, "billing.letters.tasks.send_letters"),
    "to Elhub": _every(60, "billing.norgespris.tasks.send_to_elhub"),
    "from Elhub": _every(600, "billing.norgespris.tasks.poll_elhub"),
    "Norgespris notices": _hourly_by_day(20, "billing.norgespris.tasks.send_notices"),
    "paid defaults": _every(60, "billing.fibre.tasks.lift_paid_defaults"),
    "new rents": _hourly_by_day(25, "billing.fibre.tasks.tell_of_new_rents"),
    "power contracts": _hourly_by_day(30, "billing.supply.tasks.keep_up"),
    "SMS": _every(60, "billing.grid_services.tasks.send_sms"),
    "tariff studies": _every(300, "billing.grid_services.tasks.work_studies"),
    "grid services": _hourly_by_day(35, "billing.grid_services.tasks.keep_up"),
    "deliveries": _every(60, "billing.delivery.tasks.deliver"),
    # In the afternoon, when the day's bank files are in.
    "remind": {"task": "billing.dunning.tasks.remind", "schedule": crontab(minute=40, hour=15)},
    "bill": _hourly_by_day(0, "billing.runs.tasks.start_scheduled_runs"),
}
