"""From contracts to drafts: the months due, corrections and one-off charges."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from django.db import transaction
from django.db.models import Q
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from billing.customers.queries import seller_of
from billing.invoicing import corrections, operations
from billing.invoicing.billers import Biller, Priced, Subject, biller_of
from billing.invoicing.drafts import Draft
from billing.invoicing.models import Charge, Claim, Invoice, LateCorrection, Release
from tariffs.core.database import lock_billing
from tariffs.errors import Held, Refused
from tariffs.grouping import grouped_by
from tariffs.periods import Month

SMALLEST_INTEREST_INVOICE = 50


@dataclass
class Drafted:
    drafts: list[Draft] = field(default_factory=list)
    held: list[tuple[int, Subject, Held]] = field(default_factory=list)
    # Stale claims that have been priced again, and what of that staff must decide.
    checked: list[int] = field(default_factory=list)
    late: list[LateCorrection] = field(default_factory=list)


def contracts_due(biller: Biller[Any], month: Month) -> list[int]:
    """Those with a month to bill, and those that have ended with something still to bill."""
    stale = Claim.standing(biller.kind).filter(stale=True, month__lte=month.start)
    charged = Charge.waiting(biller.kind).filter(date__lt=month.stop)
    # A little interest is not worth an invoice of its own.
    charged = charged.exclude(code="interest", amount__lt=SMALLEST_INTEREST_INVOICE)
    final = biller.contracts().filter(
        Q(pk__in=stale.values("contract_id")) | Q(pk__in=charged.values("contract_id")),
        biller.ended(month),
    )
    return sorted({*biller.unbilled(month), *final.values_list("pk", flat=True)})


def draft(biller: Biller[Any], ids: Collection[int], *, month: Month, on: date) -> Drafted:
    """Work out what these contracts would be billed. Writes nothing."""
    contracts = list(biller.contracts().filter(pk__in=ids).order_by("pk"))
    drafter = _Drafter(biller, contracts, month, on)
    drafted = Drafted()
    results = biller.in_own_language(contracts, drafter.attempt)
    for contract in contracts:
        result = results[contract.pk]
        if isinstance(result, Held):
            drafted.held.append((contract.pk, biller.subject(contract), result))
            continue
        drafted.checked += [claim.pk for claim in drafter.stale[contract.pk]]
        drafted.late += drafter.late[contract.pk]
        if result.lines:
            drafted.drafts.append(result)
    return drafted


@transaction.atomic
def bill(
    biller: Biller[Any], ids: Collection[int], *, month: Month, on: date
) -> tuple[Drafted, list[Invoice]]:
    """Issue what is due for these contracts. Safe beside any other run."""
    lock_billing(shared=True)
    rows = biller.contracts().model._default_manager.filter(pk__in=ids).order_by("pk")
    # A statement of its own, so that the reads after it see what the last holder wrote.
    locked = list(rows.select_for_update(no_key=True).values_list("pk", flat=True))
    biller.prepare(month, on)
    drafted = draft(biller, locked, month=month, on=on)
    invoices = operations.issue(drafted.drafts, seller=seller_of(biller.service), on=on)
    Claim.objects.filter(pk__in=drafted.checked).update(stale=False)
    LateCorrection.objects.filter(
        claim__in=drafted.checked, state=LateCorrection.State.OPEN
    ).delete()
    LateCorrection.objects.bulk_create(drafted.late)
    return drafted, invoices


@transaction.atomic
def bill_now(kind: str, contract_id: int, *, month: Month, on: date) -> Invoice | None:
    """Bill one contract outside a run. What would hold it refuses."""
    corrections.take_changes()
    drafted, invoices = bill(biller_of(kind), [contract_id], month=month, on=on)
    if drafted.held:
        raise Refused(gettext("It cannot be billed: %(reason)s") % {"reason": drafted.held[0][2]})
    return invoices[0] if invoices else None


@transaction.atomic
def credit_and_reissue(invoice: Invoice, *, reason: str, on: date) -> Invoice:
    """The new invoice, or the credit note if nothing is left to bill."""
    note = operations.credit(invoice, reason=reason, on=on)
    new = bill_now(invoice.contract_kind, invoice.contract_id, month=invoice.billed_month, on=on)
    return new or note


class _Drafter:
    """Reads and prices in bulk, and then drafts one contract at a time."""

    def __init__(
        self, biller: Biller[Any], contracts: Sequence[Any], month: Month, on: date
    ) -> None:
        self.biller, self.month, self.on = biller, month, on
        ids = [contract.pk for contract in contracts]
        due = {contract.pk: biller.months_due(contract, month) for contract in contracts}
        claims = Claim.objects.filter(contract_kind=biller.kind, contract_id__in=ids)
        starts = {covered.start for months in due.values() for covered in months}
        claimed: set[Any] = set()
        credited: set[Any] = set()
        for contract_id, start, released in claims.filter(month__in=starts).values_list(
            "contract_id", "month", "released"
        ):
            (credited if released else claimed).add((contract_id, start))
        self.due = {pk: [m for m in due[pk] if (pk, m.start) not in claimed] for pk in ids}
        ended = biller.contracts().filter(biller.ended(month), pk__in=ids)
        invoiced = {pk for pk in ids if self.due[pk]} | set(ended.values_list("pk", flat=True))
        stale = Claim.standing(biller.kind).filter(
            contract_id__in=invoiced, stale=True, month__lte=month.start
        )
        stale = stale.select_related("invoice").defer("invoice__details").order_by("month")
        self.stale = grouped_by("contract_id", stale)
        charges = Charge.waiting(biller.kind).filter(contract_id__in=invoiced, date__lt=month.stop)
        self.charges = grouped_by("contract_id", charges.order_by("date", "pk"))
        releases = Release.objects.filter(contract_kind=biller.kind, contract_id__in=ids)
        self.released = set(releases.values_list("contract_id", "key"))
        again: set[Any] = credited | {(claim.contract_id, claim.month) for claim in stale}
        self.billed = corrections.billed_lines(biller.kind, again)
        self.priced = self._price(contracts)
        self.late: dict[int, list[LateCorrection]] = defaultdict(list)

    def _price(self, contracts: Sequence[Any]) -> dict[Month, dict[int, Priced | Held]]:
        wanted: dict[Month, list[Any]] = defaultdict(list)
        facts: dict[Month, dict[int, Any]] = defaultdict(dict)
        for contract in contracts:
            for month in self.due[contract.pk]:
                wanted[month].append(contract)
            for claim in self.stale[contract.pk]:
                wanted[claim.billed_month].append(contract)
                facts[claim.billed_month][contract.pk] = claim.facts
        return {
            month: self.biller.price(month, rows, facts[month], self.on)
            for month, rows in wanted.items()
        }

    def attempt(self, contract: Any) -> Draft | Held:
        biller = self.biller
        draft = Draft(
            biller.kind,
            contract.pk,
            biller.subject(contract),
            self.month,
            biller.due_days(contract),
        )
        try:
            for month in self.due[contract.pk]:
                self._add_month(draft, month, biller.in_arrears(contract))
            for claim in self.stale[contract.pk]:
                self._add_correction(draft, claim)
        except Held as held:
            return held.with_traceback(None)
        for charge in self.charges[contract.pk]:
            draft.add_charge(charge)
        return draft

    def _add_month(self, draft: Draft, month: Month, in_arrears: bool) -> None:
        priced = self._priced(draft, month)
        self._hold_on_doubt(draft, priced)
        if priced.days is None:
            return
        if in_arrears and self.on < priced.days.last:
            raise Held(
                _("The period runs through %(last)s, after the invoice date. Bill it later."),
                last=priced.days.last,
            )
        for line in priced.lines:
            draft.add(line, month)
        draft.cover(priced.days)
        draft.claim(month=month, facts=priced.facts)
        draft.details |= priced.details | {"sources": priced.sources}
        draft.usages += priced.usages
        # This month was credited and is now billed whole, so corrections made to it must go.
        if billed := self.billed.get((draft.contract_id, month.start)):
            lines = corrections.differences(self.biller, month, Priced(None, []), billed)
            draft.correct(month, lines, len(billed))

    def _add_correction(self, draft: Draft, claim: Claim) -> None:
        month = claim.billed_month
        priced = self._priced(draft, month)
        billed = self.billed[draft.contract_id, month.start]
        lines = corrections.differences(self.biller, month, priced, billed)
        lines, for_staff = corrections.within_time_limits(claim, lines, priced, billed, self.on)
        if for_staff:
            self.late[draft.contract_id].append(for_staff)
        if lines:
            self._hold_on_doubt(draft, priced)
            draft.correct(month, lines, len(billed))
            draft.usages += priced.usages

    def _priced(self, draft: Draft, month: Month) -> Priced:
        result = self.priced[month][draft.contract_id]
        if isinstance(result, Held):
            raise result
        return result

    def _hold_on_doubt(self, draft: Draft, priced: Priced) -> None:
        for doubt in priced.doubts:
            if (draft.contract_id, doubt.release_key) not in self.released:
                raise doubt
