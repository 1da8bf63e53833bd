"""From contracts to drafts: the months due, corrections and one-off charges."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from datetime import date

from django.db import transaction
from django.db.models import Q
from django.utils.translation import gettext

from billing.invoicing import corrections, old_errors, operations
from billing.invoicing.attribution import INTEREST
from billing.invoicing.billers import Biller, C, Subject, biller_of
from billing.invoicing.derived import DerivedCharges
from billing.invoicing.drafter import Drafter
from billing.invoicing.drafts import Draft
from billing.invoicing.entered import EnteredCharges, sales_of
from billing.invoicing.models import Charge, Claim, Invoice, LateCorrection, RunMonth
from billing.records.customers.queries import seller_of
from tariffs.core.locks import lock_billing
from tariffs.errors import Held, Refused
from tariffs.periods import Month

SMALLEST_INTEREST_INVOICE = 50


@dataclass
class Drafted:
    """The drafts and holds of some contracts."""

    drafts: list[Draft] = field(default_factory=list)
    held: list[tuple[int, Subject, Held]] = field(default_factory=list)
    # Stale claims that have been priced again, and what of that staff must decide.
    checked: list[int] = field(default_factory=list)
    late: list[LateCorrection] = field(default_factory=list)


def months_run(service: str) -> list[Month]:
    """The months that the seller has run, as far back from the latest as errors are corrected."""
    starts = RunMonth.objects.filter(seller__service=service).order_by("month")
    months = [Month.of(start) for start in starts.values_list("month", flat=True)]
    return [m for m in months if m >= months[-1].plus(-corrections.CORRECTED_FOR_MONTHS)]


def contracts_due(biller: Biller[C], month: Month, on: date) -> list[int]:
    """The keys of the contracts with a month to bill, and of idle ones with anything else."""
    stale = Claim.objects.filter(contract_kind=biller.kind, stale=True)
    charged = Charge.waiting(biller.kind).filter(date__lt=month.stop, reduces=None)
    # A little interest is not worth an invoice of its own.
    charged = charged.exclude(code=INTEREST, amount__lt=SMALLEST_INTEREST_INVOICE)
    idle = biller.contracts().filter(biller.idle(month)).values_list("pk", flat=True)
    final = idle.filter(
        Q(pk__in=stale.filter(_begun_by(month)).values("contract_id"))
        | Q(pk__in=charged.values("contract_id"))
    )
    with_derived = list(idle.filter(biller.with_derived_charges()))
    with_sales = list(idle.filter(pk__in=sales_of(biller).values("contract_id")))
    return sorted(
        {
            *biller.unbilled(month),
            *final,
            *_with_derived_due(biller, with_derived, month, on),
            *_with_sales_due(biller, with_sales, month, on),
        }
    )


def _begun_by(month: Month) -> Q:
    return Q(month__lte=month.start) | Q(invoice__month__lte=month.start)


def _with_derived_due(biller: Biller[C], ids: list[int], month: Month, on: date) -> Iterator[int]:
    derived, withheld = DerivedCharges(biller, ids, on), old_errors.withheld(biller.kind, ids)
    for key in derived.contracts:
        try:
            if derived.due(key, before=month.stop, withheld=withheld.get((key, None))).lines:
                yield key
        except Held:
            yield key


def _with_sales_due(biller: Biller[C], ids: list[int], month: Month, on: date) -> Iterator[int]:
    entered, withheld = EnteredCharges(biller, ids, on), old_errors.withheld(biller.kind, ids)
    for key in entered.contracts:
        due = entered.due(key, before=month.stop, withheld=withheld.get((key, None)))
        if due.changed.lines or any(charge.reduces_id for charge, _lines in due.new):
            yield key


def draft(
    biller: Biller[C],
    ids: Collection[int],
    *,
    month: Month,
    on: date,
    month_alone: bool = False,
    reissue_whole: bool = False,
) -> Drafted:
    """Work out what these contracts would be billed. Writes nothing.

    `month_alone` is for catching up on an earlier month: it leaves corrections and one-off
    charges to the invoice for the run's own month. With `reissue_whole`, a credited month takes
    its one-off charges along all the same. A dry run must not, or it would count them twice.
    """
    contracts = list(biller.contracts().filter(pk__in=ids).order_by("pk"))
    idle = biller.contracts().filter(biller.idle(month), pk__in=ids)
    drafter = Drafter(
        biller,
        contracts,
        months={contract.pk: biller.months_due(contract, month) for contract in contracts},
        final=set(idle.values_list("pk", flat=True)),
        before=month.stop,
        month_alone=month_alone,
        reissue_whole=reissue_whole,
        on=on,
    )
    drafted = Drafted()
    results = biller.in_own_language(contracts, lambda contract: drafter.work_out(contract, month))
    for contract in contracts:
        result = results[contract.pk]
        if isinstance(result, Held) or result.doubts:
            held = result if isinstance(result, Held) else result.doubts[0]
            drafted.held.append((contract.pk, biller.subject(contract), held))
            continue
        drafted.checked += result.checked
        drafted.late += result.late
        if _is_worth_issuing(result.draft):
            drafted.drafts.append(result.draft)
    return drafted


def _is_worth_issuing(draft: Draft) -> bool:
    """A little interest is not worth an invoice of its own, whatever made the run look."""
    if any(line.code != INTEREST for line in draft.lines):
        return True
    return sum(line.amount for line in draft.lines) >= SMALLEST_INTEREST_INVOICE


@transaction.atomic
def bill(
    biller: Biller[C], ids: Collection[int], *, month: Month, on: date, month_alone: bool = False
) -> tuple[Drafted, list[Invoice]]:
    """Issue what is due for these contracts. Their rows are locked, so runs can overlap."""
    lock_billing(shared=True)
    rows = biller.contracts().model._default_manager.filter(pk__in=ids).order_by("pk")
    # A statement of its own, so that the reads after it see what the last holder wrote.
    locked = list(rows.select_for_update(no_key=True).values_list("pk", flat=True))
    biller.prepare(month, on)
    drafted = draft(biller, locked, month=month, on=on, month_alone=month_alone, reissue_whole=True)
    invoices = operations.issue(drafted.drafts, seller=seller_of(biller.service), on=on)
    Claim.objects.filter(pk__in=drafted.checked).update(stale=False)
    LateCorrection.objects.filter(
        claim__in=drafted.checked, state=LateCorrection.State.OPEN
    ).delete()
    for late in drafted.late:
        if late.claim.pk is None:
            # It is for a month that has just been issued anew, and COPY gave its claim no key.
            late.claim = Claim.objects.get(invoice=late.claim.invoice_id, month=late.claim.month)
    LateCorrection.objects.bulk_create(drafted.late)
    return drafted, invoices


@transaction.atomic
def bill_now(kind: str, contract_id: int, *, month: Month, on: date) -> Invoice | None:
    """Bill one contract outside a run. Raises `Refused` where a run would hold it."""
    corrections.take_changes()
    drafted, invoices = bill(biller_of(kind), [contract_id], month=month, on=on)
    if drafted.held:
        raise Refused(gettext("It cannot be billed: %(reason)s") % {"reason": drafted.held[0][2]})
    return invoices[0] if invoices else None


@transaction.atomic
def credit_and_reissue(invoice: Invoice, *, reason: str, on: date) -> Invoice:
    """Credit an invoice and bill its month again.

    Returns the new invoice, or the credit note if nothing is left to bill. Raises `Refused` if
    either cannot be issued.
    """
    note = operations.credit(invoice, reason=reason, on=on)
    new = bill_now(invoice.contract_kind, invoice.contract_id, month=invoice.billed_month, on=on)
    return new or note
