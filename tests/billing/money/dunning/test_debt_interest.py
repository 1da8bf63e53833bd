"""Interest, fees and reminders follow the debt."""

from decimal import Decimal

import pytest

from billing.invoicing import charges, documents
from billing.invoicing.models import Charge, Invoice
from billing.money.dunning import collection, disconnection
from billing.money.dunning.demands import overdue
from billing.money.dunning.models import Dispute, Reminder
from billing.money.dunning.statements import statement_of
from billing.money.payments import operations as payments
from billing.money.payments.models import Payment
from billing.records.cases.models import Case
from billing.records.letters import operations as post
from tests.billing.money.debt_steps import (
    credit,
    home,
    interest_and_fees,
    last_day,
    pay_out,
    reissue,
    remind,
    write_off,
)
from tests.billing.money.dunning.test_late_payment import ask
from tests.support import world
from tests.support.world import (
    ACCOUNT,
    amounts,
    at,
    balance,
    bill,
    billed,
    day,
    pay,
    remaining,
    spot,
)

pytestmark = pytest.mark.usefixtures("sound_books")


@pytest.fixture
def contract(installed):
    return home(email="kari@example.com")


@pytest.fixture
def january(contract):
    return billed(contract, "2026-01")


def accrued(on):
    return str(statement_of(world.customer(), day(on)).accrued_interest)


def waiting_interest():
    return [str(c.amount) for c in Charge.waiting("grid").filter(code="interest")]


def test_a_debt_that_never_was_bears_no_interest_and_no_fee(contract, january):
    pay(january)
    billed(contract, "2026-02")
    assert remind("2026-04-02") == [(2, "reminder", "418.11")]
    last_day("2026-01-31")
    bill("2026-03")
    assert (balance(), accrued("2026-06-01"), waiting_interest()) == ("0.00", "0.00", [])


def test_a_part_that_is_corrected_away_bears_no_interest_and_the_fee_stands(january):
    remind("2026-03-05")
    last_day("2026-01-15")
    bill("2026-02", "2026-03-10")
    # 182.68 for 14 days, and for 30.
    assert (interest_and_fees(), accrued("2026-03-21")) == (("0.84", "38.00"), "0.96")


def test_the_fee_falls_when_what_was_finally_owed_had_been_paid(january):
    pay(january, "200")
    remind("2026-03-05")
    last_day("2026-01-15")
    bill("2026-02", "2026-03-10")
    assert (interest_and_fees(), balance()) == (("0.00", "0.00"), "-17.32")


def test_interest_that_went_on_a_later_invoice_is_given_back(contract, january):
    pay(january, on="2026-03-01")
    february = billed(contract, "2026-02")
    assert amounts(february)["interest"] == "1.24"
    spot("2026-01", "1.10", "NO1")
    billed(contract, "2026-03")
    # 210.11 for 10 days.
    assert (interest_and_fees()[0], waiting_interest()) == ("0.69", [])
    reissue(february, "2026-04-06")
    assert (interest_and_fees()[0], waiting_interest()) == ("0.69", [])


def test_interest_and_its_correction_can_come_on_the_same_invoice(contract, january):
    pay(january, on="2026-03-01")
    spot("2026-01", "1.10", "NO1")
    billed(contract, "2026-02")
    assert (interest_and_fees()[0], waiting_interest()) == ("0.69", [])


def test_interest_that_staff_have_waived_stays_waived(contract, january):
    remind("2026-03-05")
    pay(january, "417.25", on="2026-03-15")
    charges.withdraw(Charge.objects.get())
    reissue(january, "2026-03-16")
    assert (balance(), waiting_interest(), accrued("2026-04-01")) == ("0.00", [], "0.00")


def test_a_raise_bears_interest_from_its_own_due_date_and_shares_its_invoices_letter(
    contract, january
):
    pay(january)
    spot("2026-01", "0.90", "NO1")
    billed(contract, "2026-02")
    # 378.37 and 167.40 for 14 days are 1.74 and 0.77, and there is one fee.
    assert remind("2026-04-02") == [(2, "reminder", "586.28")]


def test_a_reissue_keeps_the_fees_the_steps_and_the_due_date_for_interest(january):
    remind("2026-03-05")
    credit(january, "2026-03-06")
    assert balance() == "0.00"
    (new,) = bill("2026-01", "2026-03-10")
    assert (balance(), new.details["earlier_fees"]) == ("417.25", "39.74")
    assert (remind("2026-03-24"), remind("2026-04-06")) == ([], [])
    # 377.51 for the 47 days from 19 February is 5.83.
    assert remind("2026-04-07") == [(3, "collection_notice", "459.34")]
    reissue(new, "2026-04-08")
    assert [step for _n, step, _a in remind("2026-05-06")] == ["disconnection_notice"]
    assert interest_and_fees()[1] == "76.00"


def test_a_reissue_before_the_due_date_bears_interest_from_its_own(january):
    reissue(january, "2026-02-19")
    assert (accrued("2026-03-05"), accrued("2026-03-15")) == ("0.00", "1.24")


def test_what_a_reissue_adds_bears_interest_from_its_own_due_date(january):
    spot("2026-01", "0.90", "NO1")
    reissue(january, "2026-03-01")
    # 377.51 for 34 days, and 167.40 for 10.
    assert accrued("2026-03-25") == "4.77"


def test_what_was_paid_in_time_and_refunded_is_not_late_before_the_reissue_is(installed):
    contract = home(bank_account=ACCOUNT)
    pay(billed(contract, "2026-01"))
    february = billed(contract, "2026-02")
    pay(february)
    last_day("2026-01-31")
    credit(february, "2026-04-01")
    bill("2026-02", "2026-04-01")
    assert pay_out("2026-04-02") == ["378.37"]
    last_day("2026-02-28")
    bill("2026-02", "2026-04-03")
    assert (accrued("2026-04-17"), accrued("2026-04-27")) == ("0.00", "1.24")


def test_interest_for_late_payment_stands_across_a_reissue(january):
    pay(january, on="2026-03-01")
    credit(january, "2026-03-02")
    assert waiting_interest() == []
    bill("2026-01", "2026-03-03")
    assert (waiting_interest(), balance()) == (["1.24"], "0.00")


def test_a_dispute_and_more_time_go_on_across_a_reissue(january):
    ask(january, "dispute", amount="277,51", reason="Too high")
    january.extensions.create(through=day("2026-04-30"))
    reissue(january, "2026-03-01")
    assert remind("2026-04-30") == []
    # 100 for the 71 days from 19 February is 2.33.
    assert remind("2026-05-01") == [(3, "reminder", "140.33")]
    assert Dispute.objects.get().case.status in Case.OPEN


def notices_run_out():
    for on in ("2026-03-05", "2026-03-19", "2026-04-03"):
        remind(on)
        post.send_letters(at(f"{on} 16:00"))


def test_a_case_stays_with_the_agency_across_a_reissue(january):
    notices_run_out()
    collection.hand_over(world.seller(), on=day("2026-04-04"))
    reissue(january, "2026-04-05")
    assert (remind("2026-06-01"), collection.ready(world.seller(), day("2026-06-01"))) == ([], [])


def test_a_reissue_gets_a_letter_of_its_own_and_the_notices_still_count(january):
    notices_run_out()
    new = reissue(january, "2026-04-05")
    assert [d.invoice for d, _notice in collection.ready(world.seller(), day("2026-05-03"))] == [
        new
    ]
    assert [step for _n, step, _a in remind("2026-05-03")] == ["collection_notice"]
    assert interest_and_fees()[1] == "76.00"
    assert disconnection.close_site(new, on=day("2026-05-04"), now=at("2026-05-04"))


def test_a_raise_of_a_debt_that_was_chased_and_paid_starts_over_with_no_third_fee(january):
    notices_run_out()
    pay(january, "458.85", on="2026-04-03")
    spot("2026-01", "0.90", "NO1")
    reissue(january, "2026-04-05")
    # 167.40 for 14 days is 0.77.
    assert remind("2026-05-03") == [(3, "reminder", "168.17")]


def test_what_is_owed_back_on_a_credit_note_is_chased(installed):
    january = billed(home(bank_account=ACCOUNT, norgespris_from="2026-01-01"), "2026-01")
    assert pay_out("2026-02-06") == ["353.47"]
    spot("2026-01", "0.40", "NO1")
    new = reissue(january, "2026-02-10")
    pay(new)
    note = Invoice.objects.get(credits=january)
    assert list(overdue(Invoice.objects.all(), day("2026-03-20"))) == [note]
    # 353.47 for the 24 days from 24 February is 2.79.
    assert (str(new.total), remind("2026-03-20")) == ("762.53", [(2, "reminder", "394.26")])
    assert "is to be paid back by 24" in world.pdf_text(documents.pdf_of(note))
    pay(note, "394.26", on="2026-03-20")
    assert balance() == "0.00"


def test_an_invoice_of_interest_alone_is_chased_with_no_interest_or_fee(installed):
    contract = home(end_date="2026-01-31")
    pay(billed(contract, "2026-01", 40), on="2026-04-19")
    (invoice,) = bill("2026-04")
    assert list(amounts(invoice)) == ["interest"]
    assert remind("2026-06-02") == [(2, "reminder", str(invoice.total))]
    assert accrued("2026-06-15") == "0.00"


def test_fees_that_are_left_unpaid_are_chased_with_no_new_fee(january):
    remind("2026-03-05")
    pay(january, on="2026-03-05")
    assert remind("2026-03-20") == [(1, "collection_notice", "39.74")]
    assert remind("2026-06-01") == []


def test_a_reversal_that_names_no_payment_is_chased(january):
    notices_run_out()
    pay(january, "458.85", on="2026-04-03")
    reversal = Payment(seller=january.seller, amount=Decimal(-100), date=day("2026-05-01"))
    payments.take_back(reversal, None, january.customer, 1920, day("2026-05-01"))
    # 100 for 14 days is 0.46.
    assert remind("2026-05-15") == [(1, "reminder", "138.46")]
    assert "was taken back" in world.letter_texts(january.customer)[-1]
    write_off(january, "2026-05-16")
    assert (balance(), Reminder.objects.count()) == ("0.00", 4)


def test_a_write_off_stops_the_interest_also_if_the_debt_is_paid_after_all(january):
    write_off(january, "2026-03-01")
    pay(january, on="2026-05-01")
    assert (accrued("2026-06-01"), waiting_interest(), balance()) == ("0.00", [], "0.00")


def test_a_credited_invoices_kid_pays_its_reissue_before_older_debt(contract, january):
    february = billed(contract, "2026-02")
    new = reissue(february, "2026-03-06")
    pay(february)
    assert (remaining(january), remaining(new)) == ("377.51", "0.00")


def test_a_debt_on_two_invoices_gets_one_fee_for_each_step(january):
    last_day("2026-01-15")
    bill("2026-02")
    last_day("2026-01-31")
    bill("2026-02", "2026-03-06")
    assert [step for _number, step, _amount in remind("2026-04-20")] == ["reminder"] * 2
    assert interest_and_fees()[1] == "38.00"
