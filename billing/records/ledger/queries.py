"""What is open in the ledger, and checks that it adds up."""

from collections.abc import Collection, Iterator
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.db.models import F, OuterRef, Q, QuerySet, Subquery, Sum
from django.db.models.functions import Coalesce

from billing.records.ledger.accounts import Account
from billing.records.ledger.models import Allocation, Entry, Item, Posting
from tariffs.money import ZERO


class OpenAmounts(NamedTuple):
    """Debts and credits are not netted, since not every credit may meet every debt."""

    owed: Decimal
    overdue: Decimal
    credit: Decimal


def open_amounts_of(
    customer_ids: Collection[int], today: date, *, not_owed_under: Collection[int] = ()
) -> OpenAmounts:
    """`not_owed_under` are the entries of documents whose unpaid items are left out."""
    owed = Q(remaining__gt=0) & ~Q(document__in=not_owed_under)
    sums = Item.objects.filter(customer__in=customer_ids).aggregate(
        owed=Sum("remaining", filter=owed, default=ZERO),
        overdue=Sum("remaining", filter=owed & Q(due_date__lt=today), default=ZERO),
        credit=Sum(-F("remaining"), filter=Q(remaining__lt=0), default=ZERO),
    )
    return OpenAmounts(**sums)


def remaining_of(entry: str) -> Coalesce:
    """An annotation: what is to be paid of the entry that the outer row names, or else its credit.

    One entry can have both, since a scheme credit may not meet earlier grid rent.
    """
    items = Item.objects.filter(entry=OuterRef(entry)).values("entry")
    remaining = Coalesce(Sum("remaining", filter=Q(remaining__gt=0)), Sum("remaining"))
    return Coalesce(Subquery(items.annotate(open=remaining).values("open")), ZERO)


def faults() -> Iterator[str]:
    unbalanced = Posting.objects.values("entry").annotate(total=Sum("amount")).exclude(total=0)
    for row in unbalanced:
        yield f"Ledger entry {row['entry']} is out of balance by {row['total']}."

    def total(rows: QuerySet[Posting] | QuerySet[Item] | QuerySet[Allocation], by: str) -> Coalesce:
        grouped = rows.filter(**{by: OuterRef("pk")}).values(by)
        return Coalesce(Subquery(grouped.annotate(total=Sum("amount")).values("total")), ZERO)

    entries = Entry.objects.annotate(
        posted=total(Posting.objects.filter(account=Account.RECEIVABLES), "entry"),
        itemised=total(Item.objects.all(), "entry"),
    )
    for key in entries.exclude(posted=F("itemised")).values_list("pk", flat=True):
        yield f"Ledger entry {key}: its open items differ from its receivables posting."
    allocations = Allocation.objects.all()
    items = Item.objects.annotate(
        expected=F("amount") - total(allocations, "debt") + total(allocations, "credit")
    )
    for key in items.exclude(remaining=F("expected")).values_list("pk", flat=True):
        yield f"Ledger item {key}: what remains differs from its allocations."
