import json
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from itertools import chain
from pathlib import Path

from django.db.models import Exists, Max, OuterRef, Q, QuerySet, Sum
from django.utils import timezone

from billing.invoicing import documents, old_errors, queries
from billing.invoicing.billers import biller_of
from billing.invoicing.dates import require_sane_invoice_date
from billing.invoicing.delivery import ehf
from billing.invoicing.models import Invoice, InvoiceLine, OldError
from billing.jobs.runs import foreground
from billing.jobs.runs.models import Hold
from billing.jobs.runs.operations import open_holds
from portal.management import base
from tariffs import parsing
from tariffs.errors import Refused
from tariffs.money import ZERO
from tariffs.periods import Month

Lined = tuple[Invoice, Sequence[InvoiceLine]]
Holds = list[Hold | OldError]


class Options(Namespace):
    month: Month
    date: date | None
    dry_run: bool
    json: bool
    out: Path | None


class Command(base.Command[Options]):
    help = "Issue what is due for a month and not yet issued."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("month", type=base.argument(Month.parse), metavar="YYYY-MM")
        parser.add_argument(
            "--date", type=base.argument(parsing.day), help="the invoice date; today by default"
        )
        parser.add_argument("--dry-run", action="store_true", help="price, and issue nothing")
        parser.add_argument("--json", action="store_true", help="list the month's invoices")
        parser.add_argument("--out", type=Path, metavar="DIR", help="write the documents here")

    def run(self, options: Options) -> int | None:
        month, out = options.month, options.out
        on = options.date or timezone.localdate()
        if out and not options.dry_run:
            _prepare(out)
        require_sane_invoice_date(on)
        before = queries.of_month(month).count()
        issued = _listed(month)
        holds: Holds = list(old_errors.undecided())
        with self.progress("Billing", " contracts") as report:
            previewed: Iterable[Lined] = ()
            if options.dry_run:
                previewed = _invoices(foreground.preview_month(month, on=on, report=report), holds)
            else:
                foreground.bill_month(
                    month, on=on, by=self.actor, now=timezone.now(), report=report
                )
                holds += open_holds(month).order_by("contract_kind", "contract_id", "month")
            if options.json:
                stored = (
                    (i, list(i.lines.all())) for i in issued.prefetch_related("lines").iterator(500)
                )
                self._write_json(month, chain(stored, previewed), holds)
            elif options.dry_run:
                totals = [invoice.total for invoice, _lines in previewed]
                self.stdout.write(
                    f"{month}: a dry run. {len(totals)} to issue, for {sum(totals, ZERO)} in all; "
                    f"{before} issued earlier; {len(holds)} held."
                )
            else:
                total = issued.aggregate(sum=Sum("total", default=ZERO))["sum"]
                self.stdout.write(
                    f"{month}: {issued.count() - before} issued now and {before} earlier, "
                    f"for {total} in all; {len(holds)} held."
                )
        for hold in () if options.json else holds:
            self.stdout.write(f"Held: {hold.meter_id or hold.place}: {hold.reason}")
        if out and not options.dry_run:
            self._write_documents(issued, out)
        return base.SOME_HELD if holds else None

    def _write_json(self, month: Month, invoices: Iterable[Lined], holds: Holds) -> None:
        """Write one invoice at a time, so that a large month is never in memory whole."""

        def write_list(items: Iterable[Mapping[str, object]]) -> None:
            for index, item in enumerate(items):
                text = json.dumps(item, ensure_ascii=False)
                self.stdout.write(f"{',' if index else ''}\n  {text}", ending="")

        self.stdout.write(f'{{"month": "{month}",\n "invoices": [', ending="")
        write_list(queries.as_json(invoice, lines) for invoice, lines in invoices)
        self.stdout.write('],\n "held": [', ending="")
        write_list(
            {
                "service": biller_of(hold.contract_kind).service,
                "contract": f"{hold.contract_kind}-{hold.contract_id}",
                "meter_id": hold.meter_id or None,
                "month": str(Month.of(hold.month)) if hold.month else None,
                "reason": hold.reason,
            }
            for hold in holds
        )
        self.stdout.write("]}")

    def _write_documents(self, invoices: QuerySet[Invoice], out: Path) -> None:
        count = invoices.count()
        with self.progress("Documents", " invoices") as report:
            for done, invoice in enumerate(invoices.iterator(200), 1):
                try:
                    (out / f"{invoice.file_stem}.pdf").write_bytes(pdf := documents.pdf_of(invoice))
                    if invoice.buyer_copy["org_number"]:
                        (out / f"{invoice.file_stem}.xml").write_bytes(ehf.render(invoice, pdf))
                except OSError as error:
                    raise Refused(
                        f"The invoices are issued, but {invoice.file_stem} could not be written "
                        f"({error.strerror}). Run the command again when that is mended."
                    ) from None
                report(done, count)


def _listed(month: Month) -> QuerySet[Invoice]:
    """The month's documents, and then those that this run issues for earlier months."""
    newest = Invoice.objects.aggregate(newest=Max("pk", default=0))["newest"]
    listed = Invoice.objects.filter(Q(month=month.start) | Q(month__lt=month.start, pk__gt=newest))
    credited = Exists(Invoice.objects.filter(credits=OuterRef("pk")))
    return listed.annotate(credited=credited).order_by("-month", "seller", "number")


def _invoices(preview: Iterable[Lined | Hold], holds: Holds) -> Iterator[Lined]:
    for item in preview:
        if isinstance(item, Hold):
            holds.append(item)
        else:
            yield item


def _prepare(out: Path) -> None:
    try:
        out.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise Refused(f"--out: {out} cannot be used as a folder ({error.strerror}).") from None
