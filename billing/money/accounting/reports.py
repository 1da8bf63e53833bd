"""The accountant's reports. Each is made from the ledger alone."""

from collections.abc import Iterator
from datetime import date, timedelta
from decimal import Decimal
from typing import NamedTuple

from django.db.models import Q, QuerySet, Sum

from billing.records.customers.models import Seller
from billing.records.ledger.accounts import Account
from billing.records.ledger.models import Allocation, Entry, Item, Posting
from tariffs.money import ZERO
from tariffs.periods import Days

# The most days overdue that each column of receivables holds. A last column has all that is older.
AGES = (0, 30, 60, 90)
BILLED = (Entry.Kind.INVOICE, Entry.Kind.CREDIT_NOTE)


class Movement(NamedTuple):
    """What has moved on an account. A debit is positive."""

    opening: Decimal
    billed: Decimal
    other: Decimal

    @property
    def closing(self) -> Decimal:
        return self.opening + self.billed + self.other


class JournalRow(NamedTuple):
    account: int
    date: date
    kind: str
    vat_percent: Decimal | None
    # A debit is positive.
    amount: Decimal
    # The entry's key and reference, and the customer's number. A day's sum has none of them.
    names: tuple[int | str | None, ...]

    def cells(self) -> list[object]:
        """Return the row as it is exported, with the debit and the credit in a column each."""
        debit, credit = max(self.amount, ZERO), max(-self.amount, ZERO)
        facts = self.account, Account(self.account).label, self.date, self.kind, self.vat_percent
        return [*facts, debit, credit, *self.names]


def postings(seller: Seller, days: Days) -> QuerySet[Posting]:
    return Posting.objects.filter(entry__seller=seller, entry__date__range=(days.start, days.last))


def movements(seller: Seller, days: Days) -> dict[int, Movement]:
    before, billed = Q(entry__date__lt=days.start), Q(entry__kind__in=BILLED)
    rows = postings(seller, Days(date.min, days.stop)).values_list("account").order_by("account")
    sums = {
        name: Sum("amount", filter=part, default=ZERO)
        for name, part in (
            ("opening", before),
            ("billed", ~before & billed),
            ("other", ~before & ~billed),
        )
    }
    return {account: Movement(*amounts) for account, *amounts in rows.annotate(**sums)}


def vat_by_rate(seller: Seller, days: Days) -> dict[Decimal | None, tuple[Decimal, Decimal]]:
    """The basis and the VAT. The rate None is what is outside VAT."""
    billed = (
        postings(seller, days).filter(entry__kind__in=BILLED).exclude(account=Account.RECEIVABLES)
    )
    rows = billed.values_list("vat_percent").annotate(
        basis=Sum("amount", filter=~Q(account=Account.VAT), default=ZERO),
        vat=Sum("amount", filter=Q(account=Account.VAT), default=ZERO),
    )
    return {rate: (-basis + 0, -vat + 0) for rate, basis, vat in rows.order_by("vat_percent")}


def receivables(seller: Seller, on: date) -> dict[int, list[Decimal]]:
    """What each customer owed at the end of a day: an amount for each age, and last the credits."""
    items = Item.objects.filter(seller=seller, entry__date__lte=on)
    # What is open now, with the allocations that came after the day undone.
    # Subqueries, since five tables joined can take minutes when statistics are out of date.
    newer = Item.objects.filter(seller=seller, entry__date__gt=on).values("pk")
    later = Allocation.objects.filter(
        Q(date__gt=on) | Q(debt__in=newer) | Q(credit__in=newer), debt__seller=seller
    )
    undone: dict[int, Decimal] = {}
    for debt, credit, amount in later.values_list("debt", "credit", "amount").iterator(10_000):
        undone[debt] = undone.get(debt, ZERO) + amount
        undone[credit] = undone.get(credit, ZERO) - amount
    moved = Q(pk__in=later.values("debt")) | Q(pk__in=later.values("credit"))
    facts = items.filter(~Q(remaining=0) | moved).values_list(
        "pk", "customer", "due_date", "remaining"
    )
    found: dict[int, list[Decimal]] = {}
    for key, customer, due, remaining in facts.iterator(10_000):
        if amount := remaining + undone.get(key, ZERO):
            age = sum(on - due > timedelta(days=limit) for limit in AGES)
            columns = found.setdefault(customer, [ZERO] * (len(AGES) + 2))
            columns[age if amount > 0 else -1] += amount
    return found


def journal(seller: Seller, days: Days, *, by_day: bool) -> Iterator[JournalRow]:
    """The rows of the journal by account: each posting, or each day's sum for a kind of entry."""
    facts = ["account", "entry__date", "entry__kind", "vat_percent"]
    facts += [] if by_day else ["entry", "entry__reference", "entry__customer__number"]
    rows = postings(seller, days).values_list(*facts).annotate(total=Sum("amount")).order_by(*facts)
    for account, day, kind, rate, *names, amount in rows.iterator(10_000):
        yield JournalRow(account, day, kind, rate, amount, tuple(names))
