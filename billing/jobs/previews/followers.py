"""How a debt's interest, fees and loss will follow the invoices that are coming."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal

from django.db.models import Q

from billing.invoicing import reckoning
from billing.invoicing.models import Invoice
from billing.invoicing.reckoning import Outstanding
from billing.money.dunning import interest
from billing.money.dunning.interest import LateDebt
from billing.money.payments import losses
from billing.records.ledger import debts
from billing.records.ledger.models import Entry, Item
from tariffs.errors import Held
from tariffs.money import ZERO
from tariffs.periods import Month


def of(rows: Sequence[Outstanding], on: date) -> tuple[list[Outstanding], list[Outstanding]]:
    """The changes in interest and fees, and those in what is written off."""
    by_contract = {(row.contract_kind, row.contract_id): row for row in rows if row.amount}
    eventful = Item.objects.filter(
        Q(entry__kind=Entry.Kind.WRITE_OFF)
        | Q(entry__kind=Entry.Kind.FEES)
        | Q(kind=Item.Kind.FEES),
        customer__in={row.customer.pk for row in by_contract.values()},
        origin__isnull=False,
    )
    whose = dict(eventful.values_list("origin", "customer"))
    first = {each.entry_id: each for each in Invoice.objects.filter(entry__in=whose)}
    coming: dict[tuple[str, int], dict[int, Decimal]] = {}
    extras, lost = [], []
    for late in interest.late_debts(debts.load(set(whose.values()), whose)):
        debt, invoice = late.debt, first.get(late.debt.origin_id)
        if (
            invoice is None
            or (key := (invoice.contract_kind, invoice.contract_id)) not in by_contract
        ):
            continue
        if key not in coming:
            coming[key] = reckoning.coming_by_debt(invoice, on)
        if not (amount := coming[key].get(debt.origin_id)):
            continue
        row, change = by_contract[key]._replace(held=None), _change_in_extras(late, amount, on)
        # Where they are written off, they stand with the loss that they offset.
        month = Month.of(debt.period) if debt.period and late.write_offs else None
        extras.append(row._replace(month=month, amount=change))
        if late.write_offs:
            loss = losses.right_loss(debt, late.write_offs, amount, extras=change)
            lost.append(row._replace(month=month, amount=loss - debt.loss))
    return extras, lost


def _change_in_extras(late: LateDebt, amount: Decimal, on: date) -> Decimal:
    """What is given back or charged again, were the debt changed by this amount today."""
    entry = Entry(kind=Entry.Kind.INVOICE, date=on)
    item = Item(entry=entry, kind=Item.Kind.CHARGES, amount=amount, remaining=amount, due_date=on)
    changed = replace(late, debt=replace(late.debt, items=[*late.debt.items, item]))
    try:
        return sum(changed.right(), ZERO) - sum(late.billed, ZERO)
    except Held:
        return ZERO
