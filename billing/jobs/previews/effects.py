"""What an act does to customers' accounts, found by doing it and rolling it back."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.db import transaction
from django.db.models import QuerySet

from billing.invoicing import corrections, reckoning
from billing.invoicing.reckoning import Outstanding
from billing.jobs.previews import concerned, followers, large_changes, late_moves, odd_facts
from billing.jobs.previews.posted import Key, Posted
from billing.jobs.previews.rehearsal import latest_key, rehearsal
from billing.output.previews import Act, PreviewTable, collecting_tables
from billing.records.customers.models import Customer, Seller
from tariffs.core.locks import lock_billing
from tariffs.core.models import Change
from tariffs.money import ZERO

# Coming invoices are priced twice for each customer, which bounds how many a page can wait for.
MOST_MEASURED = 200


class Amounts(NamedTuple):
    """A change in what a customer owes, with VAT. It is positive when they owe more."""

    posted: Decimal = ZERO
    coming: Decimal = ZERO


class LeftHeld(NamedTuple):
    seller_id: int
    customer_id: int
    place: str
    reason: str
    by_this_act: bool


class Coming(NamedTuple):
    """What coming invoices will book, and how much more will be written off with them."""

    invoiced: list[Outstanding]
    lost: list[Outstanding]


@dataclass(frozen=True)
class AccountEffect:
    amounts: dict[Key, Amounts]
    # Positive where more is written off. `amounts` have the losses taken out already.
    losses: dict[Key, Amounts]
    held: list[LeftHeld]
    # Read before the rollback, since the act may have made the customer.
    names: dict[int, str]
    # Postings are read for every customer. Coming invoices are priced for only `measured` of the
    # `concerned` customers.
    concerned: int
    measured: int
    # What looks like a typing error.
    questions: list[str]
    # What the act itself has to show, such as an estimate that no invoice has yet.
    tables: list[PreviewTable]

    @property
    def is_whole(self) -> bool:
        return self.measured == self.concerned

    @property
    def moves_money(self) -> bool:
        holds = any(hold.by_this_act for hold in self.held)
        return bool(self.amounts or self.losses or self.tables) or holds or not self.is_whole


@transaction.atomic
def of(act: Act, *, on: date, most: int = MOST_MEASURED, takes_long: bool = False) -> AccountEffect:
    """Do the act, measure what it changes, and roll it back. Raises whatever the act raises.

    Bill runs wait meanwhile, so that none bills between the two measurements. For an act that
    `takes_long`, such as loading a file, they wait only while it is measured.
    """
    if not takes_long:
        lock_billing()
    posted, noted = Posted(), Change.objects.filter(pk__gt=latest_key(Change))
    with rehearsal() as written:
        with collecting_tables() as tables:
            act()
        questions = [
            *late_moves.questions(written, on),
            *odd_facts.questions(written, on),
            *large_changes.questions(written),
        ]
        posted_to = posted.read()
        whose = concerned.by(written, _distinct(noted), posted_to)
        sample = whose.sample(most)
        after = _outstanding(on, sample)
        names = _names(sample | posted_to)
    before = _outstanding(on, sample)
    sellers = dict(Seller.objects.values_list("service", "pk"))
    unknown = _not_priced(after.invoiced)
    invoiced = _change(before.invoiced, after.invoiced, sellers, unknown)
    lost = _change(before.lost, after.lost, sellers, unknown)
    owed = {key: invoiced.get(key, ZERO) - lost.get(key, ZERO) for key in {*invoiced, *lost}}
    return AccountEffect(
        amounts=_paired(posted.rolled_back(), owed),
        losses=_paired(posted.losses_rolled_back(), lost),
        held=_left_held(before.invoiced, after.invoiced, sellers, whose.directly),
        names=names,
        concerned=whose.how_many,
        measured=len(sample),
        questions=questions,
        tables=tables,
    )


def _paired(posted: dict[Key, Decimal], coming: dict[Key, Decimal]) -> dict[Key, Amounts]:
    pairs = {k: Amounts(posted.get(k, ZERO), coming.get(k, ZERO)) for k in {*posted, *coming}}
    return {key: pair for key, pair in pairs.items() if any(pair)}


def _distinct(changes: QuerySet[Change]) -> list[concerned.NotedChange]:
    return list(changes.values_list("topic", "key", "start_date", "stop_date").distinct())


def _names(customer_ids: Collection[int]) -> dict[int, str]:
    rows = Customer.objects.filter(pk__in=customer_ids).values_list("pk", "number", "name")
    return {key: f"{name} ({number})" for key, number, name in rows}


def _outstanding(on: date, customer_ids: Collection[int]) -> Coming:
    if not customer_ids:
        return Coming([], [])
    with rehearsal():
        lock_billing()
        # A run marks the changed months of all customers. That is too slow for an act that concerns
        # many.
        for claims in corrections.claims_touched_by(Change.take_all()):
            claims.filter(invoice__customer__in=customer_ids, stale=False).update(stale=True)
        rows = reckoning.outstanding(on, customer_ids)
        extras, lost = followers.of(rows, on)
        return Coming([*rows, *extras], lost)


def _contract(row: Outstanding) -> tuple[str, int]:
    return row.contract_kind, row.contract_id


def _not_priced(rows: Sequence[Outstanding]) -> set[tuple[str, int]]:
    """The contracts that cannot be priced. They are shown as held, with no amount."""
    return {_contract(row) for row in rows if row.held and not row.held.release_key}


def _change(
    before: Sequence[Outstanding],
    after: Sequence[Outstanding],
    sellers: dict[str, int],
    unknown: Collection[tuple[str, int]],
) -> dict[Key, Decimal]:
    change: dict[Key, Decimal] = defaultdict(Decimal)
    for rows, sign in ((before, -1), (after, 1)):
        for row in rows:
            if _contract(row) not in unknown:
                change[Key(sellers[row.service], row.customer.pk, row.month)] += sign * row.amount
    return change


def _left_held(
    before: Sequence[Outstanding],
    after: Sequence[Outstanding],
    sellers: dict[str, int],
    directly_concerned: Collection[int],
) -> list[LeftHeld]:
    earlier = {(_contract(row), str(row.held)) for row in before}
    found = []
    for contract, row in {_contract(row): row for row in after if row.held}.items():
        is_new = (contract, str(row.held)) not in earlier
        if is_new or row.customer.pk in directly_concerned:
            seller_id = sellers[row.service]
            found.append(LeftHeld(seller_id, row.customer.pk, row.place, str(row.held), is_new))
    return found
