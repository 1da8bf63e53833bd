"""How much of a debt was overdue on each day, by the facts as they now stand."""

from collections.abc import Collection, Iterator, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from itertools import groupby, pairwise
from typing import NamedTuple

from billing.records.ledger.debts import Debt
from billing.records.ledger.models import Entry, Item
from tariffs.late.interest import interest_on
from tariffs.late.models import LateTerms
from tariffs.money import ZERO, rounded
from tariffs.supply.parts import to_decimal


class _Layer(NamedTuple):
    # None where a credit note came before the due date.
    due_date: date | None
    amount: Decimal


class Lateness:
    """A debt's overdue amount over time, from which its interest is worked out.

    A re-issue is normally late from the due date of the invoice that it replaces. After one of the
    credit notes in `fresh_starts`, it is late only from its own.

    A write-off does not count as a payment. Money that comes in after a write-off counts only if
    `recoveries` is set.
    """

    def __init__(
        self, debt: Debt, fresh_starts: Collection[int] = (), *, recoveries: bool = True
    ) -> None:
        layers = _layers(debt.principal, fresh_starts)
        level = sum((item.amount for item in debt.principal), ZERO)
        # Pairs of a date and an amount, which changes what is overdue from the day after.
        self.changes = sorted(
            [
                (date.min, level - sum((layer.amount for layer in layers), ZERO)),
                *((layer.due_date or date.min, layer.amount) for layer in layers),
                *_money(debt, recoveries),
            ]
        )

    def overdue_on(self, day: date) -> Decimal:
        """What bears interest that day. The day of payment counts."""
        return max(ZERO, sum((amount for after, amount in self.changes if after < day), ZERO))

    @property
    def last_change(self) -> date:
        return self.changes[-1][0]

    @property
    def unpaid_since(self) -> date:
        """The due date from which something has been unpaid without a break."""
        since = date.max
        for day, _until, amount in self._overdue_spans():
            since = min(since, day) if amount > 0 else date.max
        return since

    def interest(
        self,
        through: date,
        versions: Sequence[LateTerms],
        *,
        after: date = date.min,
        spared: Decimal = ZERO,
    ) -> Decimal:
        """The interest through a day, rounded once. `spared` is an unpaid part that bears none."""
        exact = (
            interest_on(amount - spared, max(day, after), min(until, through), versions)
            for day, until, amount in self._overdue_spans()
            if amount > spared
        )
        return rounded(to_decimal(sum(exact, Fraction(0))))

    def _overdue_spans(self) -> Iterator[tuple[date, date, Decimal]]:
        amount = ZERO
        for (day, change), (until, _next) in pairwise([*self.changes, (date.max, ZERO)]):
            amount += change
            if until > day:
                yield day, until, amount


def _layers(principal: Sequence[Item], fresh_starts: Collection[int]) -> list[_Layer]:
    """Split what is finally owed by the date on which each part fell due.

    A reduction comes off what was billed last. If a credit note cancels an amount that was overdue
    and a re-issue bills it again, it keeps the old due date.
    """
    owed: list[_Layer] = []
    cancelled: list[_Layer] = []
    for entry, group in groupby(principal, lambda item: item.entry):
        items = list(group)
        amount, due_date = sum((item.amount for item in items), ZERO), items[0].due_date
        is_note = entry.kind == Entry.Kind.CREDIT_NOTE
        if amount > 0:
            owed += [_Layer(due or due_date, part) for due, part in _take(cancelled, amount, None)]
        else:
            taken = _take(owed, -amount, date.min)
            if is_note and entry.pk not in fresh_starts:
                cancelled += [
                    _Layer(due if due and due < entry.date else None, part) for due, part in taken
                ]
        if not is_note:
            cancelled = []
    return owed


def _take(layers: list[_Layer], amount: Decimal, rest_due: date | None) -> list[_Layer]:
    """Remove an amount from the newest layers, and return the parts that were removed.

    If the layers are too small, the rest is returned as a part that is due on `rest_due`.
    """
    taken = []
    while amount:
        top = layers.pop() if layers else _Layer(rest_due, amount)
        part = min(amount, top.amount)
        taken.append(_Layer(top.due_date, part))
        amount -= part
        if part < top.amount:
            layers.append(_Layer(top.due_date, top.amount - part))
    return taken


def _money(debt: Debt, recoveries: bool) -> Iterator[tuple[date, Decimal]]:
    """The dated changes in what is unpaid that do not come from the debt's own invoices.

    Payments and other debts' credits lower it. It rises where the debt's own credit was paid out or
    used on another debt. A reversed payment has no link, so it never counts.
    """
    own = {item.pk for item in debt.principal}
    raises = [item for item in debt.principal if item.amount > 0]
    for link in debt.links:
        owed, credit = link.owed, link.credit
        is_payment = credit.entry.kind == Entry.Kind.PAYMENT
        if credit.pk in own:
            if owed.pk not in own and not owed.is_loss:
                # Credit that was spent is owed back only when a later document falls due.
                later = (item.due_date for item in raises if item.entry.date >= link.date)
                yield next(later, link.date), link.amount
        elif (owed.pk in own and not credit.is_loss) or (
            recoveries and owed.is_loss and is_payment
        ):
            yield credit.due_date if is_payment else credit.entry.date, -link.amount
