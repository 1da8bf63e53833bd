"""A run is rows in the database. Whoever has time claims a chunk and bills it."""

import logging
from collections.abc import Iterator, Sequence
from datetime import date, datetime

from django.conf import settings
from django.db import connection, transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from billing.customers.models import Seller
from billing.invoicing import corrections, drafting
from billing.invoicing.billers import biller_of, billers_for
from billing.invoicing.models import Release
from billing.runs.models import Chunk, Hold, Run
from billing.runs.summaries import summarise
from tariffs.errors import Refused
from tariffs.periods import Month, midnight, oslo_date

logger = logging.getLogger(__name__)

MAX_FAILURES = 3
SCHEDULER = "scheduler"


def chunks_due(seller: Seller, month: Month) -> Iterator[tuple[str, list[int]]]:
    size = settings.CHUNK_SIZE
    for biller in billers_for([seller.service]):
        ids = drafting.contracts_due(biller, month)
        for start in range(0, len(ids), size):
            yield biller.kind, ids[start : start + size]


def start(
    *, seller: Seller, month: Month, invoice_date: date, dry: bool, by: str, now: datetime
) -> Run:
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
        chunks = [
            Chunk(run=run, contract_kind=kind, contract_ids=ids, size=len(ids))
            for kind, ids in chunks_due(seller, month)
        ]
        Chunk.objects.bulk_create(chunks)
        if not dry:
            _drop_holds_no_longer_due(run, chunks)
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


def holds_from(drafted: drafting.Drafted, kind: str, run: Run) -> list[Hold]:
    return [
        Hold(
            run=run,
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
    holds = Hold.objects.filter(run__dry=False)
    return holds.filter(run__month=month.start) if month else holds


@transaction.atomic
def release(hold: Hold, *, on: date) -> None:
    """Accept a doubt, and bill the contract."""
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
    kind = hold.contract_kind
    drafted, _invoices = drafting.bill(
        biller_of(kind), [hold.contract_id], month=hold.run.billed_month, on=on
    )
    _replace_holds(hold.run, kind, [hold.contract_id], drafted)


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
        recent = real.filter(month__gte=latest.plus(-corrections.CORRECTED_FOR_MONTHS).start)
        months = {Month.of(start) for start in recent.values_list("month", flat=True)}
        if today.day >= settings.BILLING_DAY:
            months.add(latest)
        tried = real.filter(started_by=SCHEDULER, started_at__gte=midnight(today))
        for month in sorted(months):
            if not tried.filter(month=month.start) and any(chunks_due(seller, month)):
                runs.append(
                    start(
                        seller=seller,
                        month=month,
                        invoice_date=today,
                        dry=False,
                        by=SCHEDULER,
                        now=now,
                    )
                )
    return runs


def _work(chunk: Chunk) -> None:
    run, biller = chunk.run, biller_of(chunk.contract_kind)
    month, on = run.billed_month, run.invoice_date
    if run.dry:
        drafted = drafting.draft(biller, chunk.contract_ids, month=month, on=on)
        invoices = [draft.invoice(run.seller, on) for draft in drafted.drafts]
        Hold.objects.bulk_create(holds_from(drafted, biller.kind, run))
    else:
        drafted, invoices = drafting.bill(biller, chunk.contract_ids, month=month, on=on)
        _replace_holds(run, biller.kind, chunk.contract_ids, drafted)
    chunk.summary = summarise(chunk, drafted.drafts, invoices)
    chunk.state = Chunk.State.DONE
    # Deferred guards must fail here, where the failure can be counted, and not at commit.
    connection.check_constraints()


def _replace_holds(run: Run, kind: str, ids: Sequence[int], drafted: drafting.Drafted) -> None:
    open_holds(run.billed_month).filter(contract_kind=kind, contract_id__in=ids).delete()
    Hold.objects.bulk_create(holds_from(drafted, kind, run))


def _drop_holds_no_longer_due(run: Run, chunks: Sequence[Chunk]) -> None:
    due = {(chunk.contract_kind, pk) for chunk in chunks for pk in chunk.contract_ids}
    holds = open_holds(run.billed_month).filter(run__seller=run.seller)
    rows = holds.values_list("pk", "contract_kind", "contract_id")
    Hold.objects.filter(
        pk__in=[pk for pk, *contract in rows if tuple(contract) not in due]
    ).delete()
