"""Posting money that has come in, and taking it back."""

from datetime import date
from decimal import Decimal

from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from billing.invoicing import reissues
from billing.invoicing.models import Invoice
from billing.money.payments import losses, reversals
from billing.money.payments.models import Payment
from billing.records.bulk import assign_ids
from billing.records.customers.models import Customer, Seller
from billing.records.ledger import operations as ledger
from billing.records.ledger.accounts import Account
from billing.records.ledger.models import Entry, Item
from tariffs.core.locks import lock_billing
from tariffs.errors import Refused
from tariffs.money import ZERO

State = Payment.State


@transaction.atomic
def enter_payment(
    *,
    seller: Seller,
    customer: Customer,
    invoice: Invoice | None,
    amount: Decimal,
    on: date,
    text: str = "",
) -> Payment:
    """Post a payment. It settles its invoice first, then the oldest debt. The rest is a credit."""
    if amount <= 0:
        raise Refused(_("A payment must be above zero."))
    payment = Payment(seller=seller, account=seller.bank_account, amount=amount, date=on, text=text)
    payment.kid = invoice.kid if invoice else ""
    credit_customer(payment, customer, invoice, against=Account.BANK, on=on)
    return payment


def credit_customer(
    payment: Payment, customer: Customer, invoice: Invoice | None, *, against: int, on: date
) -> None:
    """Credit a payment to a customer.

    `on` is its date in the ledger. Interest stops on the day that it was paid, even if that is
    earlier.
    """
    lock_billing(shared=True)
    entry = _entry(payment, Entry.Kind.PAYMENT, on, customer)
    first = invoice.entry_id if invoice else None
    if invoice:
        losses.recover(invoice, payment.amount, on)
    kept = reissues.still_to_come(invoice) if invoice else ZERO
    ledger.settle(entry, against, payment.amount, first=first, paid=payment.date, kept=kept)
    payment.customer, payment.invoice = customer, invoice
    payment.state, payment.entry = State.PLACED, entry
    payment.save()


def post_as_unmatched(payment: Payment) -> None:
    if payment.seller_id:
        payment.entry = _move(payment, Account.BANK, Account.UNMATCHED, payment.date)
    payment.state = State.UNMATCHED
    payment.save()


@transaction.atomic
def place(
    payment: Payment, *, seller: Seller, customer: Customer, invoice: Invoice | None, on: date
) -> None:
    payment = _waiting(payment)
    if payment.state != State.UNMATCHED or payment.currency != "NOK":
        raise Refused(_("Only an unmatched payment in kroner can be placed."))
    if payment.seller_id not in (None, seller.pk):
        raise Refused(_("The money came to another seller's account."))
    against = Account.UNMATCHED if payment.entry_id else Account.BANK
    payment.seller, on = seller, max(on, payment.date)
    if payment.amount > 0:
        credit_customer(payment, customer, invoice, against=against, on=on)
        return
    placed = Payment.objects.filter(seller=seller, customer=customer, state=State.PLACED)
    placed = placed.filter(invoice=invoice) if invoice else placed
    take_back(
        payment, placed.filter(amount=-payment.amount).order_by("pk").last(), customer, against, on
    )


def take_back(
    reversal: Payment, original: Payment | None, customer: Customer, against: int, on: date
) -> None:
    """Post a reversal from the bank. If no original is known, the customer owes the amount."""
    if original:
        reversal.entry = reverse_payment(original, on=on, against=against)
        reversal.invoice = original.invoice
    else:
        reversal.entry = _entry(reversal, Entry.Kind.REVERSAL, on, customer)
        _owe_back(reversal.entry, against, -reversal.amount, None)
    reversal.customer, reversal.state = customer, State.PLACED
    reversal.save()


@transaction.atomic
def dismiss(payment: Payment, *, on: date) -> None:
    """Set aside a payment that is a repeat, is not ours, or has been sent back."""
    payment = _waiting(payment)
    if payment.entry_id:
        _move(payment, Account.UNMATCHED, Account.BANK, max(on, payment.date))
    payment.state = State.DISMISSED
    payment.save()


@transaction.atomic
def reverse_payment(payment: Payment, *, on: date, against: int = Account.BANK) -> Entry:
    """Take a payment back, as if it had never come. What was paid out of it is owed back."""
    lock_billing(shared=True)
    payment = Payment.objects.select_for_update().get(pk=payment.pk)
    customer = payment.customer
    if payment.state != State.PLACED or payment.amount < 0 or not (payment.entry and customer):
        raise Refused(_("Only a placed payment can be reversed."))
    on = max(on, payment.entry.date)
    ledger.lock_open_items(payment.entry.seller_id, [customer.pk])
    credits = list(payment.entry.items.all())
    # What was paid back out of it stays paid, and is owed on the reversal.
    ledger.undo_allocations(credits, on=on, but_payouts=True)
    entry = _entry(payment, Entry.Kind.REVERSAL, on, customer)
    booking = _owe_back(entry, against, payment.amount, payment.invoice)
    payment.state = State.REVERSED
    payment.save()
    for reversal in ledger.set_off(credits, booking.items, on=on):
        reversal.save()
        reversals.retrace(reversal, on=on)
    return booking.entry


@transaction.atomic
def unplace(payment: Payment, *, on: date) -> None:
    """Take a payment off the wrong customer, and put it back among the unmatched ones."""
    entry = reverse_payment(payment, on=on, against=Account.UNMATCHED)
    Payment.objects.filter(pk=payment.pk).update(
        state=State.UNMATCHED, customer=None, invoice=None, entry=entry
    )


def dismiss_repeats(payments: QuerySet[Payment], *, like: Payment) -> None:
    """Set aside each of these that came in the same file as `like`, and may be a repeat."""
    repeats = payments.filter(file=like.file, state=Payment.State.DOUBTFUL)
    repeats.update(state=Payment.State.DISMISSED)


def _owe_back(
    entry: Entry, against: int, amount: Decimal, invoice: Invoice | None
) -> ledger.Booking:
    """Post a reversal as a new debt, under the KID that was paid, or else the latest invoice's."""
    issued = Invoice.objects.filter(seller=entry.seller_id, customer=entry.customer_id)
    invoice = invoice or issued.order_by("pk").last()
    assign_ids([entry])
    belongs = ledger.Belonging(entry.pk, None, invoice.entry_id if invoice else None)
    booking = ledger.Booking(entry).post(against, -amount)
    ledger.book([booking.owe(Item.Kind.PAYMENT, amount, belongs=belongs)])
    return booking


def _waiting(payment: Payment) -> Payment:
    current = Payment.objects.select_for_update().get(pk=payment.pk)
    if current.state not in Payment.WAITING:
        raise Refused(_("That can no longer be done."))
    return current


def _entry(payment: Payment, kind: str, on: date, customer: Customer | None = None) -> Entry:
    entry = Entry(customer=customer, kind=kind, date=on, reference=payment.kid)
    entry.seller_id = payment.seller_id or 0
    return entry


def _move(payment: Payment, debit: int, credit: int, on: date) -> Entry:
    booking = ledger.Booking(_entry(payment, Entry.Kind.PAYMENT, on))
    ledger.book([booking.post(debit, payment.amount).post(credit, -payment.amount)])
    return booking.entry
