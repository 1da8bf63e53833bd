"""Paying invoices, and writing down what was paid."""

from decimal import Decimal
from fractions import Fraction

from billing.invoicing.models import Invoice
from billing.money.payments import models
from billing.money.payments.operations import enter_payment
from billing.records.customers.models import Customer
from tests.billing.money.payments import bank
from tests.lives.calculator.facts import Payment
from tests.lives.town import SELLERS
from tests.support import world


def note_payment(town, key, invoice, amount):
    customer, seller = invoice.customer.number, invoice.service
    town.facts.payments.append(
        Payment(key=key, customer=customer, seller=seller, amount=Fraction(amount))
    )


def newest_payment():
    return models.Payment.objects.latest("pk")


def bank_file(town, service, *payments, on=None):
    account, written = town.sellers[service].bank_account, town.pick([bank.ocr, bank.camt])
    on = str(on or town.today)
    world.load(written(*payments, on=on, account=account, number=next(town.serials)), "bank.txt")


def pay_in_full(town, invoice):
    entered = world.pay(invoice, on=str(town.today))
    note_payment(town, entered.pk, invoice, invoice.total)


def pay_ahead(town):
    """A large credit pays each invoice as it is issued, which keeps a life quick."""
    accounts = Customer.sellers.through.objects.filter(customer__number__in=town.habits["ahead"])
    for account in accounts.select_related("customer", "seller").order_by("pk"):
        customer, seller = account.customer, account.seller
        amount = Decimal(20_000 if not customer.org_number else 500_000)
        whose = {"seller": seller, "customer": customer, "invoice": None}
        key = enter_payment(amount=amount, on=town.today, **whose).pk
        town.facts.payments.append(
            Payment(key=key, customer=customer.number, seller=seller.service, amount=int(amount))
        )


def pay_punctually(town):
    """One bank file for each seller."""
    due = Invoice.objects.filter(
        customer__number__in=town.habits["punctual"], payment=None, credit_note=None
    )
    due = (
        due.filter(total__gt=0, collected=None).select_related("customer", "seller").order_by("pk")
    )
    for service in SELLERS:
        if own := list(due.filter(seller=town.sellers[service]).defer("details")):
            bank_file(town, service, *((invoice.kid, invoice.total) for invoice in own))
            keys = dict(newest_payment().file.payment_set.values_list("kid", "pk"))
            for invoice in own:
                note_payment(town, keys[invoice.kid], invoice, invoice.total)
