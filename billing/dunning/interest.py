"""Posting interest and fees, and settling them up when an invoice is paid."""

from contextlib import suppress
from datetime import date
from decimal import Decimal

from django.db import transaction
from django.db.models import Exists, F, Max, OuterRef, Q, QuerySet
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from billing.customers.models import Customer
from billing.dunning.debts import Debt, overdue
from billing.dunning.models import LateCharge, SettledUp
from billing.invoicing.billers import biller_of
from billing.invoicing.charges import add_charge
from billing.invoicing.models import Charge, Invoice
from billing.ledger import operations as ledger
from billing.ledger.accounts import Account
from billing.ledger.models import Allocation, Entry, Item
from tariffs.core.database import copy_rows, lock_billing, lock_named
from tariffs.errors import Held
from tariffs.late.models import LateTerms
from tariffs.money import ZERO


def post(debt: Debt, *, interest: Decimal, fees: Decimal, on: date, due: date) -> None:
    """Negative amounts give back what should not have been charged."""
    invoice, total = debt.invoice, interest + fees
    if not (interest or fees):
        return
    entry = Entry(seller_id=invoice.seller_id, customer_id=invoice.customer_id, date=on)
    entry.kind, entry.reference = Entry.Kind.FEES, str(invoice.number)
    booking = ledger.Booking(entry).post(Account.INTEREST, -interest).post(Account.FEES, -fees)
    ledger.book([booking.owe(Item.Kind.FEES if total > 0 else Item.Kind.PAYMENT, total, due)])
    if total < 0:
        earlier = Item.objects.filter(entry__in=debt.extra_entries()).select_for_update(no_key=True)
        copy_rows(ledger.set_off(booking.items, earlier.order_by("pk"), on=on))
    LateCharge.objects.create(invoice=invoice, date=on, interest=interest, fees=fees, entry=entry)


def withdraw_waiting(debt: Debt) -> None:
    """Interest that has not reached an invoice yet is worked out anew."""
    waiting = Charge.objects.filter(latecharge__invoice=debt.invoice, invoice=None, withdrawn=False)
    waiting.update(withdrawn=True)


def paid_late(customer: Customer | None) -> QuerySet[Invoice]:
    """The invoices that were met late or reminded of, and have moved since they were settled up."""
    moves = Allocation.objects.filter(debt__entry__kind=Entry.Kind.INVOICE)
    moves = moves.filter(debt__customer=customer) if customer else moves
    reminded = LateCharge.objects.filter(invoice__entry=OuterRef("debt__entry"))
    seen = SettledUp.objects.filter(
        invoice__entry=OuterRef("debt__entry"), allocation__gte=OuterRef("pk")
    )
    moves = moves.filter(Q(date__gt=F("debt__due_date")) | Exists(reminded), ~Exists(seen))
    return (
        Invoice.objects.filter(entry__in=moves.values("debt__entry"))
        .defer("details")
        .order_by("pk")
    )


def settle_up(customer: Customer | None, on: date) -> None:
    """For one customer or all. One whose rate is missing waits until the rate is entered."""
    invoices = list(paid_late(customer))
    versions = list(LateTerms.standing()) if invoices else []
    for invoice in invoices:
        with suppress(Held), transaction.atomic():
            lock_billing(shared=True)
            lock_named(f"debt {invoice.pk}")
            _settle_up(Debt(invoice, versions), on)


def _settle_up(debt: Debt, on: date) -> None:
    invoice = debt.invoice
    if debt.unpaid() or not debt.items:
        return
    withdraw_waiting(debt)
    # What was written off took its interest and fees with it.
    if not invoice.write_offs.exists():
        paid_on = debt.settlements[-1][0]
        interest, fees = debt.charged()
        earned = sum((row.fees for row in debt.late_charges if row.date <= paid_on), ZERO)
        interest, fees = debt.interest(paid_on) - interest, min(ZERO, max(ZERO, earned) - fees)
        post(debt, interest=min(interest, ZERO), fees=fees, on=on, due=on)
        if interest > 0:
            _put_on_next_invoice(invoice, interest, on)
    last = Allocation.objects.filter(debt__entry=invoice.entry_id).aggregate(last=Max("pk"))
    SettledUp.objects.update_or_create(invoice=invoice, defaults={"allocation": last["last"]})


def _put_on_next_invoice(invoice: Invoice, interest: Decimal, on: date) -> None:
    kind = invoice.contract_kind
    contract = biller_of(kind).contracts().get(pk=invoice.contract_id)
    text = format_lazy(_("Interest on late payment of invoice {number}"), number=invoice.number)
    charge = add_charge(
        kind, contract, code="interest", text=text, amount=interest, on=invoice.date, taxed=False
    )
    LateCharge.objects.create(invoice=invoice, date=on, interest=interest, charge=charge)


def accrued(customer: Customer, on: date) -> Decimal:
    """The interest that has run through a day, and was not posted by then."""
    late = Allocation.objects.filter(debt__customer=customer, date__gt=F("debt__due_date"))
    own = customer.invoices.filter(due_date__lt=on, write_offs=None).defer("details")
    invoices = {*overdue(own, on), *own.filter(entry__in=late.values("debt__entry"))}
    versions, total = list(LateTerms.standing()), ZERO
    for debt in (Debt(invoice, versions) for invoice in invoices):
        posted = debt.late_charges.filter(Q(entry__date__lte=on) | Q(charge__invoice__date__lte=on))
        total += max(ZERO, debt.interest(on) - sum((row.interest for row in posted), ZERO))
    return total
