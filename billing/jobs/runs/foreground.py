"""Billing a month in this process, with no broker."""

from collections.abc import Callable, Iterator
from datetime import date, datetime

from django.db import transaction
from django.utils.translation import gettext as _

from billing.invoicing import corrections, drafting
from billing.invoicing.billers import biller_of, billers_for
from billing.invoicing.dates import require_sane_invoice_date
from billing.invoicing.drafts import Draft
from billing.invoicing.models import Invoice, InvoiceLine
from billing.invoicing.operations import issue
from billing.jobs.runs import operations
from billing.jobs.runs.models import Chunk, Hold, Run
from billing.jobs.runs.summaries import progress_of
from billing.records.customers.models import Seller
from tariffs.core.locks import lock_billing
from tariffs.errors import Refused
from tariffs.periods import Month

# Told how many contracts are done, of how many.
Report = Callable[[int, int], None]


def bill_month(
    month: Month, *, on: date, by: str, now: datetime, report: Report = lambda done, of: None
) -> list[Run]:
    """Run a month for every seller. Raises `Refused` if a chunk keeps failing."""
    runs = []
    for seller in _sellers():
        run = operations.start(
            seller=seller, month=month, invoice_date=on, dry=False, by=by, now=now
        )
        done, contracts = 0, progress_of(run).contracts
        while chunk := operations.work_next(run, wait=True):
            done += chunk.size if chunk.state == Chunk.State.DONE else 0
            report(done, contracts)
        if failed := progress_of(run).failed:
            raise Refused(
                _(
                    "%(count)s contracts were not billed because of a fault, which the log shows. "
                    "The rest are billed. Bill the month again when it is mended."
                )
                % {"count": failed}
            )
        runs.append(run)
    return runs


def preview_month(
    month: Month, *, on: date, report: Report
) -> Iterator[tuple[Invoice, list[InvoiceLine]] | Hold]:
    """Yield the invoices and holds that billing would make. None of them is saved.

    An invoice that a later seller collects is issued and rolled back, so that theirs includes it.
    """
    require_sane_invoice_date(on)
    corrections.take_changes()
    sellers = _sellers()
    with transaction.atomic():
        for index, seller in enumerate(sellers, 1):
            later = billers_for([each.service for each in sellers[index:]])
            customers = {key for biller in later for key in biller.collects_from()}
            collected: list[Draft] = []
            for drafted, holds in _drafted(seller, month, on, report):
                yield from ((draft.invoice(seller, on), draft.lines) for draft in drafted.drafts)
                yield from holds
                collected += [d for d in drafted.drafts if d.subject.customer.pk in customers]
            if collected:
                lock_billing(shared=True)
                issue(collected, seller=seller, on=on)
        transaction.set_rollback(True)


def _drafted(
    seller: Seller, month: Month, on: date, report: Report
) -> Iterator[tuple[drafting.Drafted, list[Hold]]]:
    chunks = list(operations.chunks_due(seller, month, on))
    done, contracts = 0, sum(chunk.size for chunk in chunks)
    for chunk in chunks:
        kind, due = chunk.contract_kind, Month.of(chunk.month)
        drafted = drafting.draft(
            biller_of(kind), chunk.contract_ids, month=due, on=on, month_alone=due != month
        )
        yield drafted, operations.holds_from(drafted, kind, Run(seller=seller), due)
        done += chunk.size
        report(done, contracts)


def _sellers() -> list[Seller]:
    sellers = sorted(Seller.objects.all(), key=lambda seller: seller.kid_digit)
    if not sellers:
        raise Refused(
            _("There is no seller yet. Add one in the admin, or run “kundeportal setup --example”.")
        )
    return sellers
