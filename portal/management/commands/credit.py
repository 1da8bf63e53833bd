from argparse import ArgumentParser
from datetime import datetime

from billing.invoicing.operations import credit
from portal.management import acts


class Command(acts.Command[acts.ReasonOptions]):
    help = "Issue a credit note. The next bill run issues the invoice anew."

    def add_own_arguments(self, parser: ArgumentParser) -> None:
        acts.add_invoice_arguments(parser)
        parser.add_argument("--reason", required=True, metavar="TEXT", help="the customer sees it")

    def act(self, now: datetime, options: acts.ReasonOptions) -> str:
        invoice = acts.invoice_of(options)
        note = credit(invoice, reason=acts.reason_of(options), on=now.date())
        return f"Invoice {invoice.number} is credited by credit note {note.number}."
