"""The power supplier's background work."""

from celery import shared_task
from django.utils import timezone

from billing.contracts.supply.operations import exits, ordering, trading


@shared_task(name="billing.supply.tasks.keep_up")
def keep_up() -> None:
    """Join new meters to contracts, record index trades, and list exits that wait for prices."""
    ordering.join_new_meters(timezone.now())
    trading.record_index_slices(timezone.localdate())
    exits.note_which_wait()
