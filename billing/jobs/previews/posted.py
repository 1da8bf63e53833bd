"""What an act has posted to customers' accounts, by the month that it is for."""

from collections import defaultdict
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.db.models import Sum

from billing.invoicing.models import Invoice, InvoiceLine
from billing.jobs.previews.rehearsal import latest_key
from billing.records.ledger.models import Allocation, Entry, Item
from tariffs.money import ZERO, rounded
from tariffs.periods import Month


class Key(NamedTuple):
    seller_id: int
    customer_id: int
    # None for what belongs to no month, such as a one-off charge or a payment above the debt.
    month: Month | None


class Posted:
    """Collects what an act posts. Create it before the act.

    Amounts are kept for each entry, so that what others post meanwhile can be left out.
    """

    def __init__(self) -> None:
        self._items = Item.objects.filter(pk__gt=latest_key(Item))
        self._allocations = Allocation.objects.filter(pk__gt=latest_key(Allocation))
        self._by_entry: dict[int, dict[Key, Decimal]] = {}
        self._losses: list[tuple[int, Key, Decimal]] = []

    def read(self) -> set[int]:
        """Read the new entries, and return their customers. Call it before the rollback."""
        sums = self._items.values_list("entry", "seller", "customer").annotate(sum=Sum("amount"))
        for entry, seller, customer, amount in sums:
            whole = {Key(seller, customer, None): amount}
            self._by_entry[entry] = defaultdict(Decimal, whole)
        for item in self._items.filter(entry__kind=Entry.Kind.WRITE_OFF):
            key = Key(
                item.seller_id, item.customer_id, Month.of(item.period) if item.period else None
            )
            self._losses.append((item.entry_id, key, -item.amount))
        invoiced = self._spread_invoices()
        self._spread_settlements(invoiced)
        self._spread_reversals()
        return {key.customer_id for amounts in self._by_entry.values() for key in amounts}

    def rolled_back(self) -> dict[Key, Decimal]:
        """What the act posted. Call it after the rollback, when only others' entries remain."""
        others = set(self._items.values_list("entry", flat=True))
        totals: dict[Key, Decimal] = defaultdict(Decimal)
        for entry in self._by_entry.keys() - others:
            for key, amount in self._by_entry[entry].items():
                totals[key] += amount
        return totals

    def losses_rolled_back(self) -> dict[Key, Decimal]:
        """As `rolled_back`, but gives how much more is written off."""
        others = set(self._items.values_list("entry", flat=True))
        totals: dict[Key, Decimal] = defaultdict(Decimal)
        for entry, key, amount in self._losses:
            if entry not in others:
                totals[key] += amount
        return totals

    def _spread_invoices(self) -> set[int]:
        """Split each invoice by the months of its lines. The largest part takes the rounding."""
        invoices = Invoice.objects.filter(entry__in=self._items.values("entry"))
        lines = InvoiceLine.objects.filter(invoice__in=invoices).order_by()
        parts: dict[int, dict[date | None, Decimal]] = defaultdict(lambda: defaultdict(Decimal))
        for entry, month, vat_percent, amount in lines.values_list(
            "invoice__entry", "month", "vat_percent"
        ).annotate(sum=Sum("amount")):
            parts[entry][month] += rounded(amount * (100 + (vat_percent or ZERO)) / 100)
        for entry in parts.keys() & self._by_entry.keys():
            months, whole = parts[entry], sum(self._by_entry[entry].values(), ZERO)
            months[max(months, key=lambda m: abs(months[m]))] += whole - sum(months.values(), ZERO)
            for month, amount in months.items():
                self._move(entry, month, amount)
        return set(parts)

    def _spread_settlements(self, invoiced: set[int]) -> None:
        """Split each payment, write-off and payout by the months of the invoices it settles."""
        for own, other, sign in (("credit", "debt", -1), ("debt", "credit", 1)):
            for entry, month, amount in self._allocations.values_list(
                f"{own}__entry", f"{other}__entry__invoice__month", "amount"
            ):
                if entry in self._by_entry and entry not in invoiced:
                    self._move(entry, month, sign * amount)

    def _spread_reversals(self) -> None:
        """Split each reversal by the months of the invoices that its payment no longer settles."""
        reversals = self._allocations.filter(
            debt__entry__kind=Entry.Kind.REVERSAL, debt__entry__in=list(self._by_entry)
        )
        entries = dict(reversals.values_list("credit", "debt__entry"))
        undone = self._allocations.filter(credit__in=list(entries), amount__lt=0)
        for payment, month, amount in undone.values_list(
            "credit", "debt__entry__invoice__month", "amount"
        ):
            self._move(entries[payment], month, -amount)

    def _move(self, entry: int, month: date | None, amount: Decimal) -> None:
        amounts = self._by_entry[entry]
        monthless = next(iter(amounts))
        amounts[monthless] -= amount
        amounts[monthless._replace(month=Month.of(month) if month else None)] += amount
