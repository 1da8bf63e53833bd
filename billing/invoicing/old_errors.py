"""What an earlier release billed wrongly is corrected only when staff have seen the amount."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from datetime import date
from decimal import Decimal

from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from billing.invoicing.billers import Subject, biller_of
from billing.invoicing.differences import Key, Withheld
from billing.invoicing.models import Claim, OldError
from billing.records.customers.queries import seller_of
from tariffs.core.locks import lock_billing
from tariffs.errors import Refused
from tariffs.money import ZERO, Line, total_of

State = OldError.State


def record(
    kind: str, contract_id: int, subject: Subject, month: date | None, lines: Sequence[Line]
) -> None:
    """Put a difference before staff. `month` is None for one-off amounts."""
    OldError.objects.create(
        seller=seller_of(biller_of(kind).service),
        customer=subject.customer,
        contract_kind=kind,
        contract_id=contract_id,
        place=subject.place,
        meter_id=subject.meter_id,
        month=month,
        lines=[
            [
                line.code,
                None if line.vat_percent is None else str(line.vat_percent),
                str(line.amount),
            ]
            for line in lines
        ],
        amount=total_of(lines),
    )


def undecided() -> QuerySet[OldError]:
    return OldError.objects.filter(state=State.OPEN).order_by("pk")


def withheld(kind: str, ids: Collection[int]) -> dict[tuple[int, date | None], Withheld]:
    """Give the undecided and waived amounts by contract and month. Runs leave them out."""
    found: dict[tuple[int, date | None], dict[Key, Decimal]] = defaultdict(dict)
    errors = OldError.objects.filter(contract_kind=kind, contract_id__in=ids)
    for error in errors.exclude(state=State.APPROVED):
        for code, vat_percent, amount in error.lines:
            key = code, None if vat_percent is None else Decimal(vat_percent)
            own = found[error.contract_id, error.month]
            own[key] = own.get(key, ZERO) + Decimal(amount)
    return dict(found)


@transaction.atomic
def decide(error: OldError, *, approve: bool) -> None:
    """Approve or waive an error. A waived one can still be approved later.

    Raises `Refused` if it is approved already.
    """
    lock_billing()
    state = State.APPROVED if approve else State.WAIVED
    if not OldError.objects.filter(pk=error.pk).exclude(state=State.APPROVED).update(state=state):
        raise Refused(_("That can no longer be done."))
    if approve and error.month:
        Claim.objects.filter(
            contract_kind=error.contract_kind, contract_id=error.contract_id, month=error.month
        ).update(stale=True)


@transaction.atomic
def approve_all(seller_ids: Collection[int]) -> None:
    """Have every undecided error of these sellers corrected on its contract's next invoice."""
    for error in undecided().filter(seller__in=seller_ids):
        decide(error, approve=True)
