"""Finding debts whose interest, fees, loss or set-off is wrong, and mending them on request."""

from collections.abc import Collection, Iterator
from contextlib import suppress
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.db import transaction
from django.db.models import F, Q
from django.utils.translation import gettext as _

from billing.money.dunning import interest
from billing.money.dunning.interest import LateDebt
from billing.money.dunning.models import LateCharge
from billing.money.payments import limits, losses, reversals
from billing.records.ledger import debts
from billing.records.ledger.models import SCHEME_KINDS, Allocation, Entry, Item
from tariffs.core.locks import lock_billing
from tariffs.errors import Held
from tariffs.formats import kroner
from tariffs.money import ZERO

DEBTS_AT_A_TIME = 500


class Fault(NamedTuple):
    origin: Entry
    text: str


def debt_faults(on: date) -> Iterator[str]:
    """What `verify --reprice` reports of debts and payouts. It writes nothing."""
    for origin, text in (*out_of_line(), *_payouts_above_the_limit(), *_never_chased(on)):
        yield f"{origin.seller.service}, {origin}, {origin.customer}: {text}"


def out_of_line(sellers: Collection[int] | None = None) -> Iterator[Fault]:
    for late in _eventful_debts(sellers):
        for text in _faults_of(late):
            yield Fault(Entry.objects.get(pk=late.debt.origin_id), text)
    for _reversal, item in reversals.not_retraced():
        if sellers is None or item.seller_id in sellers:
            text = _("It is open after a reversal, while its own credit is spent elsewhere.")
            yield Fault(item.entry, text)


@transaction.atomic
def mend(sellers: Collection[int], *, on: date) -> None:
    """Post the interest, fees and loss that each faulty debt should have.

    Nothing is paid out or invoiced.
    """
    lock_billing()
    for reversal, item in list(reversals.not_retraced()):
        if item.seller_id in sellers:
            reversals.retrace(reversal, on=on)
    for late in [late for late in _eventful_debts(sellers) if any(_faults_of(late))]:
        debt = late.debt
        if amount := _loss_paid_out(late):
            invoice = late.write_offs[-1].invoice
            losses.post(debt, invoice, -amount, on=on, follows=False)
        debts.align(debt.items, on=on, even_plain=True)


def _eventful_debts(sellers: Collection[int] | None) -> Iterator[LateDebt]:
    """The debts that can be wrong: those that are more than one invoice and its payment."""
    early = Allocation.objects.filter(
        credit__kind__in=SCHEME_KINDS, debt__period__lt=F("credit__period")
    )
    items = Item.objects.filter(
        ~Q(origin=F("entry"))
        | Q(origin__in=LateCharge.objects.values("origin"))
        | Q(pk__in=early.values("debt")),
        origin__isnull=False,
    )
    if sellers is not None:
        items = items.filter(seller__in=sellers)
    found = sorted(set(items.values_list("customer", "origin")))
    for start in range(0, len(found), DEBTS_AT_A_TIME):
        customers, origins = zip(*found[start : start + DEBTS_AT_A_TIME], strict=True)
        yield from interest.late_debts(debts.load(set(customers), origins))


def _faults_of(late: LateDebt) -> Iterator[str]:
    debt = late.debt
    credits = [item for item in debt.items if item.remaining < 0]
    if any(c.may_meet(item) for c in credits for item in debt.items if item.remaining > 0):
        yield _("A credit is open beside an unpaid part of the same debt.")
    if debt.loss != (loss := losses.right_loss(debt, late.write_offs)):
        yield _("The loss is %(posted)s, and should be %(right)s.") % _both(debt.loss, loss)
    if forbidden := sum((link.amount for link in debt.forbidden_links()), ZERO):
        text = _("%(amount)s is set against a debt that it may not meet.")
        yield text % {"amount": kroner(forbidden)}
    if amount := _loss_paid_out(late):
        text = _("%(amount)s was paid out of a debt that was written off, and is owed back.")
        yield text % {"amount": kroner(amount)}
    with suppress(Held):
        waiting = interest.sum_of(late.waiting).interest
        posted = sum(late.billed, waiting)
        right = sum(late.right(), min(waiting, late.right_to_wait()) if waiting else ZERO)
        if abs(posted - right) > interest.ROUNDING:
            text = _("Interest and fees are %(posted)s, and should be %(right)s.")
            yield text % _both(posted, right)


def _both(posted: Decimal, right: Decimal) -> dict[str, str]:
    return {"posted": kroner(posted), "right": kroner(right)}


def _loss_paid_out(late: LateDebt) -> Decimal:
    """What was paid out of the debt while it had a loss, if staff have decided nothing since."""
    if not late.write_offs:
        return ZERO
    debt, total = late.debt, ZERO
    for link in debt.links:
        payout = link.owed.entry
        if payout.kind == Entry.Kind.PAYOUT and payout.pk > late.write_offs[-1].entry_id:
            loss = -sum(
                (i.amount for i in debt.items if i.is_loss and i.entry_id < payout.pk), ZERO
            )
            total += min(link.amount, loss)
    return min(total, debt.loss)


def _payouts_above_the_limit() -> Iterator[Fault]:
    """Payouts that exceeded `limits.room`, where the excess is not repaid or written off since."""
    entries = Entry.objects.order_by("pk")
    doubtful = entries.filter(kind__in=(Entry.Kind.REVERSAL, Entry.Kind.WRITE_OFF))
    owing = Item.objects.filter(remaining__gt=0)
    payouts = entries.filter(
        Q(customer__in=doubtful.values("customer")) | Q(customer__in=owing.values("customer")),
        kind=Entry.Kind.PAYOUT,
        items__amount__gt=0,
    )
    latest = {(payout.seller_id, payout.customer_id or 0): payout for payout in payouts}
    for (seller, customer), payout in latest.items():
        excess = -limits.room(seller, [customer], through_entry=payout.pk)[customer]
        if excess <= 0:
            continue
        excess = min(excess, -limits.room(seller, [customer])[customer])
        since = entries.filter(seller=seller, customer=customer, pk__gt=payout.pk)
        if excess > 0 and not since.filter(writeoff__follows=False).exists():
            text = _("%(amount)s more was paid out than the customer had paid or was owed.")
            yield Fault(payout, text % {"amount": kroner(excess)})


def _never_chased(on: date) -> Iterator[Fault]:
    items = Item.objects.filter(remaining__gt=0, due_date__lt=on, document=None)
    for item in items.select_related("entry"):
        text = _("%(amount)s is overdue, and the customer has no invoice to be reminded of.")
        yield Fault(item.entry, text % {"amount": kroner(item.remaining)})
