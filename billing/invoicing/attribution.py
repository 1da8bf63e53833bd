"""Which debt each line of an invoice belongs to.

A month belongs to the invoice that first billed it, and so does a one-off line, whatever has been
credited since. A line that lessens an earlier one belongs to that line's debt.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from billing.invoicing import postings
from billing.invoicing.drafts import Draft
from billing.invoicing.models import Charge, Claim, Invoice, InvoiceLine
from tariffs.grouping import grouped_by
from tariffs.money import ZERO, total_of

INTEREST = "interest"


class EntryShare(NamedTuple):
    """So much of a charge belongs with an earlier ledger entry."""

    entry_id: int
    amount: Decimal


class InvoiceItem(NamedTuple):
    """One ledger item of an invoice."""

    origin_id: int
    period: date
    kind: str
    amount: Decimal


# Each finds, by the charge's key, the shares of charges that belong to an earlier debt.
share_finders: list[Callable[[Sequence[Charge]], dict[int, list[EntryShare]]]] = []


class _DebtName(NamedTuple):
    origin_id: int
    period: date


@dataclass
class _History:
    """One contract's invoices, taken in the order that they were issued."""

    months: dict[date, _DebtName] = field(default_factory=dict)
    entries: dict[int, int] = field(default_factory=dict)
    own: dict[int, _DebtName] = field(default_factory=dict)
    one_offs: dict[int, list[tuple[InvoiceLine, _DebtName]]] = field(default_factory=dict)
    # One-off lines of credited invoices, which have not been billed anew.
    freed: list[tuple[InvoiceLine, _DebtName]] = field(default_factory=list)
    # What stands of one-off lines, by code and debt.
    standing: dict[tuple[str, _DebtName], Decimal] = field(
        default_factory=lambda: defaultdict(Decimal)
    )

    def add(self, invoice: Invoice, months: Collection[date], lines: Sequence[InvoiceLine]) -> None:
        if invoice.credits_id:
            for line, name in self.one_offs[self.entries[invoice.credits_id]]:
                self.freed.append((line, name))
                self.standing[line.code, name] -= line.amount
            return
        new = [month for month in months if month not in self.months]
        own = _DebtName(invoice.entry_id, min(new, default=invoice.month))
        if months and not new:
            own = self.months[min(months)]
        self.months |= dict.fromkeys(new, own)
        self.entries[invoice.pk], self.own[invoice.entry_id] = invoice.entry_id, own
        same = [self._take_freed(line, by_text=True) for line in lines]
        pieces = self.one_offs[invoice.entry_id] = []
        for line, known in zip(lines, same, strict=True):
            freed = known or self._take_freed(line, by_text=False)
            for piece, name in self._spread(line, freed or own):
                pieces.append((piece, name))
                self.standing[line.code, name] += piece.amount

    def debt_of(self, entry_id: int, code: str) -> _DebtName | None:
        carried = (name for line, name in self.one_offs.get(entry_id, ()) if line.code == code)
        return next(carried, self.own.get(entry_id))

    def _spread(self, line: InvoiceLine, default: _DebtName) -> list[tuple[InvoiceLine, _DebtName]]:
        """What a line lessens may have been billed on several invoices.

        The one that the line names goes first, and then the latest.
        """
        entry_id = self.entries.get((line.basis or {}).get("lessens", 0))
        if entry_id is None:
            return [(line, default)]
        pieces, rest = [], line.amount
        named = self.debt_of(entry_id, line.code)
        latest_first = reversed(self.standing.items())
        for (code, name), amount in sorted(latest_first, key=lambda each: each[0][1] != named):
            if code == line.code and amount * rest < 0:
                part = min(rest, -amount, key=abs)
                pieces.append((_piece(line, part), name))
                rest -= part
        if rest:
            pieces.append((_piece(line, rest), named or default))
        return pieces

    def _take_freed(self, line: InvoiceLine, *, by_text: bool) -> _DebtName | None:
        for index, (old, name) in enumerate(self.freed):
            if old.code == line.code and (old.text == line.text or not by_text):
                del self.freed[index]
                return name
        return None


def parts_of(invoices: Sequence[Invoice], drafts: Sequence[Draft]) -> list[list[InvoiceItem]]:
    """Each invoice's ledger items, its own debt's first. The invoices have their entries' keys."""
    charges = [charge for draft in drafts for charge in draft.charges]
    shares = {key: found for find in share_finders for key, found in find(charges).items()}
    histories = _histories(drafts, shares)
    return [
        _parts(invoice, draft, histories[draft.contract_kind, draft.contract_id], shares)
        for invoice, draft in zip(invoices, drafts, strict=True)
    ]


def _parts(
    invoice: Invoice, draft: Draft, history: _History, shares: dict[int, list[EntryShare]]
) -> list[InvoiceItem]:
    months = [claim.month for claim in draft.claims if claim.month]
    if months and not (history.own or draft.charges):
        # All is the invoice's own, as in a clean run.
        items = postings.items_of(invoice.total, draft.lines)
        return [InvoiceItem(invoice.entry_id, min(months), *item) for item in items if item[1]]
    history.add(invoice, months, [line for line in draft.lines if line.month is None])
    own = history.own[invoice.entry_id]
    lines: dict[_DebtName, list[InvoiceLine]] = defaultdict(list)
    for line in draft.lines:
        if line.month:
            lines[history.months.get(line.month, own)].append(line)
    shared = [charge for charge in draft.charges if charge.pk in shares]
    for line, name in history.one_offs[invoice.entry_id]:
        rest = line.amount
        if charge := next((c for c in shared if _is_line_of(c, line)), None):
            shared.remove(charge)
            for entry_id, amount in shares[charge.pk]:
                # Interest is no grid rent, so it has the period of the invoice that carries it.
                earlier = None if line.code == INTEREST else history.debt_of(entry_id, line.code)
                lines[earlier or _DebtName(entry_id, own.period)].append(_piece(line, amount))
                rest -= amount
        if rest:
            lines[name].append(_piece(line, rest))
    names = sorted(lines, key=lambda name: name != own)
    totals = {name: total_of(lines[name]) for name in names[1:]}
    # VAT is rounded once for the whole invoice, so the first debt takes what is left.
    totals |= {name: invoice.total - sum(totals.values(), ZERO) for name in names[:1]}
    return [
        InvoiceItem(*name, kind, amount)
        for name in names
        for kind, amount in postings.items_of(totals[name], lines[name])
        if amount
    ]


def _is_line_of(charge: Charge, line: InvoiceLine) -> bool:
    return (charge.code, charge.text, charge.amount) == (line.code, line.text, line.amount)


def _piece(line: InvoiceLine, amount: Decimal) -> InvoiceLine:
    return InvoiceLine(code=line.code, text=line.text, amount=amount, vat_percent=line.vat_percent)


def _histories(drafts: Sequence[Draft], shares: Collection[int]) -> dict[tuple[str, int], _History]:
    """Empty for a contract whose invoice cannot touch an earlier one, as in a clean run."""
    histories: dict[tuple[str, int], _History] = defaultdict(_History)
    for kind in {draft.contract_kind for draft in drafts}:
        own = [draft for draft in drafts if draft.contract_kind == kind]
        issued = Invoice.objects.filter(contract_kind=kind)
        notes = issued.filter(contract_id__in=[d.contract_id for d in own], credits__isnull=False)
        ids = {
            *notes.values_list("contract_id", flat=True),
            *(draft.contract_id for draft in own if _looks_back(draft, shares)),
        }
        if not ids:
            continue
        claims = Claim.objects.filter(contract_kind=kind, contract_id__in=ids, month__isnull=False)
        months = grouped_by("invoice_id", claims.only("invoice", "month"))
        with_one_offs = {d.contract_id for d in own if any(not line.month for line in d.lines)}
        earlier = issued.filter(contract_id__in=ids & with_one_offs)
        one_offs = grouped_by(
            "invoice_id", InvoiceLine.objects.filter(invoice__in=earlier, month=None)
        )
        invoices = issued.filter(contract_id__in=ids).order_by("number")
        for invoice in invoices.only("contract_id", "month", "credits", "entry"):
            claimed = [claim.billed_month.start for claim in months[invoice.pk]]
            histories[kind, invoice.contract_id].add(invoice, claimed, one_offs[invoice.pk])
    return histories


def _looks_back(draft: Draft, shares: Collection[int]) -> bool:
    return any(
        line.is_correction or (line.month is None and "lessens" in (line.basis or {}))
        for line in draft.lines
    ) or any(charge.pk in shares and charge.code != INTEREST for charge in draft.charges)
