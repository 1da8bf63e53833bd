from argparse import ArgumentParser
from datetime import datetime

from billing.money.dunning.write_offs import write_off
from portal.management import acts


class Command(acts.Command[acts.ReasonOptions]):
    help = "Write off what is open on an invoice, with its interest and fees."

    def add_own_arguments(self, parser: ArgumentParser) -> None:
        acts.add_invoice_arguments(parser)
        parser.add_argument("--reason", required=True, metavar="TEXT")

    def act(self, now: datetime, options: acts.ReasonOptions) -> str:
        invoice = acts.invoice_of(options)
        write_off(invoice, reason=acts.reason_of(options), on=now.date())
        return f"What was open on invoice {invoice.number} is written off."
