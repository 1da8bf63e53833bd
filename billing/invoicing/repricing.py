"""Pricing all that is billed afresh: to verify the books, and to check them after an upgrade."""

from collections.abc import Callable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.conf import settings
from django.db import transaction
from django.db.models import Exists, OuterRef, QuerySet

from billing.invoicing import corrections, differences, old_errors
from billing.invoicing.billers import AnyBiller, Biller, C, StoredJson, Subject, billers_for
from billing.invoicing.derived import DerivedCharges
from billing.invoicing.entered import EnteredCharges, sales_of
from billing.invoicing.models import Charge, Claim, LateCorrection, Upgrade
from billing.records.customers.models import Seller
from tariffs.core.locks import lock_billing
from tariffs.core.models import Change
from tariffs.errors import Held
from tariffs.money import ZERO, Line, total_of
from tariffs.periods import Month

# Release 1.0 never corrected these, so even a month that waited for correction hid an error.
ONCE_EXEMPT = ("hedge", "cap_credit", "success_fee", "trade_fee", "paper_invoice")


class Finding(NamedTuple):
    claim: Claim
    subject: Subject
    # What a correction would book, or why the month cannot be priced.
    lines: list[Line] | Held


def faults(on: date) -> Iterator[str]:
    """Each difference between the facts and the books that no coming invoice will settle.

    Runs settle the months that a change has marked, or soon will. They also work out every
    derived charge and unbilled month each time, so those cannot be left behind.
    """
    noted = Change.objects.values_list("topic", "key", "start_date", "stop_date").distinct()
    coming = {
        key
        for claims in corrections.claims_touched_by(noted)
        for key in claims.values_list("pk", flat=True)
    }
    for biller in _billers():
        yield from biller.faults()
        for claims in _in_chunks(_latest_claims(biller).filter(stale=False)):
            unmarked = [claim for claim in claims if claim.pk not in coming]
            for claim, subject, lines in _findings(biller, unmarked, on):
                name = f"{biller.kind}-{claim.contract_id} ({subject.meter_id or subject.place})"
                if isinstance(lines, Held):
                    yield f"{name}: {claim.billed_month} is billed, and cannot be priced: {lines}"
                else:
                    codes = ", ".join(f"{line.code} {line.amount}" for line in lines)
                    yield (
                        f"{name}: the facts give {total_of(lines)} more for {claim.billed_month} "
                        f"than is billed ({codes}), and no coming invoice will settle it."
                    )


def check_after_upgrade(on: date, report: Callable[[int, int], None]) -> None:
    """Put before staff whatever an earlier release billed otherwise than today's rules give.

    Corrections that were on their way before the upgrade go on as usual. It can be interrupted,
    and goes on where it stopped.
    """
    upgrade = Upgrade.objects.first()
    if upgrade is None:
        return
    if upgrade.last_change is not None:
        _begin(upgrade, on)
    done, total = 0, Claim.objects.filter(unchecked=True, month__isnull=False).count()
    for biller in _billers():
        for claims in _in_chunks(_latest_claims(biller).filter(unchecked=True)):
            with transaction.atomic():
                for finding in _findings(biller, claims, on):
                    _put_before_staff(biller, finding)
                Claim.objects.filter(pk__in=[claim.pk for claim in claims]).update(unchecked=False)
            done += len(claims)
            report(done, total)
    with transaction.atomic():
        for biller in _billers():
            _check_derived(biller, on)
            _check_entered(biller, on)
        Claim.objects.filter(unchecked=True).update(unchecked=False)
        upgrade.delete()


@transaction.atomic
def _begin(upgrade: Upgrade, on: date) -> None:
    lock_billing()
    Change.objects.filter(pk__gt=upgrade.last_change or 0).delete()
    corrections.mark_changed_months()
    for biller in _billers():
        biller.upgrade(on)
    # What that changed in billed months was an error before, and is for staff to see first.
    for claims in corrections.claims_touched_by(Change.take_all()):
        claims.update(stale=False)
    upgrade.last_change = None
    upgrade.save()


def _put_before_staff(biller: Biller[C], finding: Finding) -> None:
    claim, subject, lines = finding
    if isinstance(lines, Held):
        # The next run holds the contract, and says what is missing.
        Claim.objects.filter(pk=claim.pk).update(stale=True)
        return
    old = [line for line in lines if not claim.stale or line.code in ONCE_EXEMPT]
    if old:
        old_errors.record(biller.kind, claim.contract_id, subject, claim.month, old)


def _check_derived(biller: Biller[C], on: date) -> None:
    """Release 1.0 stored these as charges. Those that still wait are now derived instead."""
    ids = biller.contracts().filter(biller.with_derived_charges()).values_list("pk", flat=True)
    derived = DerivedCharges(biller, list(ids), on)
    stored = Charge.waiting(biller.kind).filter(code__in=biller.derived_codes)
    for key, contract in derived.contracts.items():
        expected: dict[differences.Key, Decimal] = {}
        for charge in stored.filter(contract_id=key):
            at = charge.code, charge.vat_percent
            expected[at] = expected.get(at, ZERO) + charge.amount
        try:
            unexpected = derived.due(key, before=date.max, withheld=expected).lines
        except Held:
            continue
        if unexpected:
            old_errors.record(biller.kind, key, biller.subject(contract), None, unexpected)
    stored.update(withdrawn=True)


def _check_entered(biller: Biller[C], on: date) -> None:
    """Release 1.0 never corrected a stored charge, such as for its VAT."""
    ids = set(sales_of(biller).values_list("contract_id", flat=True))
    entered = EnteredCharges(biller, ids, on)
    for key, contract in entered.contracts.items():
        if lines := entered.due(key, before=date.max).changed.lines:
            old_errors.record(biller.kind, key, biller.subject(contract), None, lines)


def _billers() -> list[AnyBiller]:
    return billers_for(list(Seller.objects.values_list("service", flat=True)))


def _latest_claims(biller: Biller[C]) -> QuerySet[Claim]:
    """One for each month that has ever been billed, credited since or not."""
    claims = Claim.objects.filter(contract_kind=biller.kind, month__isnull=False)
    later = claims.filter(
        contract_id=OuterRef("contract_id"), month=OuterRef("month"), pk__gt=OuterRef("pk")
    )
    return claims.filter(~Exists(later))


def _in_chunks(claims: QuerySet[Claim]) -> Iterator[list[Claim]]:
    """Each chunk is of one month."""
    for month in claims.order_by("month").values_list("month", flat=True).distinct():
        keys = list(claims.filter(month=month).order_by("pk").values_list("pk", flat=True))
        for start in range(0, len(keys), settings.CHUNK_SIZE):
            chunk = Claim.objects.filter(pk__in=keys[start : start + settings.CHUNK_SIZE])
            yield list(chunk.select_related("invoice").defer("invoice__details").order_by("pk"))


def _findings(biller: Biller[C], claims: Sequence[Claim], on: date) -> Iterator[Finding]:
    if not claims:
        return
    month, ids = claims[0].billed_month, [claim.contract_id for claim in claims]
    contracts = {contract.pk: contract for contract in biller.contracts().filter(pk__in=ids)}
    priced = biller.price(month, list(contracts.values()), _frozen(biller, ids, month), on)
    billed = corrections.billed_lines(biller.kind, {(key, month.start) for key in ids})
    withheld = old_errors.withheld(biller.kind, ids)
    with_staff = LateCorrection.objects.filter(
        claim__contract_kind=biller.kind, claim__month=month.start, state=LateCorrection.State.OPEN
    )
    deciding = set(with_staff.values_list("claim__contract_id", "amount"))
    for claim in claims:
        key, right = (claim.contract_id, month.start), priced[claim.contract_id]
        lines: list[Line] | Held = right if isinstance(right, Held) else []
        if claim.released and (isinstance(right, Held) or right.days):
            # A month that is still owed is issued anew by the next run.
            continue
        if not isinstance(right, Held):
            lines = corrections.lines_for(biller, month, right, billed[key], withheld.get(key))
            in_time = corrections.within_time_limits(claim, lines, right, billed[key], on)
            late = in_time.for_staff
            # What is past its time limit is for staff to decide, if it has been put before them.
            if not late or (claim.contract_id, late.amount) in deciding:
                lines = in_time.lines
        if isinstance(lines, Held) or lines:
            yield Finding(claim, biller.subject(contracts[claim.contract_id]), lines)


def _frozen(biller: Biller[C], ids: list[int], month: Month) -> dict[int, StoredJson]:
    claims = Claim.objects.filter(contract_kind=biller.kind, contract_id__in=ids, month=month.start)
    first = dict(claims.order_by("-pk").values_list("contract_id", "facts"))
    return {key: facts for key, facts in first.items() if facts is not None}
