"""Proof that the reports agree with the ledger, and the ledger with the documents."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from django.db.models import Max, Sum

from billing.invoicing.billers import ACCOUNT_OF_CODE
from billing.invoicing.models import Invoice, InvoiceLine
from billing.money.accounting import reports
from billing.money.payments.models import Payment
from billing.records.customers.models import Seller
from billing.records.ledger.accounts import Account
from billing.records.ledger.models import Entry
from tariffs.money import ZERO
from tariffs.periods import DAY, Days, Month

EVER = Days(date(1900, 1, 1), date(2200, 1, 1))


def faults() -> Iterator[str]:
    for seller in Seller.objects.all():
        for name, reported, expected in _comparisons(seller):
            if reported != expected:
                yield f"{seller.service}: {name} is reported as {reported}, not {expected}."


def _comparisons(seller: Seller) -> Iterator[tuple[str, Decimal, Decimal]]:
    nothing, moved = reports.Movement(ZERO, ZERO, ZERO), reports.movements(seller, EVER)
    lines = InvoiceLine.objects.filter(invoice__seller=seller).order_by()
    by_code = dict(lines.values_list("code").annotate(Sum("amount")))
    for account in (Account.SALES, *ACCOUNT_OF_CODE.values()):
        own = [
            a for code, a in by_code.items() if ACCOUNT_OF_CODE.get(code, Account.SALES) == account
        ]
        yield f"what is billed on {account}", -moved.get(account, nothing).billed, sum(own, ZERO)

    vat = reports.vat_by_rate(seller, EVER)
    for rate, basis in lines.values_list("vat_percent").annotate(Sum("amount")):
        yield f"the basis for VAT at {rate}", vat.get(rate, (ZERO, ZERO))[0], basis
    invoiced = Invoice.objects.filter(seller=seller).aggregate(vat=Sum("vat", default=ZERO))["vat"]
    yield "VAT", sum((amount for _basis, amount in vat.values()), ZERO), invoiced

    last = Entry.objects.filter(seller=seller).aggregate(day=Max("date"))["day"] or EVER.last
    for day in (Month.of(last).plus(-1).days.last, EVER.last):
        aged = sum((sum(row, ZERO) for row in reports.receivables(seller, day).values()), ZERO)
        owed = reports.postings(seller, Days(EVER.start, day + DAY))
        posted = owed.filter(account=Account.RECEIVABLES).aggregate(sum=Sum("amount", default=ZERO))
        yield f"the receivables on {day}", aged, posted["sum"]

    waiting = Payment.objects.filter(seller=seller, state=Payment.State.UNMATCHED)
    unplaced = waiting.aggregate(sum=Sum("amount", default=ZERO))["sum"]
    yield "what is not yet placed", -moved.get(Account.UNMATCHED, nothing).closing, unplaced

    journal: dict[int, Decimal] = {}
    for row in reports.journal(seller, EVER, by_day=True):
        journal[row.account] = journal.get(row.account, ZERO) + row.amount
    for key, movement in moved.items():
        yield f"the journal for {key}", journal.get(key, ZERO), movement.closing
