"""Norgespris that came with a move-in that was a mistake.

Only the registered grid customer may order (Norgespris terms § 2), so it binds nobody.
"""

from functools import partial

from django.utils import timezone

from billing.contracts.grid.models import Agreement
from billing.contracts.grid.stays import Stay, Stays
from billing.contracts.norgespris import letters, operations, queries
from billing.contracts.norgespris.models import Channel
from billing.records.customers.queries import seller_of
from billing.records.customers.roles import Service
from billing.records.letters import operations as post


def drop_agreements(stay: Stay) -> None:
    """Undo the agreements that the stay's customer brought, and tell those who inherited them."""
    point_id = stay.contracts[0].point_id
    operations.lock_points([point_id])
    others = [other for other in Stays([point_id]).at(point_id) if other.days != stay.days]
    for agreement in queries.standing_agreements(point_id):
        if not _came_with(stay, agreement, others):
            continue
        agreement.cancelled = True
        for heir in others:
            if heir.days.start >= stay.days.stop and heir.days.clip(*agreement.days):
                compose = partial(letters.never_ordered, agreement)
                customer = heir.contracts[0].customer
                post.write(customer, seller_of(Service.GRID), compose, now=timezone.now())
        if hasattr(agreement, "order"):
            agreement.save()
            operations.tell_elhub_of_end(agreement)
        elif hasattr(agreement, "cancellation"):
            agreement.save()
        else:
            # A cancelled one would keep the right customer's row from stating the same day.
            agreement.delete()


def _came_with(stay: Stay, agreement: Agreement, others: list[Stay]) -> bool:
    """Elhub checks for itself who the customer is, so what we have from there stands."""
    start = stay.days.start
    if order := getattr(agreement, "order", None):
        # The same customer may have ordered during a true stay at the site.
        true_stays = (other for other in others if other.customer_id == stay.customer_id)
        if any(own.holds(order.date) or own.days.start <= order.date < start for own in true_stays):
            return False
        return bool(order.customer_id == stay.customer_id and order.channel != Channel.ELHUB)
    if hasattr(agreement, "in_elhub") or agreement.start_date < start:
        return False
    if agreement.listed_for_id is None:
        # Release 1.0 did not note whose row it was.
        return stay.holds(agreement.start_date)
    return any(contract.pk == agreement.listed_for_id for contract in stay.contracts)
