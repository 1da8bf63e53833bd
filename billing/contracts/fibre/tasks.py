"""The fibre lessor's background work."""

from celery import shared_task
from django.utils import timezone

from billing.contracts.fibre.operations import defaults, leases


@shared_task(name="billing.fibre.tasks.lift_paid_defaults")
def lift_paid_defaults() -> None:
    defaults.lift_paid(timezone.now())


@shared_task(name="billing.fibre.tasks.tell_of_new_rents")
def tell_of_new_rents() -> None:
    leases.tell_of_new_rents(timezone.now())
