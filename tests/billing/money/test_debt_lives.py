"""Seeded lives of one home's account, in which every debt must stay in line after every act."""

import os
import random
from contextlib import suppress
from decimal import Decimal

import pytest
from django.db.models import Sum

from billing.invoicing.models import Invoice, InvoiceLine
from billing.money.dunning.checks import debt_faults
from billing.money.dunning.demands import Demand, overdue
from billing.money.payments import payouts
from billing.money.payments.models import Payment, Payout
from billing.money.payments.operations import reverse_payment
from billing.records.ledger import debts
from billing.records.ledger.models import Allocation, Entry, Item
from tariffs.errors import Refused
from tariffs.periods import DAY, Month
from tests.billing.money import debt_steps as steps
from tests.support import world

pytestmark = pytest.mark.usefixtures("installed")
PRICES = ("0.30", "0.40", "1.00", "1.10", "3")


class Life:
    def __init__(self, seed):
        self.chance = random.Random(seed)
        columns = self.chance.choice([{}, {"bank_account": world.ACCOUNT}])
        columns |= self.chance.choice([{}, {"norgespris_from": "2026-02-01"}])
        self.contract = steps.home(**columns)
        self.month, self.today = Month.parse("2025-12"), world.day("2026-02-01")
        self.bill()

    def any(self, rows):
        rows = list(rows.order_by("pk"))
        if not rows:
            raise Refused("There is none.")
        return self.chance.choice(rows)

    def bill(self):
        if self.month.plus(1).stop <= self.today:
            self.month = self.month.plus(1)
            world.use(self.contract, str(self.month), 2)
            world.spot(str(self.month), self.chance.choice(PRICES), "NO1")
        world.bill(str(self.month), str(self.today))

    def correct(self):
        month = f"2026-{self.chance.randint(1, self.month.number):02}"
        world.spot(month, self.chance.choice(PRICES), "NO1")

    def credit(self):
        steps.credit(self.any(Invoice.objects.filter(credits=None)), str(self.today))

    def pay(self):
        invoice = self.any(Invoice.objects.all())
        amount = self.chance.choice([max(abs(invoice.total), 1), 100, 900])
        world.pay(invoice, amount, str(self.today - self.chance.choice([0, 0, 20]) * DAY))

    def reverse(self):
        reverse_payment(self.any(Payment.objects.filter(state="placed")), on=self.today)

    def write_off(self):
        steps.write_off(self.any(Invoice.objects.all()), str(self.today))

    def remind(self):
        steps.remind(str(self.today))
        for invoice in overdue(Invoice.objects.all(), self.today - 45 * DAY):
            demand = Demand(invoice, self.today)
            assert demand.overdue < 10 or demand.steps() or self.next_run_clears(demand)

    def next_run_clears(self, demand):
        """Whether nothing is unpaid of it once the next month is billed."""
        with world.rolled_back():
            following = self.month.plus(1)
            world.use(self.contract, str(following), 2)
            world.spot(str(following), "0.40", "NO1")
            on = max(self.today, following.stop)
            world.bill(str(following), str(on))
            return Demand(demand.invoice, on).unpaid <= Decimal("0.05")

    def pay_out(self):
        if steps.pay_out(str(self.today)):
            paid = total(Payment.objects.filter(state="placed"))
            schemes = InvoiceLine.objects.filter(code__in=("norgespris", "stromstotte"))
            owed = -total(schemes.filter(amount__lt=0))
            assert total(Payout.objects.filter(returned=False)) <= paid + owed

    def come_back(self):
        payouts.came_back(self.any(Payout.objects.all()), on=self.today)


def total(rows):
    return rows.aggregate(sum=Sum("amount", default=Decimal(0)))["sum"]


ACTS = {"bill": 6, "correct": 3, "credit": 2, "pay": 3, "remind": 4, "pay_out": 2}
ACTS |= {"reverse": 1, "write_off": 1, "come_back": 1}


@pytest.mark.parametrize("seed", range(33, 33 + int(os.environ.get("DEBT_LIVES", "2"))))
def test_every_debt_is_in_line_after_every_act_and_aligning_again_changes_nothing(seed):
    life, done = Life(seed), []
    for act in life.chance.choices(list(ACTS), list(ACTS.values()), k=40):
        life.today += life.chance.randint(0, 9) * DAY
        done.append(act)
        with suppress(Refused):
            getattr(life, act)()
        assert list(debt_faults(life.today)) == [], done
        before = Entry.objects.count(), Allocation.objects.count()
        debts.align(Item.objects.all(), on=life.today)
        assert (Entry.objects.count(), Allocation.objects.count()) == before, done
    assert world.faults() == []
