from argparse import ArgumentParser, Namespace
from datetime import date

from django.utils import timezone

from billing.money.dunning.statements import statement_of
from portal.management import base
from tariffs import parsing


class Options(Namespace):
    customer: str
    date: date | None
    json: bool


class Command(base.Command[Options]):
    help = "Show a customer's account. Amounts are positive when the customer owes."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("customer", metavar="CUSTOMER", help="the customer number")
        parser.add_argument("--date", type=base.argument(parsing.day), help="today by default")
        parser.add_argument("--json", action="store_true")

    def run(self, options: Options) -> None:
        customer = base.customer_numbered(options.customer)
        statement = statement_of(customer, options.date or timezone.localdate())
        if statement.missing:
            self.stderr.write(statement.missing)
        if options.json:
            self.write_json(statement.as_json())
            return
        for entry, amount, balance in statement.rows:
            self.stdout.write(
                f"{entry.date}  {entry.seller.service:<7}{entry!s:<34}{amount:>14}{balance:>14}"
            )
        self.stdout.write(f"Balance: {statement.balance}")
        if statement.accrued_interest:
            self.stdout.write(f"Interest not yet posted: {statement.accrued_interest}")
