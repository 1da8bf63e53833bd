"""What the coming invoices will book for months that have been run, and for one-off amounts."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.conf import settings
from django.utils.translation import gettext_lazy as _

from billing.invoicing import corrections, drafting
from billing.invoicing.billers import Biller, C, billers_for
from billing.invoicing.drafter import Drafter
from billing.invoicing.entered import sales_of
from billing.invoicing.models import Charge, Claim, InvoiceLine, LateCorrection
from billing.records.customers.models import Customer, Seller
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


def _of(
    biller: Biller[C], ids: Sequence[int], months_run: Sequence[Month], on: date
) -> Iterator[Outstanding]:
    contracts = list(biller.contracts().filter(pk__in=ids).order_by("pk"))
    months = {
        contract.pk: sorted({due for run in months_run for due in biller.months_due(contract, run)})
        for contract in contracts
    }
    # A month cannot be billed before its last day, so that is the earliest that counts.
    on = max([on, *(month.days.last for month in months_run[-1:])])
    drafter = Drafter(biller, contracts, months=months, final=set(ids), before=date.max, on=on)
    for contract in contracts:
        result, subject = drafter.work_out(contract, Month.of(on)), biller.subject(contract)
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
