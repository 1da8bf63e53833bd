"""What the commands that move money share. They never ask; `--dry-run` only shows."""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterator
from datetime import date, datetime
from typing import TypeVar

from django.db import IntegrityError, connection, transaction
from django.utils import timezone

from billing.invoicing.dates import require_sane_date
from billing.invoicing.models import Invoice
from billing.jobs.previews import descriptions, effects
from billing.jobs.previews.effects import AccountEffect
from billing.records import identifiers
from billing.records.customers.queries import seller_of
from billing.records.customers.roles import Service
from billing.records.metering.models import MeteringPoint
from portal.management import base
from tariffs import parsing
from tariffs.errors import Refused
from tariffs.periods import DAY, OSLO

DRY_RUN = "This was a dry run. Nothing was changed."
# For how many customers coming invoices are worked out. A page takes fewer, since it must answer
# quickly.
MOST_MEASURED = 5000
PLAIN = descriptions.Style(money=lambda amount: f"{amount + 0:.2f} kr", month=str)


class ActOptions(Namespace):
    date: date | None
    dry_run: bool


class SiteOptions(ActOptions):
    meter: str
    last_day: date


class InvoiceOptions(ActOptions):
    service: str
    number: int


class ReasonOptions(InvoiceOptions):
    reason: str


Given = TypeVar("Given", bound=ActOptions)


class Command(base.Command[Given]):
    def add_own_arguments(self, parser: ArgumentParser) -> None:
        raise NotImplementedError

    def act(self, now: datetime, options: Given) -> str:
        """Do the act, and return a sentence about it.

        It is called twice: first in a trial that is measured and rolled back, and then for real.
        """
        raise NotImplementedError

    def add_arguments(self, parser: ArgumentParser) -> None:
        self.add_own_arguments(parser)
        parser.add_argument("--date", type=base.argument(parsing.day), help="today by default")
        parser.add_argument(
            "--dry-run", action="store_true", help="show the effect, and change nothing"
        )

    def run(self, options: Given) -> None:
        clock = timezone.localtime()
        now = datetime.combine(options.date or clock.date(), clock.time(), OSLO)
        require_sane_date(now.date())
        try:
            with transaction.atomic():
                effect = effects.of(
                    lambda: self.act(now, options), on=now.date(), most=MOST_MEASURED
                )
                done = DRY_RUN if options.dry_run else self.act(now, options)
                connection.check_constraints()
                self.before_commit(options)
        except IntegrityError as error:
            cause = str(error).splitlines()[0]
            raise Refused(f"It conflicts with what is stored: {cause}") from None
        for line in (*lines_of(effect), done):
            self.stdout.write(line)

    def before_commit(self, options: Given) -> None:
        """Do what no rollback undoes, such as writing a file. If it raises, nothing is saved."""


def lines_of(effect: AccountEffect) -> Iterator[str]:
    preview = descriptions.describe(effect, PLAIN)
    yield from (f"Note: {question}" for question in preview.questions)
    for table in preview.tables:
        yield table.caption
        if not table.is_figures:
            yield from (f"  {': '.join(row)}" for row in table.rows)
            continue
        rows = [table.headings, *table.rows, *([table.total] if table.total else [])]
        first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
        for text, *cells in rows:
            yield "  ".join(["", text.ljust(first), *map(str.rjust, cells, widths)])
    yield from preview.notes


def add_site_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("meter", metavar="METER", help="the meter ID, or its last eight digits")
    parser.add_argument("--last-day", type=base.argument(parsing.day), required=True, metavar="D")


def add_service_argument(parser: ArgumentParser) -> None:
    parser.add_argument("service", type=str.lower, choices=Service.values)


def add_invoice_arguments(parser: ArgumentParser) -> None:
    add_service_argument(parser)
    number: Callable[[str], int] = base.argument(lambda text: parsing.whole_number(text, 0, 10**14))
    parser.add_argument("number", type=number, metavar="NUMBER", help="the invoice number")


def point_of(options: SiteOptions) -> MeteringPoint:
    try:
        meter_id = identifiers.typed_meter_id(options.meter)
    except ValueError as error:
        raise Refused(str(error)) from None
    point = MeteringPoint.objects.filter(meter_id=meter_id).first()
    if point is None:
        raise Refused(f"There is no metering point {meter_id}.")
    return point


def stop_date_of(options: SiteOptions) -> date:
    return options.last_day + DAY


def invoice_of(options: InvoiceOptions) -> Invoice:
    service, number = options.service, options.number
    invoice = Invoice.objects.filter(seller=seller_of(service), number=number).first()
    if invoice is None:
        raise Refused(f"There is no {service} invoice {number}.")
    return invoice


def reason_of(options: ReasonOptions) -> str:
    reason = parsing.tidy(options.reason)
    if not 0 < len(reason) <= 200:
        raise Refused("Give a reason of at most 200 characters.")
    return reason
