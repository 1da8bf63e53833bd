"""A customer's account, entry by entry."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import NamedTuple, TypedDict

from django.db.models import Sum
from django.utils.translation import gettext as _

from billing.money.dunning import interest
from billing.records.customers.models import Customer
from billing.records.ledger.models import Entry
from tariffs.errors import Held
from tariffs.money import ZERO, plain


class EntryJson(TypedDict):
    date: str
    service: str
    kind: str
    reference: str
    amount: str
    balance: str


class StatementJson(TypedDict):
    """What `statement --json` prints."""

    balance: str
    balances: dict[str, str]
    accrued_interest: str | None
    entries: list[EntryJson]


class StatementRow(NamedTuple):
    entry: Entry
    amount: Decimal
    balance: Decimal

    @property
    def text(self) -> str:
        """The entry's name, unless it undoes an earlier entry of its kind."""
        entry = self.entry
        if entry.kind == Entry.Kind.WRITE_OFF and self.amount > 0:
            return f"{_('Write-off taken back')} {entry.reference}"
        if entry.kind == Entry.Kind.FEES and self.amount < 0:
            return f"{_('Interest and fees given back')} {entry.reference}"
        if entry.kind == Entry.Kind.PAYOUT and self.amount < 0:
            return f"{_('Payout returned by the bank')} {entry.reference}"
        return str(entry)


@dataclass
class Statement:
    """Amounts are positive when the customer owes."""

    rows: list[StatementRow]
    balances: dict[str, Decimal]
    # None, with the reason, while an interest rate is missing.
    accrued_interest: Decimal | None
    missing: str = ""

    @property
    def balance(self) -> Decimal:
        return sum(self.balances.values(), ZERO)

    def as_json(self) -> StatementJson:
        accrued = self.accrued_interest
        return {
            "balance": plain(self.balance, 2),
            "balances": {service: plain(amount, 2) for service, amount in self.balances.items()},
            "accrued_interest": None if accrued is None else plain(accrued, 2),
            "entries": [
                {
                    "date": row.entry.date.isoformat(),
                    "service": row.entry.seller.service,
                    "kind": row.entry.kind,
                    "reference": row.entry.reference,
                    "amount": plain(row.amount, 2),
                    "balance": plain(row.balance, 2),
                }
                for row in self.rows
            ],
        }


def statement_of(customer: Customer, on: date) -> Statement:
    entries = Entry.objects.filter(customer=customer, date__lte=on).select_related("seller")
    balances = dict.fromkeys(customer.sellers.values_list("service", flat=True), ZERO)
    rows, balance = [], ZERO
    for entry in entries.annotate(amount=Sum("items__amount", default=ZERO)).order_by("date", "pk"):
        balance += entry.amount
        balances[entry.seller.service] = balances.get(entry.seller.service, ZERO) + entry.amount
        rows.append(StatementRow(entry, entry.amount, balance))
    try:
        return Statement(rows, balances, interest.accrued(customer, on))
    except Held as held:
        return Statement(rows, balances, None, str(held))
