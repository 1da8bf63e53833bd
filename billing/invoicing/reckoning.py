"""What the coming invoices will book for months that have been run, and for one-off amounts."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.conf import settings
from django.utils.translation import gettext_lazy as _

from billing.invoicing import attribution, corrections, drafting
from billing.invoicing.billers import Biller, C, biller_of, billers_for
from billing.invoicing.drafter import Drafter
from billing.invoicing.entered import sales_of
from billing.invoicing.models import Charge, Claim, Invoice, InvoiceLine, LateCorrection
from billing.records.customers.models import Customer, Seller
from billing.records.ledger.models import Item
from tariffs.errors import Held
from tariffs.money import ZERO, total_of
from tariffs.periods import Month


class Outstanding(NamedTuple):
    """One amount that a coming invoice will book for a contract."""

    service: str
    contract_kind: str
    contract_id: int
    customer: Customer
    place: str
    # None for one-off charges, and for a contract that cannot be priced.
    month: Month | None
    # With VAT. Positive when the customer is to pay.
    amount: Decimal
    # Why a run would hold the contract. Without a `release_key`, the amount is not known.
    held: Held | None = None


class BilledMonth(NamedTuple):
    contract_kind: str
    contract_id: int
    start: date


def outstanding(on: date, customer_ids: Collection[int] | None = None) -> list[Outstanding]:
    """List corrections, unbilled or credited months, and one-off charges of any date.

    It marks the months that noted changes have touched, as a run does, and writes nothing else.
    """
    corrections.take_changes()
    found: list[Outstanding] = []
    for service in Seller.objects.values_list("service", flat=True):
        months = drafting.months_run(service)
        for biller in billers_for([service]):
            ids = _candidates(biller, months, customer_ids)
            for start in range(0, len(ids), settings.CHUNK_SIZE):
                found += _of(biller, ids[start : start + settings.CHUNK_SIZE], months, on)
    return found


def coming_rises(
    seller_id: int, customer_ids: Collection[int], on: date
) -> dict[BilledMonth, Decimal]:
    """How much the next run adds to each of these customers' months that it raises."""
    corrections.take_changes()
    stale = Claim.objects.filter(
        stale=True, invoice__seller=seller_id, invoice__customer__in=customer_ids
    )
    changed = set(stale.values_list("invoice__customer", flat=True))
    return {
        BilledMonth(row.contract_kind, row.contract_id, row.month.start): row.amount
        for row in (outstanding(on, changed) if changed else ())
        if row.month and row.amount > 0
    }


def coming_by_debt(invoice: Invoice, on: date) -> dict[int, Decimal]:
    """By origin, what the next run adds to the debts of this invoice's contract, but interest.

    It is empty if the contract cannot be priced. It writes nothing, and so sees only the changes
    that `corrections.take_changes` has marked.
    """
    biller, month = biller_of(invoice.contract_kind), Month.of(on)
    contract = biller.contracts().filter(pk=invoice.contract_id).first()
    if contract is None:
        return {}
    drafter = _drafter(biller, [contract], drafting.months_run(biller.service), month.stop, on)
    result = drafter.work_out(contract, month)
    if isinstance(result, Held) or not result.draft.lines:
        return {}
    coming = result.draft.invoice(invoice.seller, on)
    # It is not booked, so what it would bill for the first time has no origin yet.
    coming.entry_id = 0
    amounts: dict[int, Decimal] = defaultdict(Decimal)
    for part in attribution.parts_of([coming], [result.draft])[0]:
        if part.kind != Item.Kind.FEES:
            amounts[part.origin_id] += part.amount
    return amounts


def coming_in_collected(invoice: Invoice, on: date) -> Decimal:
    """What the next run adds to the other sellers' debts that this invoice collects.

    `coming_by_debt` lacks it, since it reaches this seller only once the other has issued it.
    """
    collected = list(biller_of(invoice.contract_kind).collected_on(invoice))
    items = Item.objects.filter(entry__in=[other.entry_id for other in collected])
    by_contract = {other.contract_id: other for other in collected}
    coming = {
        origin: amount
        for other in by_contract.values()
        for origin, amount in coming_by_debt(other, on).items()
    }
    origins = set(items.values_list("origin", flat=True))
    return sum((amount for origin, amount in coming.items() if origin in origins), ZERO)


def customers_waiting() -> set[int]:
    """Find the keys of the customers who may have something outstanding, without pricing."""
    found: set[int] = set()
    for service in Seller.objects.values_list("service", flat=True):
        months = drafting.months_run(service)
        for biller in billers_for([service]):
            own = biller.contracts().filter(pk__in=_candidates(biller, months, None))
            found.update(own.values_list(biller.customer_path, flat=True))
    return found


def _candidates(
    biller: Biller[C], months: Sequence[Month], customer_ids: Collection[int] | None
) -> list[int]:
    contracts = biller.contracts().order_by("pk")
    if customer_ids is not None:
        own = contracts.filter(**{f"{biller.customer_path}__in": customer_ids})
        return list(own.values_list("pk", flat=True))
    stale = Claim.objects.filter(contract_kind=biller.kind, stale=True)
    ids = {
        *stale.values_list("contract_id", flat=True),
        *Charge.waiting(biller.kind).values_list("contract_id", flat=True),
        *sales_of(biller).values_list("contract_id", flat=True),
        *contracts.filter(biller.with_derived_charges()).values_list("pk", flat=True),
    }
    return sorted(ids.union(*(biller.unbilled(month) for month in months)))


def _drafter(
    biller: Biller[C], contracts: Sequence[C], months_run: Sequence[Month], before: date, on: date
) -> Drafter[C]:
    months = {
        contract.pk: sorted({due for run in months_run for due in biller.months_due(contract, run)})
        for contract in contracts
    }
    # A month cannot be billed before its last day, so that is the earliest that counts.
    on = max([on, *(month.days.last for month in months_run[-1:])])
    return Drafter(biller, contracts, months=months, final=set(months), before=before, on=on)


def _of(
    biller: Biller[C], ids: Sequence[int], months_run: Sequence[Month], on: date
) -> Iterator[Outstanding]:
    contracts = list(biller.contracts().filter(pk__in=ids).order_by("pk"))
    drafter = _drafter(biller, contracts, months_run, date.max, on)
    for contract in contracts:
        result, subject = drafter.work_out(contract, Month.of(drafter.on)), biller.subject(contract)
        whose = biller.service, biller.kind, contract.pk, subject.customer, subject.place
        if isinstance(result, Held):
            yield Outstanding(*whose, None, ZERO, result)
            continue
        by_month: dict[Month | None, list[InvoiceLine]] = defaultdict(list)
        for line in result.draft.lines:
            by_month[Month.of(line.month) if line.month else None].append(line)
        for month, lines in by_month.items():
            yield Outstanding(*whose, month, total_of(lines), next(iter(result.doubts), None))
        for late in result.late:
            yield Outstanding(*whose, late.claim.billed_month, ZERO, _left_to_staff(late))


def _left_to_staff(late: LateCorrection) -> Held:
    return Held(
        _(
            "%(amount)s kr of Norgespris for %(month)s is past its six months. It is left out, "
            "and waits for staff under late corrections."
        ),
        release_key="late",
        amount=corrections.in_words(late.amount),
        month=str(late.claim.billed_month),
    )
