"""What staff see of a run: totals, and the change from last month."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple, TypedDict

from django.db.models import Sum

from billing.invoicing.billers import biller_of
from billing.invoicing.drafts import Draft
from billing.invoicing.models import Invoice
from billing.jobs.runs.models import Chunk, Run
from tariffs.money import ZERO
from tariffs.periods import Month

LARGEST_CHANGES = 8


class ChunkSummary(TypedDict):
    """What a finished chunk stores of its invoices. Amounts are decimals as text."""

    invoices: int
    total: str
    vat: str
    by_code: dict[str, str]
    # How many of the contracts had an invoice last month too, and the sums of those.
    compared: int
    compared_now: str
    compared_before: str
    # For the largest changes: the place, last month's total and this month's.
    changes: list[list[str]]


class TotalChange(NamedTuple):
    """How one contract's invoice compares with last month's."""

    place: str
    before: Decimal
    now: Decimal
    difference: Decimal


def summarise(chunk: Chunk, drafts: Sequence[Draft], invoices: Sequence[Invoice]) -> ChunkSummary:
    """Add up a chunk's invoices, and compare them with last month's."""
    before = dict(
        Invoice.objects.filter(
            contract_kind=chunk.contract_kind,
            contract_id__in=[invoice.contract_id for invoice in invoices],
            month=Month.of(chunk.month).plus(-1).start,
        )
        .values_list("contract_id")
        .annotate(sum=Sum("total"))
    )
    by_code: dict[str, Decimal] = {}
    for draft in drafts:
        for line in draft.lines:
            by_code[line.code] = by_code.get(line.code, ZERO) + line.amount
    pairs = [(i, before[i.contract_id]) for i in invoices if i.contract_id in before]
    pairs.sort(key=lambda pair: -abs(pair[0].total - pair[1]))
    return {
        "invoices": len(invoices),
        "total": str(sum(invoice.total for invoice in invoices)),
        "vat": str(sum(invoice.vat for invoice in invoices)),
        "by_code": {code: str(amount) for code, amount in by_code.items()},
        "compared": len(pairs),
        "compared_now": str(sum(invoice.total for invoice, _old in pairs)),
        "compared_before": str(sum(old for _invoice, old in pairs)),
        "changes": [
            [invoice.place, str(old), str(invoice.total)]
            for invoice, old in pairs[:LARGEST_CHANGES]
        ],
    }


@dataclass
class Progress:
    contracts: int = 0
    done: int = 0
    failed: int = 0
    invoices: int = 0
    total: Decimal = ZERO
    vat: Decimal = ZERO
    by_name: dict[str, Decimal] = field(default_factory=dict)
    # The contracts that had an invoice last month too.
    compared: int = 0
    compared_now: Decimal = ZERO
    compared_before: Decimal = ZERO
    changes: list[TotalChange] = field(default_factory=list)

    @property
    def finished(self) -> bool:
        return self.done + self.failed == self.contracts

    @property
    def change(self) -> Decimal:
        return self.compared_now - self.compared_before


def progress_of(run: Run) -> Progress:
    """Add up the summaries of a run's chunks."""
    progress = Progress()
    for chunk in run.chunks.defer("contract_ids"):
        progress.contracts += chunk.size
        if chunk.state == Chunk.State.FAILED:
            progress.failed += chunk.size
        summary: ChunkSummary | None = chunk.summary
        if summary:
            progress.done += chunk.size
            progress.invoices += summary["invoices"]
            progress.compared += summary["compared"]
            progress.total += Decimal(summary["total"])
            progress.vat += Decimal(summary["vat"])
            progress.compared_now += Decimal(summary["compared_now"])
            progress.compared_before += Decimal(summary["compared_before"])
            for code, amount in summary["by_code"].items():
                name = str(biller_of(chunk.contract_kind).line_names.get(code, code))
                progress.by_name[name] = progress.by_name.get(name, ZERO) + Decimal(amount)
            for place, *totals in summary["changes"]:
                old, new = map(Decimal, totals)
                progress.changes.append(TotalChange(place, old, new, new - old))
    progress.changes.sort(key=lambda change: -abs(change.difference))
    del progress.changes[LARGEST_CHANGES:]
    return progress
