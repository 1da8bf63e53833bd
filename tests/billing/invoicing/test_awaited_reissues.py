"""What was paid on a credited invoice is kept for its re-issue."""

import pytest

from billing.invoicing import charges, corrections, documents
from billing.invoicing.models import LateCorrection
from tariffs.money import ZERO
from tests.billing.money.debt_steps import credit, home, last_day, pay_out, remind
from tests.support import world
from tests.support.world import ACCOUNT, balance, bill, billed, day, pay, remaining, spot

pytestmark = pytest.mark.usefixtures("sound_books")


def test_it_is_neither_paid_out_nor_spent_on_another_month():
    contract = home(bank_account=ACCOUNT)
    january = billed(contract, "2026-01")
    pay(january)
    february = billed(contract, "2026-02")
    credit(january, "2026-03-25")
    assert (pay_out("2026-03-25"), remind("2026-03-25"), remaining(february)) == ([], [], "378.37")
    (new,) = bill("2026-02", "2026-03-26")
    assert (remaining(new), [sent[0] for sent in remind("2026-04-24")]) == ("0.00", [2])


def test_what_the_reissue_leaves_is_paid_out():
    january = billed(home(bank_account=ACCOUNT), "2026-01")
    pay(january)
    last_day("2026-01-15")
    credit(january, "2026-03-10")
    assert pay_out("2026-03-10") == []
    bill("2026-02", "2026-03-11")
    assert pay_out("2026-03-11") == ["194.83"]


def test_it_is_paid_out_once_a_credited_charge_is_withdrawn():
    contract = home(bank_account=ACCOUNT, end_date="2026-01-31")
    pay(billed(contract, "2026-01"))
    charge = charges.add_charge(
        "grid", contract, code="other", text="Key", amount=ZERO + 100, on=day("2026-01-20")
    )
    (invoice,) = bill("2026-02")
    pay(invoice)
    credit(invoice, "2026-03-20")
    assert pay_out("2026-03-20") == []
    charge.refresh_from_db()
    charges.withdraw(charge)
    assert pay_out("2026-03-21") == ["125.00"]


@pytest.fixture
def credited_correction(installed, clock):
    """Norgespris of 1,488 kWh × 0.60 × 1.25 = 1,116 is taken back in time, paid and credited."""
    clock.move_to(world.at("2026-11-15 12:00"))
    billed(
        home(bank_account=ACCOUNT, norgespris_from="2026-01-01", end_date="2026-01-31"), "2026-01"
    )
    pay_out("2026-02-06")
    spot("2026-01", "0.40", "NO1")
    (correction,) = bill("2026-02")
    pay(correction)
    credit(correction, "2026-11-10")


def test_norgespris_that_was_corrected_in_time_is_billed_anew(credited_correction):
    (again,) = bill("2026-03", "2026-11-10")
    assert (str(again.total), balance(), pay_out("2026-11-11")) == ("1116.00", "0.00", [])
    assert not LateCorrection.objects.exists()


def test_it_waits_for_staff_where_the_correction_has_changed_too_late(credited_correction):
    spot("2026-01", "0.50", "NO1")
    assert (bill("2026-03", "2026-11-10"), pay_out("2026-11-11")) == ([], [])
    corrections.decide(LateCorrection.objects.get(), approve=True)
    bill("2026-03", "2026-11-12")
    # 1,488 kWh × 0.10 × 1.25.
    assert pay_out("2026-11-12") == ["186.00"]


@pytest.mark.parametrize(("approve", "paid_out"), [(True, []), (False, ["726.13"])])
def test_rent_that_norgespris_paid_is_kept_while_its_late_correction_waits(
    installed, approve, paid_out
):
    contract = home(bank_account=ACCOUNT, norgespris_from="2026-01-01", end_date="2026-02-28")
    billed(contract, "2026-01")
    billed(contract, "2026-02")
    assert pay_out("2026-03-05") == ["635.34"]
    last_day("2026-01-31")
    (final,) = bill("2026-02", "2026-10-02")
    assert (str(final.total), pay_out("2026-10-02")) == ("-726.13", [])
    assert "We pay the amount" not in world.pdf_text(documents.pdf_of(final))
    corrections.decide(LateCorrection.objects.get(), approve=approve)
    assert pay_out("2026-10-03") == paid_out
    bill("2026-02", "2026-10-04")
    # February's Norgespris of 1,008, less its rent.
    assert (pay_out("2026-10-04"), balance()) == ([], "281.87" if approve else "0.00")


def test_a_payment_that_crosses_the_credit_note_is_not_paid_back():
    january = billed(home(bank_account=ACCOUNT), "2026-01")
    credit(january, "2026-02-08")
    pay(january, on="2026-02-10")
    assert pay_out("2026-02-10") == []
    assert "377.51" in world.text_of(
        world.client_of(world.user(customer=january.customer)).get("/")
    )
    (new,) = bill("2026-01", "2026-02-11")
    assert (remaining(new), remind("2026-04-01"), balance()) == ("0.00", [], "0.00")


def test_a_payment_that_crosses_the_credit_note_pays_the_reissue_and_no_other_month():
    contract = home()
    january, february = billed(contract, "2026-01"), billed(contract, "2026-02")
    credit(february, "2026-03-08")
    pay(february, on="2026-03-10")
    assert remind("2026-03-10")[0][0] == january.number
    (new,) = bill("2026-02", "2026-03-11")
    assert (remaining(january), remaining(new)) == ("377.51", "0.00")


def test_a_second_payment_with_a_credited_kid_pays_another_month():
    contract = home()
    january = billed(contract, "2026-01")
    pay(january)
    february = billed(contract, "2026-02")
    credit(january, "2026-03-08")
    pay(january, "378.37", on="2026-03-10")
    assert remaining(february) == "0.00"


def test_a_payment_that_crossed_the_credit_note_is_paid_back_if_nothing_is_billed_anew():
    contract = home(bank_account=ACCOUNT)
    pay(billed(contract, "2026-01"))
    february = billed(contract, "2026-02")
    last_day("2026-01-31")
    credit(february, "2026-03-08")
    pay(february, on="2026-03-10")
    bill("2026-03")
    assert pay_out("2026-04-06") == ["378.37"]


def test_a_payment_that_crosses_the_credit_note_pays_the_fee_that_comes_back():
    contract = home()
    january = billed(contract, "2026-01")
    remind("2026-03-05")
    credit(january, "2026-03-08")
    pay(january, "417.25", on="2026-03-10")
    world.use(contract, "2026-02", 2)
    spot("2026-02", 1, "NO1")
    _new, february = bill("2026-02", "2026-03-11")
    assert remaining(february) == str(february.total)
    pay(february)
    assert (remind("2026-05-06"), balance()) == ([], "0.00")
