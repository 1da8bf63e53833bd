"""Paying credits out: one member of staff proposes, and another approves."""

from collections.abc import Collection
from datetime import date, datetime
from decimal import Decimal

from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from billing.invoicing import reckoning, reissues
from billing.invoicing.models import Invoice
from billing.money.payments import limits, pain
from billing.money.payments.models import Payout, PayoutBatch
from billing.records.bulk import copy_rows
from billing.records.customers.models import Customer, Seller, User
from billing.records.ledger import debts
from billing.records.ledger import operations as ledger
from billing.records.ledger.accounts import Account
from billing.records.ledger.models import Entry, Item
from tariffs.core.locks import lock_billing
from tariffs.errors import Refused
from tariffs.money import ZERO
from tariffs.periods import oslo_date


@transaction.atomic
def propose(seller: Seller, *, overpayments: bool, user: User, now: datetime) -> PayoutBatch:
    """Make a batch of payouts for someone else to approve.

    Credits are first set against the debts that they may pay. A customer with no bank account keeps
    the credit for later invoices.
    """
    lock_billing()
    if _proposals(seller).exists():
        raise Refused(_("A proposal is waiting already. Approve or discard it first."))
    payouts = _payable(seller, overpayments, oslo_date(now))
    if not payouts:
        raise Refused(_("Nothing is waiting."))
    return _batch(seller, payouts, user, now)


@transaction.atomic
def approve(batch: PayoutBatch, *, user: User, now: datetime) -> int:
    """Post the payouts and write their file. Returns how many had changed, and were left out."""
    lock_billing()
    batch = _proposed(batch)
    if user.pk == batch.proposed_by_id:
        raise Refused(_("Another member of staff must approve what you have proposed."))
    return _pay(batch, user, now)


@transaction.atomic
def pay_out(seller: Seller, *, overpayments: bool, now: datetime) -> PayoutBatch | None:
    """Pay every credit that may be paid, due or not, with no second person. None if there is none.

    It takes the place of a proposal that is waiting.
    """
    lock_billing()
    payouts = _payable(seller, overpayments, oslo_date(now))
    if not payouts:
        return None
    _proposals(seller).update(state=PayoutBatch.State.DISCARDED)
    batch = _batch(seller, payouts, None, now)
    _pay(batch, None, now)
    return batch


@transaction.atomic
def discard(batch: PayoutBatch) -> None:
    batch = _proposed(batch)
    batch.state = PayoutBatch.State.DISCARDED
    batch.save()


@transaction.atomic
def came_back(payout: Payout, *, on: date) -> None:
    """Open the credit again, for a payout that the bank could not make."""
    lock_billing(shared=True)
    payout = Payout.objects.select_for_update(of=("self",)).get(pk=payout.pk)
    if payout.returned or payout.entry is None:
        raise Refused(_("That can no longer be done."))
    seller_id, customer_id = payout.batch.seller_id, payout.customer_id
    items = ledger.lock_open_items(seller_id, [customer_id])[customer_id]
    paid, booking = list(payout.entry.items.all()), _booking(payout, -payout.amount, on)
    credits = ledger.undo_allocations(paid, on=on)
    ledger.book([booking])
    # The payment behind the credit may have been reversed since.
    owed_back = [item for item in items if item.entry.kind == Entry.Kind.REVERSAL]
    money = [item for item in credits if item.kind == Item.Kind.PAYMENT]
    copy_rows(ledger.set_off(booking.items, paid, on=on) + ledger.set_off(money, owed_back, on=on))
    debts.align([*credits, *owed_back], on=on)
    payout.returned = True
    payout.save()


def _proposals(seller: Seller) -> QuerySet[PayoutBatch]:
    return PayoutBatch.objects.filter(seller=seller, state=PayoutBatch.State.PROPOSED)


def _payable(seller: Seller, overpayments: bool, on: date) -> list[Payout]:
    credited = Item.objects.filter(seller=seller, remaining__lt=0).values("customer")
    accounts = dict(
        Customer.objects.filter(pk__in=credited)
        .exclude(bank_account="")
        .values_list("pk", "bank_account")
    )
    # Release 1.0 could leave a credit on a debt that was written off. It must reduce the loss
    # before anything is paid out.
    lost = Item.objects.filter(seller=seller, entry__kind=Entry.Kind.WRITE_OFF).values("origin")
    own = Item.objects.filter(seller=seller, customer__in=accounts)
    debts.align(own.filter(remaining__lt=0, origin__in=lost), on=on)
    reserved = reissues.reserved(seller.pk, accounts)
    ledger.apply_credits(seller.pk, accounts, on=on, reserved=reserved)
    payouts = []
    for key, (items, most) in _credits(seller.pk, accounts, on).items():
        credits = [item for item in items if overpayments or not item.is_overpayment]
        if (amount := min(_owed(credits), most)) > 0:
            payouts.append(
                Payout(
                    customer_id=key,
                    account=accounts[key],
                    amount=amount,
                    due_date=min(item.due_date for item in credits),
                    item_ids=[item.pk for item in credits],
                )
            )
    return payouts


def _credits(
    seller_id: int, customers: Collection[int], on: date
) -> dict[int, tuple[list[Item], Decimal]]:
    """Each customer's free credits, and the most that may be paid of them."""
    unbacked = reissues.unbacked(seller_id, customers)
    reserved = reissues.reserved(seller_id, customers)
    room = limits.room(seller_id, limits.in_doubt(seller_id, customers), unbacked=unbacked)
    free = ledger.free_items(seller_id, customers, reserved)
    _keep_back(free, reckoning.coming_rises(seller_id, customers, on))
    found = {}
    for key, items in free.items():
        credits = [item for item in items if item.remaining < 0]
        found[key] = credits, room.get(key, _owed(credits))
    return found


def _keep_back(free: dict[int, list[Item]], rises: dict[reckoning.BilledMonth, Decimal]) -> None:
    """Count as used the part of each month's credit that the next run takes back."""
    credits = [item for items in free.values() for item in items if item.remaining < 0 and rises]
    invoices = Invoice.objects.filter(entry__in=[item.entry_id for item in credits])
    rows = invoices.values_list("entry", "contract_kind", "contract_id")
    contracts = {entry: (kind, key) for entry, kind, key in rows}
    for item in credits:
        if item.entry_id in contracts and item.period:
            kind, key = contracts[item.entry_id]
            month = reckoning.BilledMonth(kind, key, item.period)
            if kept := min(rises.get(month, ZERO), -item.remaining):
                item.remaining += kept
                rises[month] -= kept


def _batch(seller: Seller, payouts: list[Payout], user: User | None, now: datetime) -> PayoutBatch:
    batch = PayoutBatch.objects.create(seller=seller, proposed_at=now, proposed_by=user)
    for payout in payouts:
        payout.batch = batch
    Payout.objects.bulk_create(payouts, batch_size=2000)
    return batch


def _pay(batch: PayoutBatch, user: User | None, now: datetime) -> int:
    today = oslo_date(now)
    proposed = list(batch.payouts.select_related("customer").order_by("pk"))
    free = _credits(batch.seller_id, [payout.customer_id for payout in proposed], today)
    paid = []
    for payout in proposed:
        items, most = free[payout.customer_id]
        credits = [item for item in items if item.pk in payout.item_ids]
        amount = min(_owed(credits), most)
        if (amount, payout.customer.bank_account) == (payout.amount, payout.account):
            booking = _booking(payout, payout.amount, today)
            paid.append((payout, booking, credits))
    if not paid:
        raise Refused(
            _("Every amount or account has changed since. Discard it, and propose again.")
        )
    ledger.book([booking for _payout, booking, _credits in paid])
    allocations = []
    for payout, booking, credits in paid:
        payout.entry = booking.entry
        allocations += ledger.set_off(credits, booking.items, on=today)
    copy_rows(allocations)
    payouts = [payout for payout, _booking, _credits in paid]
    Payout.objects.bulk_update(payouts, ["entry"], batch_size=1000)
    batch.state, batch.approved_by = PayoutBatch.State.APPROVED, user
    batch.pain = pain.render(batch, payouts, now)
    batch.save()
    return len(proposed) - len(paid)


def _owed(credits: list[Item]) -> Decimal:
    return -sum((item.remaining for item in credits), ZERO)


def _booking(payout: Payout, amount: Decimal, on: date) -> ledger.Booking:
    entry = Entry(seller_id=payout.batch.seller_id, customer_id=payout.customer_id, date=on)
    entry.kind, entry.reference = Entry.Kind.PAYOUT, str(payout.pk)
    return ledger.Booking(entry).post(Account.BANK, -amount).owe(Item.Kind.PAYMENT, amount)


def _proposed(batch: PayoutBatch) -> PayoutBatch:
    current = PayoutBatch.objects.select_for_update().get(pk=batch.pk)
    if current.state != PayoutBatch.State.PROPOSED:
        raise Refused(_("That can no longer be done."))
    return current
