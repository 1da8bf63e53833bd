from argparse import ArgumentParser
from datetime import datetime
from pathlib import Path

from django.db.models import Count, Sum

from billing.money.payments.models import PayoutBatch
from billing.money.payments.payouts import pay_out
from billing.records.customers.queries import seller_of
from portal.management import acts


class Options(acts.ActOptions):
    service: str
    out: Path
    keep_overpayments: bool


class Command(acts.Command[Options]):
    help = "Pay out every credit that may be, due or not, and write the pain.001 file."

    batch: PayoutBatch | None = None

    def add_own_arguments(self, parser: ArgumentParser) -> None:
        acts.add_service_argument(parser)
        parser.add_argument("--out", type=Path, required=True, metavar="FILE")
        parser.add_argument(
            "--keep-overpayments", action="store_true", help="leave them for the next invoice"
        )

    def act(self, now: datetime, options: Options) -> str:
        seller = seller_of(options.service)
        self.batch = pay_out(seller, overpayments=not options.keep_overpayments, now=now)
        if self.batch is None:
            return "There is nothing to pay out, so no file was written."
        sums = self.batch.payouts.aggregate(count=Count("pk"), total=Sum("amount"))
        return f"Payouts: {sums['count']}, of {sums['total']} kr in all, in {options.out}."

    def before_commit(self, options: Options) -> None:
        if self.batch and not options.dry_run:
            _write_whole(options.out, bytes(self.batch.pain or b""))


def _write_whole(path: Path, content: bytes) -> None:
    """Write the file, or leave none: a script might send half of one to the bank."""
    file = path.open("wb")
    try:
        with file:
            file.write(content)
    except OSError:
        if path.is_file():
            path.unlink()
        raise
