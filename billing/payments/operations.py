"""Posting money that has come in, and taking it back."""

from collections.abc import Callable
from datetime import date
from decimal import Decimal

from django.db import transaction
from django.db.models import Sum
from django.utils.translation import gettext as _

from billing.customers.models import Customer, Seller
from billing.invoicing.models import Invoice
from billing.ledger import operations as ledger
from billing.ledger.accounts import Account
from billing.ledger.models import Entry, Item
from billing.payments.models import Payment, WriteOff
from tariffs.core.database import copy_rows, lock_billing
from tariffs.errors import Refused
from tariffs.money import ZERO

# Told whose payment was posted, and on which day.
after_payment: list[Callable[[Customer, date], None]] = []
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
    """It settles its invoice first, then the oldest debt. What is left goes forward."""
    if amount <= 0:
        raise Refused(_("A payment must be above zero."))
    payment = Payment(seller=seller, account=seller.bank_account, amount=amount, date=on, text=text)
    payment.kid = invoice.kid if invoice else ""
    credit_customer(payment, customer, invoice, against=Account.BANK, on=on)
    return payment


def credit_customer(
    payment: Payment, customer: Customer, invoice: Invoice | None, *, against: int, on: date
) -> None:
    """`on` is the day in the ledger. Interest stops on the payment's own day all the same."""
    lock_billing(shared=True)
    entry = _entry(payment, Entry.Kind.PAYMENT, on, customer)
    first = invoice.entry_id if invoice else None
    if invoice and (recovered := _recover(invoice, payment.amount, on)):
        first = recovered.pk
    ledger.settle(entry, against, payment.amount, first=first, paid=payment.date)
    payment.customer, payment.invoice = customer, invoice
    payment.state, payment.entry = State.PLACED, entry
    payment.save()
    for listener in after_payment:
        listener(customer, on)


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
    """With no original, the customer simply owes the amount."""
    if original:
        reversal.entry = reverse_payment(original, on=on, against=against)
        reversal.invoice = original.invoice
    else:
        reversal.entry = _entry(reversal, Entry.Kind.REVERSAL, on, customer)
        booking = ledger.Booking(reversal.entry).post(against, reversal.amount)
        ledger.book([booking.owe(Item.Kind.PAYMENT, -reversal.amount)])
    reversal.customer, reversal.state = customer, State.PLACED
    reversal.save()


@transaction.atomic
def dismiss(payment: Payment, *, on: date) -> None:
    """It has come before, is not ours, or has been sent back."""
    payment = _waiting(payment)
    if payment.entry_id:
        _move(payment, Account.UNMATCHED, Account.BANK, max(on, payment.date))
    payment.state = State.DISMISSED
    payment.save()


@transaction.atomic
def reverse_payment(payment: Payment, *, on: date, against: int = Account.BANK) -> Entry:
    """Take a payment back. What it settled is owed again."""
    payment = Payment.objects.select_for_update().get(pk=payment.pk)
    customer = payment.customer
    if payment.state != State.PLACED or payment.amount < 0 or not (payment.entry and customer):
        raise Refused(_("Only a placed payment can be reversed."))
    on = max(on, payment.entry.date)
    ledger.lock_open_items(payment.entry.seller_id, [customer.pk])
    credits = list(payment.entry.items.all())
    ledger.undo_allocations(credits, on=on)
    booking = ledger.Booking(_entry(payment, Entry.Kind.REVERSAL, on, customer))
    ledger.book([booking.post(against, -payment.amount).owe(Item.Kind.PAYMENT, payment.amount)])
    copy_rows(ledger.set_off(credits, booking.items, on=on))
    payment.state = State.REVERSED
    payment.save()
    return booking.entry


@transaction.atomic
def unplace(payment: Payment, *, on: date) -> None:
    """For money that was put on the wrong customer. It goes back to the queue."""
    entry = reverse_payment(payment, on=on, against=Account.UNMATCHED)
    Payment.objects.filter(pk=payment.pk).update(
        state=State.UNMATCHED, customer=None, invoice=None, entry=entry
    )


@transaction.atomic
def write_off(invoice: Invoice, *, reason: str, on: date, also: set[int]) -> None:
    """`also` are further entries that go with the invoice: its interest and fees."""
    open_items = ledger.lock_open_items(invoice.seller_id, [invoice.customer_id])[
        invoice.customer_id
    ]
    debts = [i for i in open_items if i.remaining > 0 and i.entry_id in {invoice.entry_id, *also}]
    amount = sum((item.remaining for item in debts), ZERO)
    if not amount:
        raise Refused(_("Nothing is owed on this invoice."))
    booking = _loss(invoice, amount, max(on, invoice.date), reason)
    copy_rows(ledger.set_off(booking.items, debts, on=booking.entry.date))


def _recover(invoice: Invoice, paid: Decimal, on: date) -> Entry | None:
    """Money for a debt that was written off is no credit to the customer."""
    lost = invoice.write_offs.aggregate(lost=Sum("amount", default=ZERO))["lost"]
    return _loss(invoice, -min(lost, paid), on, "").entry if lost else None


def _loss(invoice: Invoice, amount: Decimal, on: date, reason: str) -> ledger.Booking:
    entry = Entry(seller_id=invoice.seller_id, customer_id=invoice.customer_id, date=on)
    entry.kind, entry.reference = Entry.Kind.WRITE_OFF, str(invoice.number)
    booking = ledger.Booking(entry).post(Account.LOSSES, amount).owe(Item.Kind.CHARGES, -amount)
    ledger.book([booking])
    WriteOff.objects.create(invoice=invoice, amount=amount, reason=reason, entry=entry)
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
