"""Two seeded years of invoices, corrections, payments, reversals, reminders and payouts."""

import random
from collections import Counter
from decimal import Decimal

import pytest
from django.db.models import Sum

from billing.invoicing import drafting
from billing.invoicing.models import Invoice
from billing.money.accounting import checks, reports
from billing.money.accounting.models import Books
from billing.money.dunning import interest, reminders
from billing.money.dunning.checks import debt_faults
from billing.money.dunning.models import LateCharge
from billing.money.dunning.statements import statement_of
from billing.money.payments import payouts
from billing.money.payments.models import Payment
from billing.records.ledger import debts
from billing.records.ledger.accounts import Account
from billing.records.ledger.models import Allocation, Entry, Posting
from portal.office.base.display import admin_url
from tariffs.errors import Refused
from tariffs.late.models import LateTerms
from tariffs.periods import DAY, Days
from tests.billing.money.payments.bank import camt, ocr
from tests.support import world
from tests.support.world import at, bill, day, faults, load, site, spot, use

pytestmark = pytest.mark.usefixtures("installed")


def daily_interest(late, through):
    """Day by day, as the rules say it."""
    versions, total = list(LateTerms.standing()), Decimal(0)
    for on in Days(late.debt.items[0].entry.date, through + DAY).each():
        percent = next(terms.interest_percent for terms in versions if terms.covers(on))
        total += late.lateness.overdue_on(on) * percent / 100 / (366 if on.year == 2024 else 365)
    return total


@pytest.mark.slow
def test_the_ledger_balances_and_every_statement_is_right():
    chance, start = random.Random(7), "2024-11-01"
    sites = [
        site(1, start_date=start, bank_account=world.ACCOUNT, norgespris_from="2025-10-01"),
        site(2, start_date=start, norgespris_from="2025-10-01"),
        site(3, start_date=start),
        world.business(4, start_date=start),
    ]
    proposer, approver = world.staff_user("billing"), world.staff_user("billing")
    cash, paid, number = Counter(), [], 0
    for month in Days(day(start), day("2026-11-01")).months():
        spot(str(month), chance.choice(["0.2", "0.6", "1.9"]))
        for contract in sites:
            use(contract, str(month), chance.randint(2, 4))
            if month.start > day(start) and chance.random() < 0.2:
                use(contract, str(month.plus(-1)), chance.randint(2, 4))
        issued = bill(str(month))
        assert len(issued) == len(sites)
        if chance.random() < 0.2:
            issued[0] = drafting.credit_and_reissue(issued[0], reason="x", on=issued[0].date)
        for offset in (10, 21, 27):
            on = month.stop + offset * DAY
            late = (
                [i for i in Invoice.objects.order_by("pk") if Decimal(world.remaining(i)) > 0]
                if offset > 20
                else issued
            )
            payments = [
                (
                    i,
                    (
                        Decimal(world.remaining(i)) * chance.choice([1, 1, 1, Decimal("0.5"), 2])
                    ).quantize(Decimal("0.01")),
                )
                for i in late
                if Decimal(world.remaining(i)) > 1 and chance.random() < 0.35
            ]
            paid += payments
            if paid and chance.random() < 0.15:
                invoice, amount = paid.pop()
                payments.append((invoice, -amount))
            number += 1
            if payments:
                file = chance.choice([ocr, camt])
                load(file(*((i.kid, amount) for i, amount in payments), on=str(on), number=number))
            for invoice, amount in payments:
                cash[invoice.customer_id] += amount
            list(reminders.remind(at(f"{on} 15:00")))
        try:
            batch = payouts.propose(
                world.seller(), overpayments=True, user=proposer, now=at(str(on))
            )
        except Refused:
            continue
        payouts.approve(batch, user=approver, now=at(str(on)))
        for payout in batch.payouts.all():
            cash[payout.customer_id] -= payout.amount

    assert faults() == []
    assert not Payment.objects.filter(state__in=Payment.WAITING).exists()
    kinds = set(Entry.objects.values_list("kind", flat=True))
    assert kinds == {"invoice", "credit_note", "payment", "reversal", "payout", "fees"}
    for customer in (contract.customer for contract in sites):
        statement = statement_of(customer, day("2026-11-30"))
        late = LateCharge.objects.filter(invoice__customer=customer, charge=None)
        owed = sum(i.total for i in customer.invoices.all()) + sum(
            c.interest + c.fees for c in late
        )
        assert statement.balance == statement.rows[-1].balance == owed - cash[customer.pk]
    assert list(debt_faults(day("2026-11-30"))) == []
    for late in interest.late_debts(debts.load([contract.customer_id for contract in sites])):
        assert late.billed.fees <= 76
        if not any(item.remaining > 0 for item in late.debt.principal):
            charged = late.billed.interest + interest.sum_of(late.waiting).interest
            assert abs(charged - daily_interest(late, day("2026-11-30"))) <= Decimal("0.005")
    scheme = Allocation.objects.filter(credit__kind="norgespris", debt__kind="charges")
    assert all(each.debt.period >= each.credit.period for each in scheme)
    bank = Posting.objects.filter(account=Account.BANK).aggregate(sum=Sum("amount"))["sum"]
    assert bank == sum(cash.values())


def test_the_reports_of_one_month():
    invoice = world.billed(site(), "2026-01")
    world.pay(invoice, "100", on="2026-03-10")
    ages = [
        reports.receivables(world.seller(), day(on))[invoice.customer_id]
        for on in ("2026-02-19", "2026-03-31")
    ]
    assert ages == [[Decimal("377.51"), 0, 0, 0, 0, 0], [0, 0, Decimal("277.51"), 0, 0, 0]]
    clerk, books = world.staff("billing"), Books.objects.get(service="grid")
    world.tool(clerk, books, "settle", account=1571, amount="300", on="20.02.2026", reference="RME")
    page = world.text_of(clerk.get(admin_url(books), {"month": "2026-02"}))
    wanted = (
        "25 % 610.02 152.51",
        "tax owed 0.00 106.09 0.00 106.09",
        "RME 0.00 385.02 −300.00 85.02",
    )
    assert [row for row in wanted if row not in page] == []
    form = {"extension": "csv", "start": "1.2.2026", "stop": "28.2.2026"}
    journal = clerk.post(admin_url(books, "journal"), form).content.decode()
    assert "2700;Output VAT;05.02.2026;invoice;25,00;0,00;152,51" in journal


def test_verify_notices_a_report_that_disagrees(monkeypatch):
    world.billed(site(), "2026-01")
    monkeypatch.setattr(reports, "BILLED", (Entry.Kind.CREDIT_NOTE,))
    assert any("VAT is reported as 0.00, not 152.51" in fault for fault in checks.faults())
