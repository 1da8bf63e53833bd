"""What is owed on an invoice on a day, and the interest that it has run up."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import cached_property

from django.db.models import Max, Q, QuerySet, Sum

from billing.cases.models import Case
from billing.dunning.models import LateCharge
from billing.invoicing.models import Invoice
from billing.ledger.models import Allocation, Entry, Item
from tariffs.late.interest import interest_on
from tariffs.late.models import LateTerms
from tariffs.money import ZERO, rounded
from tariffs.supply.parts import to_decimal

# Interest and fees bear no interest.
PRINCIPAL = Q(amount__gt=0, entry__kind=Entry.Kind.INVOICE) & ~Q(kind=Item.Kind.FEES)


def overdue(invoices: QuerySet[Invoice], on: date) -> QuerySet[Invoice]:
    items = Item.objects.filter(PRINCIPAL, remaining__gt=0, due_date__lt=on)
    return invoices.filter(entry__in=items.values("entry"))


class Debt:
    def __init__(self, invoice: Invoice, versions: Sequence[LateTerms]) -> None:
        self.invoice, self.versions = invoice, versions
        self.items = list(Item.objects.filter(PRINCIPAL, entry=invoice.entry_id))
        self.allocations = Allocation.objects.filter(debt__in=self.items)

    @cached_property
    def settlements(self) -> list[tuple[date, Decimal]]:
        """The day and amount of each credit that stands. One that was reversed never counted.

        What was cancelled or given up bears no interest, and counts as settled in time.
        """
        facts = (
            "credit",
            "credit__kind",
            "credit__due_date",
            "credit__entry__kind",
            "credit__entry__date",
        )
        rows = self.allocations.values_list(*facts).annotate(net=Sum("amount")).exclude(net=0)
        waived = (Entry.Kind.CREDIT_NOTE, Entry.Kind.WRITE_OFF)
        return sorted(
            (date.min if entry in waived else paid if kind == Item.Kind.PAYMENT else posted, net)
            for _key, kind, paid, entry, posted, net in rows
        )

    def unpaid(self, on: date = date.max) -> Decimal:
        paid = sum((amount for day, amount in self.settlements if day <= on), ZERO)
        return sum((item.amount for item in self.items), ZERO) - paid

    @cached_property
    def disputed(self) -> Decimal:
        disputes = self.invoice.disputes.filter(case__status__in=Case.OPEN)
        return min(self.unpaid(), sum((dispute.amount for dispute in disputes), ZERO))

    @property
    def chased(self) -> Decimal:
        return self.unpaid() - self.disputed

    def interest(self, through: date, *, spared: Decimal = ZERO) -> Decimal:
        """All that has run up, rounded once. `spared` is an unpaid part to leave out."""
        parts = [*self.settlements, (through, self.unpaid() - spared)]
        due = self.invoice.due_date
        exact = (
            interest_on(amount, due, min(day, through), self.versions) for day, amount in parts
        )
        return rounded(to_decimal(sum(exact, Fraction(0))))

    @property
    def late_charges(self) -> QuerySet[LateCharge]:
        return self.invoice.late_charges.exclude(charge__withdrawn=True)

    def charged(self) -> tuple[Decimal, Decimal]:
        """The interest and the fees so far."""
        rows = list(self.late_charges)
        return sum((r.interest for r in rows), ZERO), sum((r.fees for r in rows), ZERO)

    def extra_entries(self) -> set[int]:
        return {key for key in self.late_charges.values_list("entry", flat=True) if key}

    def unpaid_extras(self) -> Decimal:
        entries = {self.invoice.entry_id, *self.extra_entries()}
        items = Item.objects.filter(entry__in=entries, kind=Item.Kind.FEES, remaining__gt=0)
        return sum((item.remaining for item in items), ZERO)

    def extended_through(self) -> date:
        through: date | None = self.invoice.extensions.aggregate(last=Max("through"))["last"]
        return through or date.min
