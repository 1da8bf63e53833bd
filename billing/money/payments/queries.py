"""What the one who approves a batch of payouts must see."""

from datetime import timedelta

from django.db.models import Exists, F, OuterRef, QuerySet

from billing.money.payments.models import Payout, PayoutBatch
from billing.records.customers.models import Customer
from tariffs.core.models import AuditEntry

# An account number that was changed this shortly before the proposal counts as new.
NEW_ACCOUNT = timedelta(days=30)


def payouts_in(batch: PayoutBatch) -> QuerySet[Payout]:
    """All the payouts of a proposal, or those of an approved batch that were posted."""
    is_proposed = batch.state == PayoutBatch.State.PROPOSED
    return batch.payouts.all() if is_proposed else batch.payouts.exclude(entry=None)


def riskiest_first(batch: PayoutBatch, *, limit: int) -> list[tuple[Payout, bool]]:
    """Each payout, and whether its account is new. New ones come first, as they may be fraud."""
    changes = AuditEntry.objects.filter(
        table_name=Customer._meta.db_table,
        row_id=OuterRef("customer"),
        changed_at__gte=batch.proposed_at - NEW_ACCOUNT,
        before__isnull=False,
    ).exclude(before__bank_account=F("after__bank_account"))
    marked = payouts_in(batch).annotate(is_new=Exists(changes)).select_related("customer")
    return [(payout, payout.is_new) for payout in marked.order_by("-is_new", "-amount")[:limit]]
