"""Keeping a debt's interest and fees right as the debt changes.

When a correction or credit note lowers a debt, what was charged on that part is given back. If the
debt rises again, it is charged again.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from django.db import transaction
from django.db.models import F, Q
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from billing.invoicing.attribution import INTEREST, EntryShare
from billing.invoicing.billers import biller_of
from billing.invoicing.charges import add_charge
from billing.invoicing.models import Charge, Invoice
from billing.money.dunning.lateness import Lateness
from billing.money.dunning.models import FreshStart, LateCharge, PendingInterest
from billing.money.payments import losses
from billing.money.payments.models import WriteOff
from billing.records.customers.models import Customer
from billing.records.ledger import debts
from billing.records.ledger import operations as ledger
from billing.records.ledger.accounts import Account
from billing.records.ledger.debts import Debt
from billing.records.ledger.models import Entry, Item
from tariffs.core.locks import lock_billing
from tariffs.errors import Held
from tariffs.grouping import grouped_by
from tariffs.late.models import LateTerms
from tariffs.money import ZERO

# Rounding VAT once per invoice can leave a few øre of a debt that is gone.
ROUNDING = Decimal("0.05")


class Extras(NamedTuple):
    """What late payment adds to a debt."""

    interest: Decimal
    fees: Decimal


def sum_of(rows: Iterable[LateCharge]) -> Extras:
    rows = list(rows)
    return Extras(sum((r.interest for r in rows), ZERO), sum((r.fees for r in rows), ZERO))


@dataclass
class LateDebt:
    """A debt, with what has been charged for its lateness and what should be."""

    debt: Debt
    rows: list[LateCharge]
    write_offs: list[WriteOff]
    fresh_starts: set[int]
    versions: Sequence[LateTerms]

    @cached_property
    def lateness(self) -> Lateness:
        return Lateness(self.debt, self.fresh_starts)

    @property
    def billed(self) -> Extras:
        return sum_of(row for row in self.rows if row.is_billed)

    @property
    def waiting(self) -> list[LateCharge]:
        return [row for row in self.rows if row.is_waiting]

    @property
    def _claimed(self) -> list[LateCharge]:
        return [row for row in self.rows if row.is_billed and not row.follows]

    def earned(self, through: date, *, spared: Decimal = ZERO) -> Decimal:
        """The interest that has run on what is finally owed. Raises `Held` for a missing rate."""
        if not self.write_offs:
            return self.lateness.interest(through, self.versions, spared=spared)
        # A write-off gives up the interest that was not claimed by then, and stops it from running.
        day = self.write_offs[-1].entry.date
        claimed = [row for row in self._claimed if row.date <= day]
        last = min(through, max((row.date for row in claimed), default=date.min))
        before = min(sum_of(claimed).interest, self.lateness.interest(last, self.versions))
        decided = {row.entry_id for row in self.write_offs}
        spared += sum(
            link.amount
            for link in self.debt.links
            if link.credit.entry_id in decided and link.owed.is_principal
        )
        rest = Lateness(self.debt, self.fresh_starts, recoveries=False)
        return before + rest.interest(through, self.versions, after=day, spared=spared)

    def unclaimed(self, through: date, claimed: Decimal, *, spared: Decimal = ZERO) -> Decimal:
        """The interest that has run, less what is `claimed` already and what staff have waived."""
        waived = sum_of(row for row in self.rows if row.is_waived).interest
        return max(ZERO, self.earned(through, spared=spared) - claimed - waived)

    def right(self) -> Extras:
        """The interest and fees that should stand, given what the debt has turned out to be.

        They are never more than was claimed. A fee stands only if something was overdue on its day.
        """
        if not (claimed := self._claimed):
            return Extras(ZERO, ZERO)
        most = sum_of(claimed)
        overdue = self.lateness.overdue_on
        due = sum_of(row for row in claimed if row.fees > 0 and overdue(row.date) > ROUNDING)
        interest = self.earned(max(row.date for row in claimed))
        return Extras(min(most.interest, interest), min(most.fees, due.fees))

    def right_to_wait(self) -> Decimal:
        """The unclaimed interest to put on the next invoice. It is zero until the debt is paid."""
        if any(item.remaining > 0 for item in self.debt.principal):
            return ZERO
        return self.unclaimed(self.lateness.last_change, self.right().interest)


def late_debts(of: Sequence[Debt]) -> list[LateDebt]:
    rows = LateCharge.objects.filter(origin__in=[debt.origin_id for debt in of])
    charged = grouped_by("origin_id", rows.select_related("charge").order_by("pk"))
    notes = [i.entry_id for d in of for i in d.items if i.entry.kind == Entry.Kind.CREDIT_NOTE]
    fresh = set(FreshStart.objects.filter(entry__in=notes).values_list("entry", flat=True))
    decided, versions = losses.decisions(of), list(LateTerms.standing())
    return [LateDebt(d, charged[d.origin_id], decided[d.origin_id], fresh, versions) for d in of]


def follow(of: Sequence[Debt], on: date) -> None:
    """Correct the interest and fees of debts that have changed.

    A debt whose interest rate is missing is noted, and `remind` tries it again.
    """
    for late in late_debts(of):
        try:
            _follow(late, on)
        except Held:
            PendingInterest.objects.get_or_create(origin_id=late.debt.origin_id)


def _follow(late: LateDebt, on: date) -> None:
    debt, right, billed = late.debt, late.right(), late.billed
    change = Extras(right.interest - billed.interest, right.fees - billed.fees)
    if any(change):
        latest = _claimed_with(debt, comes_back=sum(change) > 0)
        due = max(on, latest.due_date) if sum(change) > 0 else on
        invoice = late.rows[-1].invoice
        post(late, invoice, change, on=on, due=due, document_id=latest.document_id, follows=True)
        debt.meet(on, like_only=True)
    rest = late.right_to_wait()
    if rest != sum_of(late.waiting).interest:
        withdraw_waiting(late)
        if rest:
            _put_on_next_invoice(late, rest, on)


def _claimed_with(debt: Debt, *, comes_back: bool) -> Item:
    """The item under whose KID a change in interest and fees is posted.

    What is charged again goes with the unpaid principal. What is given back goes with the interest
    and fees that it reduces.
    """
    owed = [item for item in debt.items if item.amount > 0 and not item.is_loss]
    alike = [item for item in owed if item.is_principal == comes_back] or owed
    return next((item for item in alike if item.remaining), alike[-1])


def post(
    late: LateDebt,
    invoice: Invoice,
    extras: Extras,
    *,
    on: date,
    due: date,
    document_id: int | None,
    follows: bool = False,
) -> None:
    """Post interest and fees on a debt. Negative amounts give back what was wrongly charged."""
    if not any(extras):
        return
    debt, total = late.debt, extras.interest + extras.fees
    entry = debt.new_entry(Entry.Kind.FEES, str(invoice.number), on)
    booking = ledger.Booking(entry)
    booking.post(Account.INTEREST, -extras.interest).post(Account.FEES, -extras.fees)
    belongs = ledger.Belonging(debt.origin_id, debt.period, document_id)
    kind = Item.Kind.FEES if total > 0 else Item.Kind.PAYMENT
    ledger.book([booking.owe(kind, total, due, belongs=belongs)])
    debt.items += booking.items
    row = LateCharge(invoice=invoice, origin_id=debt.origin_id, date=on, entry=entry)
    row.interest, row.fees, row.follows = extras.interest, extras.fees, follows
    row.save()
    late.rows.append(row)


def withdraw_waiting(late: LateDebt) -> None:
    """Withdraw the interest that has not reached an invoice, so that it can be worked out anew."""
    if waiting := [row.pk for row in late.waiting]:
        Charge.objects.filter(latecharge__in=waiting, invoice=None).update(withdrawn=True)
        LateCharge.objects.filter(pk__in=waiting).update(replaced=True)
        late.rows = [row for row in late.rows if row.pk not in waiting]


def _put_on_next_invoice(late: LateDebt, interest: Decimal, on: date) -> None:
    documents = [item.document_id for item in late.debt.principal if item.amount > 0]
    invoice = Invoice.objects.filter(entry__in=documents).defer("details").order_by("pk").last()
    if invoice is None:
        return
    kind = invoice.contract_kind
    contract = biller_of(kind).contracts().get(pk=invoice.contract_id)
    text = format_lazy(_("Interest on late payment of invoice {number}"), number=invoice.number)
    charge = add_charge(
        kind, contract, code=INTEREST, text=text, amount=interest, on=invoice.date, taxed=False
    )
    LateCharge.objects.create(
        invoice=invoice,
        origin_id=late.debt.origin_id,
        date=max(on, late.lateness.last_change),
        interest=interest,
        charge=charge,
    )


def shares_of(charges: Sequence[Charge]) -> dict[int, list[EntryShare]]:
    """By charge, the debt that its interest ran on, although a later invoice bills it."""
    rows = LateCharge.objects.filter(charge__in=[c.pk for c in charges if c.code == INTEREST])
    return {
        key: [EntryShare(origin, interest)]
        for key, origin, interest in rows.values_list("charge", "origin", "interest")
    }


def settle_pending(on: date) -> None:
    """Try again the debts that have waited for an interest rate."""
    for pending in PendingInterest.objects.select_related("origin").order_by("pk"):
        origin = pending.origin
        with transaction.atomic():
            lock_billing(shared=True)
            ledger.lock_open_items(origin.seller_id, [origin.customer_id or 0])
            pending.delete()
            debts.align(Item.objects.filter(customer=origin.customer_id, origin=origin), on=on)


def accrued(customer: Customer, on: date) -> Decimal:
    """The interest that has run through a day, and was not posted by then."""
    late = Q(remaining__gt=0) | Q(allocations_in__date__gt=F("due_date")) | ~Q(origin=F("entry"))
    items = Item.objects.filter(late, customer=customer, origin__isnull=False)
    total = ZERO
    for each in late_debts(debts.load([customer.pk], set(items.values_list("origin", flat=True)))):
        posted = Q(entry__date__lte=on) | Q(charge__invoice__date__lte=on)
        rows = LateCharge.objects.filter(posted, pk__in=[row.pk for row in each.rows])
        total += each.unclaimed(on, sum_of(rows).interest)
    return total
