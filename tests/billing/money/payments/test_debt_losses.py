"""Write-offs and payouts follow the debt."""

from contextlib import suppress
from decimal import Decimal

import pytest

from billing.invoicing import documents
from billing.invoicing.models import Invoice
from billing.money.payments import payouts
from billing.money.payments.models import Payout, PayoutBatch
from billing.money.payments.operations import reverse_payment
from tariffs.errors import Refused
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
from tests.support.world import ACCOUNT, at, balance, bill, billed, day, pay, remaining, use

pytestmark = pytest.mark.usefixtures("sound_books")


@pytest.fixture
def contract(installed):
    return home(bank_account=ACCOUNT)


@pytest.fixture
def january(contract):
    return billed(contract, "2026-01")


def test_a_refunded_month_is_not_refunded_twice(contract, january):
    pay(january)
    february = billed(contract, "2026-02")
    last_day("2026-01-31")
    bill("2026-03")
    with suppress(Refused):
        credit(february, "2026-04-06")
    assert pay_out("2026-04-07") == []
    bill("2026-04")
    assert balance() == "0.00"


def test_the_corrected_part_of_a_credited_month_is_not_paid_out(january):
    pay(january, "100")
    last_day("2026-01-15")
    bill("2026-02")
    credit(january, "2026-03-06")
    assert (balance(), pay_out("2026-03-07")) == ("-294.83", [])
    bill("2026-01", "2026-03-08")
    assert balance() == "82.68"


def test_nothing_is_paid_out_to_someone_who_never_paid(january):
    last_day("2026-01-31")
    write_off(january, "2026-02-06")
    last_day("2026-01-15")
    (correction,) = bill("2026-02")
    assert (str(correction.total), pay_out("2026-03-06")) == ("-194.83", [])
    assert (balance(), loss()) == ("0.00", "182.68")
    text = world.pdf_text(documents.pdf_of(correction))
    assert "Taken off invoice 1 instead 194.83" in text
    assert "We pay the amount" not in text


def test_what_was_paid_before_a_write_off_comes_back_only_after_the_loss(january):
    pay(january, "300")
    write_off(january, "2026-02-20")
    last_day("2026-01-15")
    bill("2026-02")
    assert (loss(), pay_out("2026-03-06"), balance()) == ("0.00", ["117.32"], "0.00")


@pytest.mark.parametrize("written_off_first", [True, False])
def test_a_correction_on_a_later_invoice_goes_to_its_own_month(
    contract, january, written_off_first
):
    if written_off_first:
        write_off(january, "2026-02-20")
    # The spot price gives 1,488 × 0.10 × 0.9 × 1.25 more strømstøtte.
    world.spot("2026-01", "1.10", "NO1")
    february = billed(contract, "2026-02")
    if not written_off_first:
        write_off(january, "2026-03-06")
    assert (str(february.total), remaining(february)) == ("210.97", "378.37")
    assert (loss(), balance()) == ("210.11", "378.37")
    text = world.pdf_text(documents.pdf_of(february))
    assert "378.37 kr" in text.partition("Grid rent February")[0]


def test_a_correction_that_raises_a_written_off_month_is_to_be_paid(contract, january):
    write_off(january, "2026-02-20")
    world.spot("2026-01", "0.90", "NO1")
    february = billed(contract, "2026-02")
    assert (remaining(february), loss()) == ("545.77", "377.51")
    pay(february)
    assert (balance(), loss()) == ("0.00", "377.51")


def test_a_loss_that_was_paid_after_all_does_not_cover_a_later_correction(contract, january):
    write_off(january, "2026-02-20")
    pay(january, on="2026-02-25")
    world.spot("2026-01", "0.90", "NO1")
    assert (remaining(billed(contract, "2026-02")), loss()) == ("545.77", "0.00")


def test_norgespris_back_in_time_meets_the_loss_and_the_rest_is_the_customers(january):
    write_off(january, "2026-02-20")
    last_day("2026-01-31", norgespris_from="2026-01-01")
    bill("2026-02")
    assert (loss(), pay_out("2026-03-06")) == ("0.00", ["353.47"])


def test_a_written_off_invoice_that_is_issued_anew_stays_written_off(january):
    remind("2026-03-05")
    write_off(january, "2026-03-06")
    credit(january, "2026-03-07")
    assert (balance(), loss(), interest_and_fees()) == ("0.00", "0.00", ("0.00", "0.00"))
    assert pay_out("2026-03-07") == []
    (new,) = bill("2026-01", "2026-03-08")
    assert (balance(), loss(), remind("2026-06-01")) == ("0.00", "417.25", [])
    text = world.pdf_text(documents.pdf_of(Invoice.objects.get(pk=new.pk)))
    assert ("Written off earlier" in text, "You have nothing to pay" in text) == (True, True)


def test_what_was_paid_goes_to_a_smaller_reissue_before_the_loss_comes_back(january):
    pay(january, "100")
    write_off(january, "2026-02-20")
    credit(january, "2026-03-01")
    last_day("2026-01-15")
    bill("2026-01", "2026-03-02")
    assert (loss(), balance()) == ("82.68", "0.00")


def test_a_credited_month_keeps_what_was_paid_for_its_own_reissue(contract, january):
    pay(january)
    february = billed(contract, "2026-02")
    credit(january, "2026-03-06")
    assert remaining(reissue(february, "2026-03-06")) == "378.37"
    assert [remaining(new) for new in bill("2026-01", "2026-03-07")] == ["0.00"]


def test_the_loss_comes_back_when_a_late_payment_is_reversed(january):
    write_off(january, "2026-02-20")
    payment = pay(january, "200", on="2026-03-01")
    assert (loss(), balance()) == ("177.51", "0.00")
    reverse_payment(payment, on=day("2026-03-02"))
    assert (loss(), balance(), remind("2026-06-01")) == ("377.51", "0.00", [])


def test_a_correction_lessens_the_interest_that_was_written_off(january):
    remind("2026-03-05")
    write_off(january, "2026-03-06")
    last_day("2026-01-15")
    bill("2026-02", "2026-04-05")
    # 182.68 for 14 days is 0.84.
    assert (loss(), balance(), pay_out("2026-04-06")) == ("221.52", "0.00", [])


def test_an_invoice_with_nothing_open_cannot_be_written_off(january):
    pay(january)
    with pytest.raises(Refused, match="Nothing is owed"):
        write_off(january, "2026-02-20")


def test_a_refund_of_a_payment_that_is_then_reversed_is_owed_back_and_reminded_of(january):
    payment = pay(january, "500")
    assert pay_out("2026-02-20") == ["122.49"]
    pay(january, on="2026-02-19")
    assert pay_out("2026-02-21") == ["377.51"]
    reverse_payment(payment, on=day("2026-03-01"))
    assert balance() == "500.00"
    assert [number for number, _step, _amount in remind("2026-03-20")] == [1]


def test_no_more_is_paid_out_after_a_reversal_than_the_limit_allows(installed):
    contract = home(bank_account=ACCOUNT)
    january = billed(contract, "2026-01", price="0.40")
    twice = [pay(january), pay(january)]
    assert pay_out("2026-02-21") == ["762.53"]
    home(norgespris_from="2026-02-01")
    billed(contract, "2026-02")
    for payment in twice:
        reverse_payment(payment, on=day("2026-03-06"))
    # Norgespris owes 1,344 × 0.60 × 1.25 = 1,008, of which 762.53 is in the customer's hands.
    assert pay_out("2026-03-06") == ["245.47"]


def test_a_payout_that_comes_back_meets_the_reversal_behind_it(january):
    payment = pay(january, "500")
    pay_out("2026-02-20")
    reverse_payment(payment, on=day("2026-02-21"))
    payouts.came_back(Payout.objects.get(), on=day("2026-02-22"))
    assert (pay_out("2026-02-23"), balance()) == ([], "377.51")


def test_a_payout_that_comes_back_meets_what_a_credit_note_claimed(installed):
    january = billed(home(bank_account=ACCOUNT, norgespris_from="2026-01-01"), "2026-01")
    pay_out("2026-02-06")
    note = credit(january, "2026-02-07")
    payouts.came_back(Payout.objects.get(), on=day("2026-02-08"))
    assert (remaining(note), pay_out("2026-02-09")) == ("0.00", [])


def test_paying_out_by_command_takes_the_place_of_a_waiting_proposal(installed):
    billed(home(bank_account=ACCOUNT, norgespris_from="2026-01-01"), "2026-01")
    clerk, now = world.staff_user("billing"), at("2026-02-06 09:00")
    proposal = payouts.propose(world.seller(), overpayments=False, user=clerk, now=now)
    assert (pay_out("2026-02-06"), pay_out("2026-02-06")) == (["353.47"], [])
    with pytest.raises(Refused):
        payouts.approve(proposal, user=world.staff_user("billing"), now=now)
    assert b"353.47" in bytes(PayoutBatch.objects.get(state="approved").pain)


def test_a_proposal_is_not_paid_once_its_credit_has_lost_its_ground(contract, january):
    pay(january)
    use(contract, "2026-01", 1)
    last_day("2026-01-31")
    bill("2026-02")
    now = at("2026-03-06 09:00")
    proposal = payouts.propose(
        world.seller(), overpayments=False, user=world.staff_user("billing"), now=now
    )
    assert proposal.payouts.get().amount > Decimal(0)
    reverse_payment(january.payment_set.get(), on=day("2026-03-06"))
    with pytest.raises(Refused, match="has changed since"):
        payouts.approve(proposal, user=world.staff_user("billing"), now=now)


@pytest.mark.parametrize("order", ["pay credit bill", "credit pay bill", "credit bill pay"])
def test_a_written_off_debt_that_is_paid_is_neither_lost_nor_paid_out(january, order):
    write_off(january, "2026-03-01")
    steps = {
        "pay": lambda on: pay(january, "377.51", on),
        "credit": lambda on: credit(january, on),
        "bill": lambda on: bill("2026-01", on),
    }
    for number, step in enumerate(order.split(), 2):
        steps[step](f"2026-03-0{number}")
    assert (pay_out("2026-03-09"), loss()) == ([], "0.00")


def test_a_payment_waits_for_the_part_of_a_written_off_debt_that_comes_back(january):
    last_day("2026-01-31")
    write_off(january, "2026-02-06")
    last_day("2026-01-15")
    bill("2026-02")
    pay(january, "377.51", "2026-03-06")
    last_day("2026-01-31")
    bill("2026-02", "2026-03-08")
    assert (pay_out("2026-03-09"), loss()) == ([], "0.00")


@pytest.mark.parametrize("order", ["reverse correct", "correct reverse"])
def test_a_correction_lessens_the_loss_before_what_is_still_owed(january, order):
    payment = pay(january, "200")
    write_off(january, "2026-03-01")
    last_day("2026-01-15")
    steps = {
        "reverse": lambda on: reverse_payment(payment, on=day(on)),
        "correct": lambda on: bill("2026-02", on),
    }
    for number, step in enumerate(order.split(), 2):
        steps[step](f"2026-03-0{number}")
    # The correction of 194.83 takes the whole loss of 177.51, and 17.32 of the 200.
    assert (loss(), balance(), remaining(january)) == ("0.00", "182.68", "182.68")
    assert [(number, step) for number, step, _amount in remind("2026-03-20")] == [(1, "reminder")]
    last_day("2026-01-31")
    bill("2026-02", "2026-03-21")
    assert loss() == "177.51"


def test_crediting_a_later_correction_leaves_the_loss_alone(contract, january):
    world.spot("2026-01", "0.90", "NO1")
    february = billed(contract, "2026-02")
    write_off(january, "2026-03-06")
    credit(february, "2026-03-07")
    assert (loss(), balance()) == ("377.51", "0.00")
