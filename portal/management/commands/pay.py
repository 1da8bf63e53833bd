from argparse import ArgumentParser
from datetime import datetime
from decimal import Decimal

from django.utils import timezone

from billing.money.payments.operations import enter_payment
from portal.management import acts, base
from tariffs import parsing
from tariffs.errors import Refused

LARGEST = 10**9


class Options(acts.InvoiceOptions):
    amount: Decimal


class Command(acts.Command[Options]):
    help = "Enter a payment on an invoice, also above what is open or after a write-off."

    def add_own_arguments(self, parser: ArgumentParser) -> None:
        acts.add_invoice_arguments(parser)
        parser.add_argument(
            "amount", type=base.argument(parsing.decimal), metavar="AMOUNT", help="in kroner"
        )

    def act(self, now: datetime, options: Options) -> str:
        invoice, amount = acts.invoice_of(options), options.amount
        # Three decimals are refused, since 1.500 more likely means fifteen hundred than one and a
        # half.
        if int(amount.as_tuple().exponent) < -2 or amount > LARGEST:
            raise Refused("Give the amount with at most two decimals, and at most a billion.")
        amount = amount.quantize(Decimal("0.01")) if amount > 0 else amount
        enter_payment(
            seller=invoice.seller,
            customer=invoice.customer,
            invoice=invoice,
            amount=amount,
            on=now.date(),
        )
        done = f"A payment of {amount} kr is entered on invoice {invoice.number}."
        if now.date() > timezone.localdate():
            return f"{done} Note: its date, {now.date()}, is after today."
        return done
