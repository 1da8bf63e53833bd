"""A queued message and the scheduler's own file hold a task's name, so a name never changes."""

from django.conf import settings

from portal.celery import app

RELEASED = {
    "billing.delivery.tasks.deliver",
    "billing.dunning.tasks.remind",
    "billing.fibre.tasks.lift_paid_defaults",
    "billing.fibre.tasks.tell_of_new_rents",
    "billing.grid_services.tasks.keep_up",
    "billing.grid_services.tasks.send_sms",
    "billing.grid_services.tasks.work_studies",
    "billing.imports.tasks.fetch_prices",
    "billing.imports.tasks.take_inbox",
    "billing.imports.tasks.work_uploads",
    "billing.invoicing.tasks.make_pdfs",
    "billing.letters.tasks.send_letters",
    "billing.norgespris.tasks.poll_elhub",
    "billing.norgespris.tasks.send_notices",
    "billing.norgespris.tasks.send_to_elhub",
    "billing.runs.tasks.start_scheduled_runs",
    "billing.runs.tasks.sweep",
    "billing.runs.tasks.work_chunks",
    "billing.supply.tasks.keep_up",
}


def known_tasks():
    app.loader.import_default_modules()
    return set(app.tasks)


def test_every_released_task_keeps_its_name():
    assert RELEASED - known_tasks() == set()


def test_the_schedule_and_the_routes_name_tasks_that_exist():
    scheduled = {entry["task"] for entry in app.conf.beat_schedule.values()}
    assert (scheduled | set(settings.CELERY_TASK_ROUTES)) - known_tasks() == set()
