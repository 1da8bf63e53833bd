"""`verify --reprice` notices a debt that is out of line, and staff can mend it."""

from contextlib import contextmanager
from decimal import Decimal

import pytest
from django.db import connection

from billing.money.dunning.checks import debt_faults
from billing.money.dunning.models import Overdue
from billing.money.payments import limits, reversals
from billing.money.payments import operations as payments
from billing.money.payments.models import Payment
from billing.records.ledger import debts
from tests.billing.money.debt_steps import credit, home, last_day, loss, pay_out, remind, write_off
from tests.billing.test_database_guarantees import execute
from tests.support import world
from tests.support.world import ACCOUNT, balance, bill, billed, day, pay

pytestmark = pytest.mark.usefixtures("installed")


@pytest.fixture
def january(installed):
    return billed(home(bank_account=ACCOUNT), "2026-01")


@contextmanager
def nothing_follows():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(debts, "align", lambda *_items, **_options: [])
        patch.setattr(reversals, "retrace", lambda *_reversal, **_options: None)
        yield patch


def found():
    return " ".join(" ".join(debt_faults(day("2026-06-15"))).split())


def mend():
    world.tool(world.staff("billing"), Overdue, "mend", _confirmed="1")
    assert (found(), world.faults()) == ("", [])


def shorten():
    last_day("2026-01-15")
    bill("2026-02")


def test_a_credit_beside_an_unpaid_part(january):
    payment = pay(january)
    shorten()
    with nothing_follows():
        payments.reverse_payment(payment, on=day("2026-03-06"))
    assert "A credit is open beside an unpaid part" in found()
    mend()


def test_a_loss_above_what_is_unpaid_is_found_and_its_credit_never_paid(january):
    write_off(january, "2026-02-20")
    with nothing_follows():
        shorten()
    assert "The loss is 377.51 kr, and should be 182.68 kr" in found()
    assert "should be 182.68" in world.tool(world.staff("billing"), Overdue, "mend")
    assert (pay_out("2026-03-06"), found()) == ([], "")


def test_interest_and_a_fee_on_a_debt_that_is_gone(january):
    remind("2026-03-05")
    with nothing_follows():
        credit(january, "2026-03-06")
    assert "Interest and fees are 39.74 kr, and should be 0.00 kr" in found()
    mend()
    assert balance() == "0.00"


def test_a_loss_that_was_paid_out(january):
    write_off(january, "2026-02-20")
    with nothing_follows() as patch:
        patch.setattr(limits, "in_doubt", lambda *_whose: set())
        shorten()
        assert pay_out("2026-03-06") == ["194.83"]
    assert "194.83 kr was paid out of a debt that was written off" in found()
    mend()
    assert (balance(), loss()) == ("194.83", "182.68")


def test_a_payout_above_the_limit(monkeypatch):
    contract = home(bank_account=ACCOUNT, norgespris_from="2026-02-01")
    january = billed(contract, "2026-01", price="0.40")
    twice = [pay(january), pay(january)]
    pay_out("2026-02-21")
    billed(contract, "2026-02")
    for payment in twice:
        payments.reverse_payment(payment, on=day("2026-03-06"))
    assert found() == ""
    monkeypatch.setattr(limits, "in_doubt", lambda *_whose: set())
    assert pay_out("2026-03-06") == ["281.87"]
    assert "36.40 kr more was paid out" in found()


def set_periods(value):
    connection.check_constraints()
    execute(
        f"ALTER TABLE ledger_item DISABLE TRIGGER USER; UPDATE ledger_item SET period = {value}"
    )
    execute("ALTER TABLE ledger_item ENABLE TRIGGER USER")


def test_a_scheme_credit_that_has_met_earlier_rent():
    contract = home(norgespris_from="2026-02-01")
    january = billed(contract, "2026-01")
    february = billed(contract, "2026-02")
    set_periods("NULL")
    remind("2026-02-28")
    set_periods("(SELECT month FROM invoicing_invoice WHERE entry_id = ledger_item.entry_id)")
    assert "281.87 kr is set against a debt that it may not meet" in found()
    mend()
    assert (world.remaining(january), world.remaining(february)) == ("377.51", "-281.87")


def test_something_overdue_that_no_reminder_can_reach():
    customer = home().customer
    reversal = Payment(seller=world.seller(), amount=Decimal(-100), date=day("2026-05-01"))
    payments.take_back(reversal, None, customer, 1920, day("2026-05-01"))
    assert "100.00 kr is overdue, and the customer has no invoice" in found()
