"""What is to be paid under one invoice's KID, and how far it has been chased.

One invoice can carry parts of several debts. It gets one letter, and one fee, for them all.
"""

from datetime import date
from decimal import Decimal
from functools import cached_property

from django.db.models import Max, OuterRef, Q, QuerySet, Subquery, Sum

from billing.invoicing import reckoning
from billing.invoicing.models import Invoice
from billing.money.dunning import interest
from billing.money.dunning.interest import Extras, LateDebt
from billing.money.dunning.models import Dispute, Extension, Reminder
from billing.records.cases.models import Case
from billing.records.ledger import debts
from billing.records.ledger.models import Entry, Item
from tariffs.money import ZERO


def overdue(invoices: QuerySet[Invoice], on: date) -> QuerySet[Invoice]:
    """The invoices and credit notes under whose KID something is overdue."""
    items = Item.objects.filter(remaining__gt=0, due_date__lt=on)
    return invoices.filter(entry__in=items.values("document"))


def demanded() -> Subquery:
    """An annotation: all that is open under the outer invoice's KID."""
    items = Item.objects.filter(
        customer=OuterRef("customer"), document=OuterRef("entry"), remaining__gt=0
    )
    return Subquery(items.values("document").annotate(open=Sum("remaining")).values("open"))


class Demand:
    """What is owed under one invoice's KID on the day `on`."""

    def __init__(self, invoice: Invoice, on: date) -> None:
        self.invoice, self.on = invoice, on
        own = Item.objects.filter(customer=invoice.customer_id, document=invoice.entry_id)
        origins = set(own.values_list("origin", flat=True))
        self.debts = interest.late_debts(debts.load([invoice.customer_id], origins))

    @property
    def items(self) -> list[Item]:
        every = (item for late in self.debts for item in late.debt.items)
        own = (i for i in every if i.document_id == self.invoice.entry_id and i.amount > 0)
        return sorted(own, key=lambda item: item.pk)

    @property
    def unpaid_items(self) -> list[Item]:
        """The unpaid parts of the invoice itself, without interest and fees."""
        return [item for item in self.items if item.is_principal and item.remaining]

    @property
    def unpaid(self) -> Decimal:
        return sum((item.remaining for item in self.unpaid_items), ZERO)

    @property
    def unpaid_extras(self) -> Decimal:
        return sum((item.remaining for item in self.items if not item.is_principal), ZERO)

    @property
    def due_date(self) -> date:
        dates = (item.due_date for item in self.unpaid_items)
        return min(dates, default=self.invoice.due_date)

    def unpaid_debts(self) -> list[tuple[LateDebt, Decimal]]:
        """Each debt with what is unpaid of it here. The invoice's own is first."""
        unpaid: dict[int | None, Decimal] = {}
        for item in self.unpaid_items:
            unpaid[item.origin_id] = unpaid.get(item.origin_id, ZERO) + item.remaining
        by_origin: dict[int | None, LateDebt] = {late.debt.origin_id: late for late in self.debts}
        return [(by_origin[origin], amount) for origin, amount in unpaid.items()]

    @property
    def charged(self) -> Extras:
        """The interest and fees that have been posted under this KID."""
        entries = {
            item.entry_id
            for late in self.debts
            for item in late.debt.items
            if item.document_id == self.invoice.entry_id
        }
        rows = (row for late in self.debts for row in late.rows)
        return interest.sum_of(row for row in rows if row.entry_id in entries)

    @cached_property
    def invoices(self) -> list[int]:
        """The keys of this invoice, and of the credited ones that it takes the place of."""
        main = next((item for item in self.items if item.is_principal), None)
        notes = []
        for late in self.debts:
            if main and late.debt.origin_id == main.origin_id:
                notes = self._notes_before(main, late.debt.principal)
        credited = Invoice.objects.filter(entry__in=notes).values_list("credits", flat=True)
        return [self.invoice.pk, *filter(None, credited)]

    @staticmethod
    def _notes_before(main: Item, principal: list[Item]) -> list[int]:
        """The debt's credit notes, back to the last invoice that still stands."""
        notes: list[int] = []
        if main.entry.kind == Entry.Kind.INVOICE and len(principal) > 1:
            billed = Invoice.objects.filter(entry__in=[item.entry_id for item in principal])
            credited = set(billed.exclude(credit_note=None).values_list("entry", flat=True))
            for item in reversed([item for item in principal if item.entry_id < main.entry_id]):
                if item.entry.kind == Entry.Kind.CREDIT_NOTE:
                    notes += [item.entry_id] if item.amount < 0 else []
                elif item.entry_id not in credited:
                    break
        return notes

    def steps(self) -> dict[str, Reminder]:
        """The latest reminder of each step, since the debt was last paid up."""
        starts = (late.lateness.unpaid_since for late, _unpaid in self.unpaid_debts())
        since = min(self.due_date, *starts) if self.unpaid_items else date.min
        # A re-issue inherits the reminders of the invoice that it replaces, up to its own date.
        # Later ones concern only the fees on the credited invoice.
        earlier = Q(invoice=self.invoice, date__gt=self.due_date) | Q(
            invoice__in=self.invoices[1:], date__gt=since, date__lte=self.invoice.date
        )
        return {row.step: row for row in Reminder.objects.filter(earlier).select_related("letter")}

    @cached_property
    def objections(self) -> list[Dispute]:
        return list(Dispute.objects.filter(invoice__in=self.invoices, case__status__in=Case.OPEN))

    @property
    def disputed(self) -> Decimal:
        return min(self.unpaid, sum((dispute.amount for dispute in self.objections), ZERO))

    @property
    def chased(self) -> Decimal:
        """What is unpaid and not disputed."""
        return self.unpaid - self.disputed

    @property
    def overdue(self) -> Decimal:
        """What a reminder may ask for today.

        Interest and fees are left out while the customer's dispute is unanswered.
        """
        extras = (i for i in self.items if not i.is_principal and i.due_date < self.on)
        unpaid = ZERO if self.objections else sum((item.remaining for item in extras), ZERO)
        return self.chased + unpaid if self.due_date < self.on else ZERO

    @cached_property
    def falls_away(self) -> bool:
        """Whether the next run takes back all that is unpaid here, so that it is not chased.

        Call `corrections.take_changes` first, or a recent change of the facts is missed.
        """
        unpaid = {item.origin_id for item in self.items if item.remaining}
        coming = reckoning.coming_by_debt(self.invoice, self.on) if unpaid else {}
        if own := next((item.origin_id for item in self.unpaid_items), None):
            collected = reckoning.coming_in_collected(self.invoice, self.on)
            coming[own] = coming.get(own, ZERO) + collected

        def is_taken_back(debt: debts.Debt) -> bool:
            change = coming.get(debt.origin_id, ZERO)
            left = sum((item.remaining for item in debt.principal), change)
            return change < 0 and left <= interest.ROUNDING

        owed = [late.debt for late in self.debts if late.debt.origin_id in unpaid]
        return bool(owed) and all(map(is_taken_back, owed))

    def extended_through(self) -> date:
        extensions = Extension.objects.filter(invoice__in=self.invoices)
        through: date | None = extensions.aggregate(last=Max("through"))["last"]
        return through or date.min
