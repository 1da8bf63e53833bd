from datetime import date
from decimal import Decimal

from django.db import transaction
from django.utils.translation import gettext as _

from billing.customers.models import Customer, Seller
from billing.invoicing.models import Invoice
from billing.ledger import operations as ledger
from billing.ledger.accounts import Account
from billing.ledger.models import Entry, Item
from billing.payments.models import Payment
from tariffs.core.database import copy_rows
from tariffs.errors import Refused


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
    entry = Entry(seller=seller, customer=customer, kind=Entry.Kind.PAYMENT, date=on)
    entry.reference = invoice.kid if invoice else ""
    ledger.settle(entry, Account.BANK, amount, first=invoice.entry_id if invoice else None)
    return Payment.objects.create(
        seller=seller,
        customer=customer,
        invoice=invoice,
        amount=amount,
        date=on,
        kid=entry.reference,
        text=text,
        state=Payment.State.PLACED,
        entry=entry,
    )


@transaction.atomic
def reverse_payment(payment: Payment, *, on: date) -> None:
    """Take a payment back. What it settled is owed again."""
    payment = Payment.objects.select_for_update().get(pk=payment.pk)
    if payment.state != Payment.State.PLACED or not payment.entry or not payment.customer_id:
        raise Refused(_("Only a placed payment can be reversed."))
    ledger.lock_open_items(payment.seller_id, [payment.customer_id])
    credits = list(payment.entry.items.all())
    ledger.undo_allocations(credits, on=on)
    entry = Entry(
        seller_id=payment.seller_id,
        customer_id=payment.customer_id,
        kind=Entry.Kind.REVERSAL,
        date=on,
        reference=payment.kid,
    )
    booking = ledger.Booking(entry).post(Account.BANK, -payment.amount)
    ledger.book([booking.owe(Item.Kind.PAYMENT, payment.amount)])
    copy_rows(ledger.set_off(credits, booking.items, on=on))
    payment.state = Payment.State.REVERSED
    payment.save()
