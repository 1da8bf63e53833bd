from argparse import ArgumentParser, Namespace

from django.db import transaction
from django.utils import timezone

from portal.management import base
from portal.upkeep.erasure import erase


class Options(Namespace):
    customer: str
    yes: bool


class Command(base.Command[Options]):
    help = "Erase a former customer's personal data, except what the books must keep."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("customer", metavar="CUSTOMER", help="the customer number")
        parser.add_argument("--yes", action="store_true", help="do it; otherwise only check")

    @transaction.atomic
    def run(self, options: Options) -> None:
        customer = base.customer_numbered(options.customer)
        again = erase(customer, today=timezone.localdate())
        if not options.yes:
            transaction.set_rollback(True)
        done = "is erased" if options.yes else "can be erased, for good. Add --yes to do it"
        self.stdout.write(f"{customer} {done}.")
        if again:
            self.stdout.write(f"Invoices are kept for the books. Erase again from {again}.")
