"""Working out what some contracts' next invoices hold. Nothing here writes."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Generic

from django.utils.translation import gettext_lazy as _

from billing.invoicing import corrections, old_errors
from billing.invoicing.billers import Biller, C, Priced, StoredJson
from billing.invoicing.derived import DerivedCharges
from billing.invoicing.drafts import Draft
from billing.invoicing.entered import EnteredCharges
from billing.invoicing.models import Claim, LateCorrection, Release
from tariffs.errors import Held
from tariffs.grouping import grouped_by
from tariffs.money import Line
from tariffs.periods import Month

NOTHING = Priced(None, [])


@dataclass
class Worked:
    """One contract's draft, and what issuing it means for the records."""

    draft: Draft
    # Stale claims that have been priced again, and what of that staff must decide.
    checked: list[int] = field(default_factory=list)
    late: list[LateCorrection] = field(default_factory=list)
    # Holds that staff have not released. The amounts are known all the same.
    doubts: list[Held] = field(default_factory=list)
    corrections: list[Line] = field(default_factory=list)


class Drafter(Generic[C]):
    """Reads and prices in bulk, and then drafts one contract at a time.

    `months` are those that each contract's invoice would cover, billed yet or not. A contract with
    one to bill, or among `final`, also gets the corrections and one-off charges that are dated
    earlier than `before`. With `month_alone` it gets the months alone, except that one-off
    charges follow a month that is issued anew, if `reissue_whole`.
    """

    def __init__(
        self,
        biller: Biller[C],
        contracts: Sequence[C],
        *,
        months: Mapping[int, Sequence[Month]],
        final: Collection[int],
        before: date,
        month_alone: bool = False,
        reissue_whole: bool = False,
        on: date,
    ) -> None:
        self.biller, self.before, self.on = biller, before, on
        ids = [contract.pk for contract in contracts]
        claims = Claim.objects.filter(contract_kind=biller.kind, contract_id__in=ids)
        stale = claims.filter(stale=True).select_related("invoice").defer("invoice__details")
        stale_claims = list(stale.order_by("month", "pk"))
        starts = {month.start for own in months.values() for month in own}
        starts |= {claim.billed_month.start for claim in stale_claims}
        self.claimed: set[tuple[int, date | None]] = set()
        # The first billing of a month froze these, whatever has been credited since.
        self.frozen: dict[tuple[int, date | None], StoredJson] = {}
        rows = claims.filter(month__in=starts).order_by("pk")
        for key, start, released, facts in rows.values_list(
            "contract_id", "month", "released", "facts"
        ):
            self.frozen.setdefault((key, start), facts)
            if not released:
                self.claimed.add((key, start))
        self.due = {pk: [m for m in months[pk] if (pk, m.start) not in self.claimed] for pk in ids}
        self.invoiced = {pk for pk in ids if not month_alone and (self.due[pk] or pk in final)}
        self.stale = grouped_by("contract_id", filter(self._is_reached, stale_claims))
        releases = Release.objects.filter(contract_kind=biller.kind, contract_id__in=ids)
        self.released = set(releases.values_list("contract_id", "key"))
        again = {(pk, m.start) for pk in ids for m in self.due[pk] if (pk, m.start) in self.frozen}
        with_one_offs = self.invoiced | {pk for pk, _start in again if reissue_whole}
        self.entered = EnteredCharges(biller, with_one_offs, on)
        self.derived = DerivedCharges(biller, with_one_offs, on)
        again |= {(pk, c.billed_month.start) for pk, own in self.stale.items() for c in own}
        self.billed = corrections.billed_lines(biller.kind, again)
        looked_at = {*self.stale, *self.derived.contracts, *self.entered.contracts}
        self.withheld = old_errors.withheld(biller.kind, looked_at)
        self.priced = self._price(contracts)

    def _is_reached(self, claim: Claim) -> bool:
        """Whether this run corrects the month. One billed in advance counts from that run."""
        first = min(claim.billed_month.start, claim.invoice.month)
        return claim.contract_id in self.invoiced and first < self.before

    def _price(self, contracts: Sequence[C]) -> dict[Month, dict[int, Priced | Held]]:
        wanted: dict[Month, list[C]] = defaultdict(list)
        for contract in contracts:
            stale = (claim.billed_month for claim in self.stale[contract.pk])
            for month in {*self.due[contract.pk], *stale}:
                wanted[month].append(contract)
        priced = {}
        for month, rows in wanted.items():
            frozen = {row.pk: self.frozen.get((row.pk, month.start)) for row in rows}
            facts = {key: value for key, value in frozen.items() if value is not None}
            priced[month] = self.biller.price(month, rows, facts, self.on)
        return priced

    def work_out(self, contract: C, month: Month) -> Worked | Held:
        """Draft a contract's invoice in the run of `month`, or give what holds it."""
        biller, key = self.biller, contract.pk
        draft = Draft(biller.kind, key, biller.subject(contract), month, biller.due_days(contract))
        worked = Worked(draft)
        try:
            for due in self.due[key]:
                self._add_month(worked, due, biller.in_arrears(contract))
            self._add_corrections(worked)
            self._add_derived(worked)
            self._add_entered(worked)
        except Held as held:
            return held.with_traceback(None)
        if draft.days is None and worked.corrections:
            draft.details["is_correction"] = True
            if reason := biller.why_corrected(contract):
                draft.details["why_corrected"] = reason
        months = {line.month for line in draft.lines}
        if any(late.amount > 0 and late.claim.month in months for late in worked.late):
            draft.details["awaits_decision"] = True
        if doubt := corrections.doubt_about_size(biller.kind, key, worked.corrections):
            self._note_doubts(worked, [doubt])
        return worked

    def _add_month(self, worked: Worked, month: Month, in_arrears: bool) -> None:
        draft = worked.draft
        priced = self._priced(draft, month)
        self._note_doubts(worked, priced.doubts)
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
        draft.details |= {**priced.details, "sources": priced.sources}
        draft.usages += priced.usages
        claim = draft.claims[-1]
        if for_staff := self._follow_credit_note(worked, month, priced):
            for_staff.claim = claim
            worked.late.append(for_staff)

    def _follow_credit_note(
        self, worked: Worked, month: Month, priced: Priced
    ) -> LateCorrection | None:
        """Take back the corrections that were made to a month whose invoice is credited.

        A credit note cancels only the invoice itself. What the month now differs by has a
        correction's time limits and holds. Returns what staff must decide, if anything.
        """
        draft, key = worked.draft, (worked.draft.contract_id, month.start)
        if not (billed := self.billed.get(key)):
            return None
        before, withheld = corrections.before_credit_notes(billed), self.withheld.get(key)
        changes = corrections.lines_for(self.biller, month, priced, before, withheld)
        in_time = corrections.InTime(changes, None)
        if changes:
            claims = Claim.objects.filter(contract_kind=self.biller.kind, contract_id=key[0])
            first = claims.filter(month=month.start).earliest("pk")
            in_time = corrections.within_time_limits(first, changes, priced, before, self.on)
        worked.corrections += in_time.lines
        too_late = [corrections.as_booked(line) for line in changes if line not in in_time.lines]
        lines = corrections.lines_for(self.biller, month, NOTHING, [*billed, *too_late], withheld)
        for line in lines:
            if any(line.code == barred.code for barred in too_late):
                line.text = corrections.time_barred_text(self.biller, month, line.code)
        draft.correct(month, lines, len(billed))
        return in_time.for_staff

    def _add_corrections(self, worked: Worked) -> None:
        draft = worked.draft
        settled = {claim.billed_month for claim in draft.claims if claim.month}
        for claim in self.stale[draft.contract_id]:
            month = claim.billed_month
            if not claim.released:
                self._add_correction(worked, claim)
            elif month not in settled and (draft.contract_id, month.start) not in self.claimed:
                priced = self.priced[month][draft.contract_id]
                if isinstance(priced, Held) or priced.days:
                    # It is still to be issued anew, on an invoice of its own.
                    continue
                if for_staff := self._follow_credit_note(worked, month, priced):
                    for_staff.claim = claim
                    worked.late.append(for_staff)
                settled.add(month)
            worked.checked.append(claim.pk)

    def _add_correction(self, worked: Worked, claim: Claim) -> None:
        draft, month = worked.draft, claim.billed_month
        priced = self._priced(draft, month)
        key = draft.contract_id, month.start
        billed = self.billed[key]
        lines = corrections.lines_for(self.biller, month, priced, billed, self.withheld.get(key))
        lines, for_staff = corrections.within_time_limits(claim, lines, priced, billed, self.on)
        if for_staff:
            worked.late.append(for_staff)
        if lines:
            self._note_doubts(worked, priced.doubts)
            draft.correct(month, lines, len(billed))
            draft.usages += priced.usages
            worked.corrections += lines

    def _add_derived(self, worked: Worked) -> None:
        key = worked.draft.contract_id
        if key in self.derived.contracts:
            due = self.derived.due(key, before=self.before, withheld=self.withheld.get((key, None)))
            worked.draft.add_one_offs(due, "derived")
            worked.corrections += due.corrections

    def _add_entered(self, worked: Worked) -> None:
        """These come last, since a reduction depends on the invoice's other lines."""
        draft, key = worked.draft, worked.draft.contract_id
        if key in self.entered.contracts:
            withheld = self.withheld.get((key, None))
            due = self.entered.due(key, before=self.before, drafted=draft.lines, withheld=withheld)
            for charge, lines in due.new:
                draft.add_charge(charge, lines)
            draft.add_one_offs(due.changed, "entered")
            worked.corrections += due.changed.corrections

    def _priced(self, draft: Draft, month: Month) -> Priced:
        result = self.priced[month][draft.contract_id]
        if isinstance(result, Held):
            raise result
        if result.consumer is not None and not draft.claims:
            draft.subject = draft.subject._replace(consumer=result.consumer)
        return result

    def _note_doubts(self, worked: Worked, doubts: Sequence[Held]) -> None:
        key = worked.draft.contract_id
        worked.doubts += [d for d in doubts if (key, d.release_key) not in self.released]
