"""The most that may be paid out to a customer.

It is what they have paid in, plus the larger of two sums: what Norgespris and strømstøtte have
credited them, and what their invoices show in their favour.
"""

from collections import defaultdict
from collections.abc import Collection, Mapping
from decimal import Decimal

from django.db.models import Q, Sum

from billing.records.ledger.accounts import Account
from billing.records.ledger.models import Entry, Item, Posting
from tariffs.money import ZERO

Kind = Entry.Kind
MONEY = (Kind.PAYMENT, Kind.REVERSAL, Kind.PAYOUT, Kind.TRANSFER)
BILLED = (Kind.INVOICE, Kind.CREDIT_NOTE)


def in_doubt(seller_id: int, customer_ids: Collection[int]) -> set[int]:
    """The customers whose credit could be above the limit, so that it must be worked out.

    That takes something unpaid, a write-off or a credit note. Anyone else can be paid their whole
    credit.
    """
    items = Item.objects.filter(seller=seller_id, customer__in=customer_ids)
    doubtful = Q(remaining__gt=0) | Q(entry__kind__in=(Kind.WRITE_OFF, Kind.CREDIT_NOTE))
    return set(items.filter(doubtful).values_list("customer", flat=True))


def room(
    seller_id: int,
    customer_ids: Collection[int],
    *,
    unbacked: Mapping[int, Decimal] | None = None,
    through_entry: int | None = None,
) -> dict[int, Decimal]:
    """How much more each customer may be paid. It is negative for one who has had too much."""
    own = Q(entry__seller=seller_id, entry__customer__in=customer_ids)
    if through_entry:
        own &= Q(entry__lte=through_entry)
    items = Item.objects.filter(own)
    money = items.filter(entry__kind__in=MONEY).values_list("customer").annotate(Sum("amount"))
    paid_in = {customer: -amount for customer, amount in money}
    billed = items.filter(entry__kind__in=BILLED).exclude(kind=Item.Kind.FEES)
    levels = billed.values_list("customer", "origin").annotate(net=Sum("amount"))
    by_invoices: dict[int, Decimal] = defaultdict(Decimal)
    for customer, origin, level in levels.filter(net__lt=0):
        by_invoices[customer] += -level - (unbacked or {}).get(origin, ZERO)
    schemes = Posting.objects.filter(own, account__in=(Account.NORGESPRIS, Account.SUPPORT))
    by_schemes: dict[int, Decimal] = defaultdict(Decimal)
    for customer, _account, amount in schemes.values_list("entry__customer", "account").annotate(
        Sum("amount")
    ):
        by_schemes[customer] += max(amount, ZERO)
    return {
        customer: paid_in.get(customer, ZERO) + max(by_invoices[customer], by_schemes[customer])
        for customer in customer_ids
    }
