"""A reversed payment never counted, and only what was paid out of it is owed back."""

import pytest

from billing.money.dunning import checks
from billing.money.dunning.statements import statement_of
from billing.money.payments import payouts, reversals
from billing.money.payments.models import Payout
from billing.money.payments.operations import reverse_payment
from tests.billing.money.debt_steps import (
    credit,
    home,
    interest_and_fees,
    last_day,
    loss,
    pay_out,
    reissue,
    remind,
    write_off,
)
from tests.support import world
from tests.support.world import ACCOUNT, balance, bill, billed, day, pay, remaining

pytestmark = pytest.mark.usefixtures("sound_books")


@pytest.fixture
def contract(installed):
    return home(bank_account=ACCOUNT)


@pytest.fixture
def january(contract):
    return billed(contract, "2026-01")


def refund_half_of_january():
    last_day("2026-01-15")
    bill("2026-02")
    assert pay_out("2026-03-05") == ["194.83"]


def test_a_payout_from_a_written_off_debt_is_owed_back_and_is_no_loss(january):
    write_off(january, "2026-02-20")
    payment = pay(january, on="2026-02-20")
    refund_half_of_january()
    reverse_payment(payment, on=day("2026-03-10"))
    assert (balance(), loss()) == ("194.83", "182.68")
    # 194.83 for 14 days is 0.90.
    assert remind("2026-03-24") == [(1, "reminder", "233.73")]


def test_a_month_that_is_not_owed_never_becomes_a_loss(contract, january):
    pay(january)
    february = billed(contract, "2026-02")
    write_off(february, "2026-03-20")
    payment = pay(february, on="2026-03-20")
    last_day("2026-01-31")
    credit(february, "2026-03-20")
    bill("2026-03")
    assert pay_out("2026-04-05") == ["378.37"]
    reverse_payment(payment, on=day("2026-04-06"))
    assert (balance(), loss()) == ("378.37", "0.00")


def test_what_was_paid_out_bears_interest_from_the_reversal(january):
    payment = pay(january)
    refund_half_of_january()
    reverse_payment(payment, on=day("2026-04-10"))
    remind("2026-04-11")
    # 182.68 for 51 days is 3.06, and 194.83 for one day is 0.06.
    assert interest_and_fees() == ("3.12", "38.00")


def test_nothing_is_owed_back_once_the_payout_has_come_back(january):
    payment = pay(january)
    refund_half_of_january()
    reverse_payment(payment, on=day("2026-03-10"))
    payouts.came_back(Payout.objects.get(), on=day("2026-03-11"))
    assert (balance(), remaining(january), pay_out("2026-03-12")) == ("182.68", "182.68", [])
    assert statement_of(january.customer, day("2026-03-12")).rows[-1].text.startswith("Payout ret")


def spend_februarys_payment_on_january(contract, *, by_credit_note):
    february = billed(contract, "2026-02")
    payment = pay(february, on="2026-03-10")
    last_day("2026-01-31")
    if by_credit_note:
        credit(february, "2026-03-10")
    bill("2026-03")
    remind("2026-04-05")
    return february, payment


@pytest.mark.parametrize("by_credit_note", [True, False])
def test_the_debt_that_a_credit_had_met_is_chased_and_not_the_month_that_fell_away(
    contract, january, by_credit_note
):
    february, payment = spend_februarys_payment_on_january(contract, by_credit_note=by_credit_note)
    assert remaining(january) == "0.00"
    reverse_payment(payment, on=day("2026-04-10"))
    assert (remaining(january), remaining(february)) == ("377.51", "0.00")
    # 377.51 for 51 days is 6.33.
    assert remind("2026-04-11") == [(1, "reminder", "421.84")]


def test_verify_finds_a_credit_that_stayed_spent_and_staff_can_mend_it(
    contract, january, monkeypatch
):
    february, payment = spend_februarys_payment_on_january(contract, by_credit_note=False)
    with monkeypatch.context() as patch:
        patch.setattr(reversals, "retrace", lambda *_args, **_kwargs: None)
        reverse_payment(payment, on=day("2026-04-10"))
    assert "open after a reversal" in " ".join(checks.debt_faults(day("2026-04-11")))
    checks.mend([world.seller().pk], on=day("2026-04-11"))
    assert (remaining(january), remaining(february)) == ("377.51", "0.00")


def test_a_correction_of_a_reissue_goes_back_to_it(january):
    payment = pay(january)
    new = reissue(january, "2026-02-20")
    refund_half_of_january()
    reverse_payment(payment, on=day("2026-03-10"))
    assert (remaining(january), remaining(new), balance()) == ("0.00", "182.68", "377.51")


def test_a_second_payment_with_the_same_kid_takes_the_place_of_the_reversed_one(contract, january):
    february = billed(contract, "2026-02")
    first = pay(january, on="2026-03-06")
    pay(january, on="2026-03-06")
    reverse_payment(first, on=day("2026-03-10"))
    assert (remaining(january), remaining(february)) == ("0.00", "378.37")


def test_a_credit_that_was_paid_out_before_the_payment_stays_the_customers(installed):
    billed(home(bank_account=ACCOUNT, norgespris_from="2026-01-01"), "2026-01")
    assert pay_out("2026-02-06") == ["353.47"]
    last_day("2026-01-31", norgespris_from="2026-01-01")
    world.spot("2026-01", "0.40", "NO1")
    (correction,) = bill("2026-02")
    reverse_payment(pay(correction), on=day("2026-03-20"))
    assert (remaining(correction), balance()) == ("1116.00", "1116.00")
