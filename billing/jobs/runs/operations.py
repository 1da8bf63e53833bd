"""Starting and working bill runs. A run is rows in the database, and workers claim its chunks."""

import logging
from collections.abc import Iterator, Sequence
from datetime import date, datetime

from django.conf import settings
from django.db import connection, transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from billing.invoicing import corrections, drafting
from billing.invoicing.billers import biller_of, billers_for
from billing.invoicing.dates import require_sane_invoice_date
from billing.invoicing.models import Release, RunMonth
from billing.jobs.runs.models import Chunk, Hold, Run
from billing.jobs.runs.summaries import summarise
from billing.records.customers.models import Seller
from tariffs.errors import Refused
from tariffs.periods import Month, midnight, oslo_date

logger = logging.getLogger(__name__)

MAX_FAILURES = 3
SCHEDULER = "scheduler"


def chunks_due(seller: Seller, month: Month, on: date) -> Iterator[Chunk]:
    """Yield unsaved chunks: first for earlier months left unbilled, and then for this one."""
    size = settings.CHUNK_SIZE
    earlier = [run for run in drafting.months_run(seller.service) if run < month]
    for due in [*earlier, month]:
        for biller in billers_for([seller.service]):
            if due == month:
                ids = drafting.contracts_due(biller, month, on)
            else:
                ids = [] if biller.bills_earlier_months else sorted(biller.unbilled(due))
            for start in range(0, len(ids), size):
                own = ids[start : start + size]
                yield Chunk(
                    month=due.start, contract_kind=biller.kind, contract_ids=own, size=len(own)
                )


def start(
    *, seller: Seller, month: Month, invoice_date: date, dry: bool, by: str, now: datetime
) -> Run:
    """Store a run and its chunks, for `work_next` to bill.

    Raises `Refused` if the invoice date is more than a year ahead, or an upgrade is unfinished.
    """
    require_sane_invoice_date(invoice_date)
    corrections.take_changes()
    with transaction.atomic():
        run = Run.objects.create(
            seller=seller,
            month=month.start,
            invoice_date=invoice_date,
            dry=dry,
            started_by=by,
            started_at=now,
        )
        chunks = list(chunks_due(seller, month, invoice_date))
        for chunk in chunks:
            chunk.run = run
        Chunk.objects.bulk_create(chunks)
        if not dry:
            _drop_holds_no_longer_due(run, chunks)
            # A month that is run before its end, by mistake, has not been run.
            if invoice_date >= month.days.last:
                RunMonth.objects.get_or_create(seller=seller, month=month.start)
    return run


def work_next(run: Run | None = None, *, wait: bool = False) -> Chunk | None:
    """Bill one waiting chunk. With `wait`, also wait for one that someone else has claimed."""
    waiting = Chunk.objects.filter(state=Chunk.State.WAITING).order_by("pk")
    if run:
        waiting = waiting.filter(run=run)
    with transaction.atomic():
        chunk = waiting.select_for_update(skip_locked=True).first()
        if chunk is None and wait:
            chunk = waiting.select_for_update().first()
        if chunk is None:
            return None
        try:
            with transaction.atomic():
                _work(chunk)
        except Exception:
            # A lost connection fails the save below too, and leaves the chunk as it was.
            logger.exception("Chunk %s of run %s failed", chunk.pk, chunk.run_id)
            chunk.failures += 1
            chunk.summary = None
            gave_up = chunk.failures >= MAX_FAILURES
            chunk.state = Chunk.State.FAILED if gave_up else Chunk.State.WAITING
        chunk.save(update_fields=["state", "summary", "failures"])
    return chunk


def holds_from(drafted: drafting.Drafted, kind: str, run: Run, month: Month) -> list[Hold]:
    """Make an unsaved hold for each contract that could not be drafted."""
    return [
        Hold(
            run=run,
            month=month.start,
            contract_kind=kind,
            contract_id=contract_id,
            customer=subject.customer,
            place=subject.place,
            meter_id=subject.meter_id,
            reasons=held.in_all_languages(),
            release_key=held.release_key,
        )
        for contract_id, subject, held in drafted.held
    ]


def open_holds(month: Month | None = None) -> QuerySet[Hold]:
    """Select the holds of real runs. With a month, only those of that month or earlier."""
    holds = Hold.objects.filter(run__dry=False)
    return holds.filter(month__lte=month.start) if month else holds


@transaction.atomic
def release(hold: Hold, *, on: date) -> None:
    """Accept a doubt, and bill the contract. Raises `Refused` if a fact is missing."""
    if not hold.release_key:
        raise Refused(_("Something is missing, so this contract cannot be released."))
    Release.objects.create(
        contract_kind=hold.contract_kind, contract_id=hold.contract_id, key=hold.release_key
    )
    retry(hold, on=on)


@transaction.atomic
def retry(hold: Hold, *, on: date) -> None:
    """Bill a held contract now, or bring its reason up to date."""
    corrections.take_changes()
    kind, month = hold.contract_kind, Month.of(hold.month)
    drafted, _invoices = drafting.bill(biller_of(kind), [hold.contract_id], month=month, on=on)
    _replace_holds(hold.run, month, kind, [hold.contract_id], drafted)


def start_scheduled(now: datetime) -> list[Run]:
    """Bill last month from the billing day on, and each day try again what earlier runs left."""
    today = oslo_date(now)
    corrections.take_changes()
    runs: list[Run] = []
    if not settings.BILLING_DAY:
        return runs
    latest = Month.of(today).plus(-1 if today.day >= settings.BILLING_DAY else -2)
    for seller in Seller.objects.all():
        real = Run.objects.filter(seller=seller, dry=False)
        months = drafting.months_run(seller.service)
        months += [latest] if today.day >= settings.BILLING_DAY else []
        if not months:
            continue
        # The latest month's run takes whatever is left of the earlier ones.
        month = max(months)
        tried = real.filter(started_by=SCHEDULER, started_at__gte=midnight(today))
        if not tried.filter(month=month.start) and any(chunks_due(seller, month, today)):
            runs.append(
                start(
                    seller=seller, month=month, invoice_date=today, dry=False, by=SCHEDULER, now=now
                )
            )
    return runs


def _work(chunk: Chunk) -> None:
    run, biller = chunk.run, biller_of(chunk.contract_kind)
    month, on = Month.of(chunk.month), run.invoice_date
    ids, alone = chunk.contract_ids, month != run.billed_month
    if run.dry:
        drafted = drafting.draft(biller, ids, month=month, on=on, month_alone=alone)
        invoices = [draft.invoice(run.seller, on) for draft in drafted.drafts]
        Hold.objects.bulk_create(holds_from(drafted, biller.kind, run, month))
    else:
        drafted, invoices = drafting.bill(biller, ids, month=month, on=on, month_alone=alone)
        _replace_holds(run, month, biller.kind, ids, drafted)
    chunk.summary = summarise(chunk, drafted.drafts, invoices)
    chunk.state = Chunk.State.DONE
    # Deferred guards must fail here, where the failure can be counted, and not at commit.
    connection.check_constraints()


def _replace_holds(
    run: Run, month: Month, kind: str, ids: Sequence[int], drafted: drafting.Drafted
) -> None:
    open_holds().filter(month=month.start, contract_kind=kind, contract_id__in=ids).delete()
    Hold.objects.bulk_create(holds_from(drafted, kind, run, month))


def _drop_holds_no_longer_due(run: Run, chunks: Sequence[Chunk]) -> None:
    due = {(c.month, c.contract_kind, pk) for c in chunks for pk in c.contract_ids}
    holds = open_holds(run.billed_month).filter(run__seller=run.seller)
    rows = holds.values_list("pk", "month", "contract_kind", "contract_id")
    Hold.objects.filter(pk__in=[pk for pk, *held in rows if tuple(held) not in due]).delete()
