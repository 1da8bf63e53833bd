"""Keeping the posted loss right when a debt changes after it was written off.

A write-off sets the most that is given up. The loss falls if the debt is lowered or paid after all.
"""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from billing.invoicing.models import Invoice
from billing.money.payments.models import Payment, WriteOff
from billing.records.ledger import debts
from billing.records.ledger import operations as ledger
from billing.records.ledger.accounts import Account
from billing.records.ledger.debts import Debt
from billing.records.ledger.models import Entry, Item
from tariffs.grouping import grouped_by
from tariffs.money import ZERO


def decisions(of: Sequence[Debt]) -> dict[int, list[WriteOff]]:
    """By debt, what staff have written off, oldest first."""
    origins = {i.entry_id: debt.origin_id for debt in of for i in debt.items if i.is_loss}
    rows = WriteOff.objects.filter(entry__in=origins, follows=False).select_related("entry")
    by_entry = grouped_by("entry_id", rows)
    found: dict[int, list[WriteOff]] = {debt.origin_id: [] for debt in of}
    for entry_id, origin in origins.items():
        found[origin] += by_entry[entry_id]
    return found


def right_loss(
    debt: Debt, decided: Sequence[WriteOff], coming: Decimal = ZERO, *, extras: Decimal = ZERO
) -> Decimal:
    """The loss that should stand: what was written off, less what is paid or corrected away since.

    It is never more than is unpaid. `coming` is what invoices that are not issued yet will add to
    the debt, and `extras` what they will add to its interest and fees.
    """
    recovered = (
        link.amount
        for link in debt.links
        if link.owed.is_loss and link.credit.entry.kind == Entry.Kind.PAYMENT
    )
    given_up = sum((row.amount for row in decided), ZERO) - sum(recovered, ZERO)
    if decided:
        given_up -= _lessened_since(decided[-1], debt, coming)
    return max(ZERO, min(given_up, debt.open + debt.loss + coming + extras))


def _lessened_since(decision: WriteOff, debt: Debt, coming: Decimal) -> Decimal:
    """How much smaller the debt is than when it was written off."""
    since = [item for item in debt.principal if item.entry_id > decision.entry_id]
    change = sum((item.amount for item in since), coming)
    # What a credit note cancels may be billed anew, so it counts only once an invoice follows.
    while since and not coming and since[-1].entry.kind == Entry.Kind.CREDIT_NOTE:
        since.pop()
    return max(ZERO, -max(change, sum((item.amount for item in since), coming)))


def follow(of: Sequence[Debt], on: date) -> None:
    """Correct the loss of debts that have changed.

    A write-off is no payment. So when a debt is lowered, its loss is reduced first, and only the
    rest becomes a credit for the customer.
    """
    decided = decisions(of)
    for debt in of:
        rows = decided[debt.origin_id]
        if rows and (change := right_loss(debt, rows) - debt.loss):
            lost = post(debt, rows[-1].invoice, change, on=on)
            if change > 0:
                _recover_from_earlier_payments(debt, lost, rows[-1].invoice, on)
            else:
                _open_again(debt, lost, on)


def _open_again(debt: Debt, taken_back: Item, on: date) -> None:
    """Open what was written off, as far as the loss has shrunk and no credit is left to meet that.

    The credit has then met an unpaid part of the debt, and the customer still owes that much.
    """
    credit = -sum((min(item.remaining, ZERO) for item in debt.items), ZERO)
    for link in reversed(debt.links.copy()):
        amount = min(taken_back.remaining - credit, link.amount)
        if amount > 0 and link.credit.is_loss and not link.owed.is_loss:
            debt.undo(link, amount, on)
            debt.allocate(link.credit, taken_back, amount, taken_back.entry.date)


def _recover_from_earlier_payments(debt: Debt, lost: Item, invoice: Invoice, on: date) -> None:
    """Reduce a loss that has just grown, by unused money that was paid for the same debt."""
    documents = {item.entry_id for item in debt.principal}
    paid = Payment.objects.filter(invoice__entry__in=documents, state=Payment.State.PLACED)
    unused = Item.objects.filter(entry__in=paid.values("entry"), remaining__lt=0).order_by("pk")
    not_lost, left = max(debt.open, ZERO), -lost.amount
    for payment in unused.select_related("entry"):
        spare = max(ZERO, -payment.remaining - not_lost)
        not_lost = max(ZERO, not_lost + payment.remaining)
        if amount := min(spare, left):
            owed = post(debt, invoice, -amount, on=on)
            debt.allocate(payment, owed, amount, owed.entry.date)
            left -= amount


def give_up(debt: Debt, invoice: Invoice, items: Sequence[Item], *, reason: str, on: date) -> None:
    """Post these open items of the debt as a loss."""
    amount = sum((item.remaining for item in items), ZERO)
    loss = post(debt, invoice, amount, on=on, reason=reason, follows=False)
    for item in items:
        debt.allocate(loss, item, item.remaining, loss.entry.date)
    debt.save()


def recover(invoice: Invoice, paid: Decimal, on: date) -> None:
    """Reverse as much of the invoice's loss as a payment covers, so that it has a debt to pay."""
    billed = Item.objects.filter(entry=invoice.entry_id, amount__gt=0)
    lost = Item.objects.filter(customer=invoice.customer_id, entry__kind=Entry.Kind.WRITE_OFF)
    origins = set(lost.filter(origin__in=billed.values("origin")).values_list("origin", flat=True))
    if not origins:
        return
    items = ledger.lock_open_items(invoice.seller_id, [invoice.customer_id])[invoice.customer_id]
    # The KID of a credited invoice pays its re-issue.
    anew = origins if Invoice.objects.filter(credits=invoice).exists() else ()
    first = (i for i in items if i.document_id == invoice.entry_id or i.origin_id in anew)
    paid -= sum((max(item.remaining, ZERO) for item in first), ZERO)
    for debt in debts.load([invoice.customer_id], origins):
        if (amount := min(paid, debt.loss)) > 0:
            post(debt, invoice, -amount, on=on)
            paid -= amount


def post(
    debt: Debt,
    invoice: Invoice,
    amount: Decimal,
    *,
    on: date,
    reason: str = "",
    follows: bool = True,
) -> Item:
    """Post a change in a debt's loss. A negative amount reduces it.

    The caller must allocate the item that is returned.
    """
    entry = debt.new_entry(Entry.Kind.WRITE_OFF, str(invoice.number), on)
    booking = ledger.Booking(entry).post(Account.LOSSES, amount)
    belongs = ledger.Belonging(debt.origin_id, debt.period, invoice.entry_id)
    ledger.book([booking.owe(Item.Kind.CHARGES, -amount, belongs=belongs)])
    WriteOff.objects.create(
        invoice=invoice, amount=amount, reason=reason[:200], entry=entry, follows=follows
    )
    debt.items += booking.items
    return booking.items[0]
