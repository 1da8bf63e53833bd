"""Matching a bank file's payments to invoices by account and KID. Staff settle doubtful ones."""

import hashlib
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from decimal import Decimal
from typing import NamedTuple

from django.db import transaction
from django.db.models import Q
from django.utils.translation import gettext as _

from billing.invoicing.models import Invoice
from billing.money.payments import operations
from billing.money.payments.models import BankFile, Payment
from billing.records.customers.models import Customer, Seller
from billing.records.ledger.accounts import Account
from billing.records.ledger.models import Item
from tariffs.core.locks import lock_named
from tariffs.errors import Refused

# Two formats may date one payment by different days.
DATES_MAY_DIFFER = timedelta(days=3)
MOST_SUGGESTED = 8
State = Payment.State


class Transaction(NamedTuple):
    account: str
    date: date
    # Negative for a reversal.
    amount: Decimal
    kid: str = ""
    reference: str = ""
    payer: str = ""
    text: str = ""
    currency: str = "NOK"


@transaction.atomic
def take_in(
    transactions: Sequence[Transaction], *, name: str, format: str, identity: str
) -> tuple[Counter[str], Counter[str]]:
    """Store and match a bank file's transactions. `identity` is the file's own ID.

    Returns two counts: the transactions by new and same, and the new ones by their state.
    """
    lock_named("bank files")
    said = [(t.account, str(t.date), f"{t.amount:.2f}", t.kid, t.reference) for t in transactions]
    digest = hashlib.sha256(repr((format, identity, said)).encode()).hexdigest()
    file, new = BankFile.objects.get_or_create(
        digest=digest, defaults={"name": name[:255], "format": format}
    )
    if not new:
        return Counter(same=len(transactions)), Counter()
    sellers = {seller.bank_account: seller for seller in Seller.objects.all()}
    states: Counter[str] = Counter()
    paired: set[int] = set()
    # Take reversals last, since the payment that one reverses may come later in the file.
    for each in sorted(transactions, key=lambda each: each.amount < 0):
        payment = Payment(file=file, **each._asdict())
        payment.seller = sellers.get(each.account) if each.currency == "NOK" else None
        payment.looks_like = _look_alike(payment, file, paired)
        if payment.looks_like:
            paired.add(payment.looks_like.pk)
            payment.state = State.DOUBTFUL
            payment.save()
        else:
            _match(payment)
        states[payment.state] += 1
    return Counter(new=len(transactions)), states


@transaction.atomic
def accept_as_new(payment: Payment) -> None:
    payment = Payment.objects.select_for_update().get(pk=payment.pk)
    if payment.state != State.DOUBTFUL:
        raise Refused(_("That can no longer be done."))
    _match(payment)


def _look_alike(payment: Payment, file: BankFile, paired: set[int]) -> Payment | None:
    """An earlier payment that this one may repeat, from another file or entered by hand.

    Two alike in one file are both real, since the bank's own total includes both.
    """
    near = (payment.date - DATES_MAY_DIFFER, payment.date + DATES_MAY_DIFFER)
    alike = Payment.objects.filter(
        date__range=near, amount=payment.amount, account=payment.account, kid=payment.kid
    )
    alike = alike.exclude(file=file).exclude(
        state__in=(State.DOUBTFUL, State.DISMISSED), looks_like__isnull=False
    )
    for other in alike.select_related("file").order_by("pk"):
        same_format = other.file is not None and other.file.format == file.format
        if other.pk not in paired and (other.date == payment.date or not same_format):
            return other
    return None


def _match(payment: Payment) -> None:
    known = payment.seller is not None and payment.kid
    invoice = (
        Invoice.objects.filter(seller=payment.seller, kid=payment.kid).first() if known else None
    )
    if invoice and payment.amount > 0:
        operations.credit_customer(
            payment, invoice.customer, invoice, against=Account.BANK, on=payment.date
        )
        return
    # A reversal does not name its original. Any with this KID and amount has the same effect.
    placed = Payment.objects.filter(invoice=invoice, amount=-payment.amount, state=State.PLACED)
    original = placed.filter(date__lte=payment.date).order_by("pk").last() if invoice else None
    if invoice and original:
        operations.take_back(payment, original, invoice.customer, Account.BANK, payment.date)
    else:
        operations.post_as_unmatched(payment)


def suggestions(payment: Payment, sellers: Sequence[int]) -> list[tuple[Invoice, str]]:
    """Invoices that an unmatched payment may be for, each with the reason."""
    found: dict[Invoice, str] = {}
    own = [payment.seller_id] if payment.seller_id else sellers
    for reason, clue in _clues(payment, own):
        for invoice in Invoice.objects.filter(clue, seller__in=own).order_by("-pk")[
            :MOST_SUGGESTED
        ]:
            found.setdefault(invoice, reason)
    return list(found.items())[:MOST_SUGGESTED]


def _clues(payment: Payment, sellers: Sequence[int]) -> Iterator[tuple[str, Q]]:
    numbers = re.findall(r"[0-9]+", f"{payment.kid} {payment.text}")[:20]
    debts = Item.objects.filter(seller__in=sellers, remaining__gt=0)
    yield _("Its KID is given."), Q(kid__in=numbers)
    yield _("Its number is given."), Q(number__in=[int(n) for n in numbers if len(n) < 10])
    kid = payment.kid
    slips = [f"{kid[:at]}{digit}{kid[at + 1 :]}" for at in range(len(kid)) for digit in range(10)]
    slips += [kid[:at] + kid[at + 1] + kid[at] + kid[at + 2 :] for at in range(len(kid) - 1)]
    yield _("Its KID is nearly the same."), Q(kid__in=slips, entry__in=debts.values("entry"))
    named = Q(number__in=numbers) | (Q(name__iexact=payment.payer) if payment.payer else Q())
    theirs = debts.filter(customer__in=list(Customer.objects.filter(named)[:20]))
    yield _("The customer is named."), Q(entry__in=theirs.values("entry"))
    yield (
        _("The amount is the same."),
        Q(total=abs(payment.amount), entry__in=debts.values("entry")),
    )
