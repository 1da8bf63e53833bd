from decimal import Decimal

import pytest

from billing.invoicing import drafting, operations
from billing.invoicing.models import Invoice
from billing.money.payments.operations import reverse_payment
from billing.records.ledger.models import Item
from tariffs.errors import Refused
from tests.support.world import ACCOUNT, bill, billed, day, faults, pay, remaining, site, use

pytestmark = pytest.mark.usefixtures("installed")


@pytest.fixture(autouse=True)
def _the_books_stay_sound(installed):
    yield
    assert faults() == []


def test_an_invoice_is_posted_by_account():
    invoice = billed(site(norgespris_from="2026-01-01"), "2026-01")
    assert {p.account: str(p.amount) for p in invoice.entry.postings.all()} == {
        1500: "-353.47",
        1570: "1116.00",
        2700: "-152.51",
        2760: "-106.09",
        2761: "-14.88",
        3000: "-489.05",
    }
    assert (invoice.kid, invoice.due_date) == ("10000000017", day("2026-02-19"))


def test_a_credit_goes_forward_when_there_is_no_account():
    contract = site(norgespris_from="2026-01-01")
    january = billed(contract, "2026-01")
    february = billed(contract, "2026-02", 2, "0.40")
    assert (february.set_off, remaining(january)) == (Decimal("353.47"), "0.00")
    assert Decimal(remaining(february)) == february.total - Decimal("353.47")


def test_a_credit_waits_for_payout_when_there_is_an_account():
    contract = site(norgespris_from="2026-01-01", bank_account=ACCOUNT)
    january = billed(contract, "2026-01")
    assert billed(contract, "2026-02", 2, "0.40").set_off == 0
    assert remaining(january) == "-353.47"


@pytest.mark.parametrize("columns", [{"norgespris_from": "2026-01-01"}, {}])
def test_a_scheme_credit_is_never_set_against_earlier_grid_rent(columns):
    contract = site(**columns)
    january = billed(contract, "2026-01", 2, "0.40")
    february = billed(contract, "2026-02", 2, 3)
    assert february.total < 0
    assert (remaining(january), february.set_off) == ("762.53", 0)


def test_norgespris_that_is_owed_is_set_against_later_norgespris_credit():
    contract = site(norgespris_from="2026-01-01")
    # Owes 1,488 kWh × 0.10 × 1.25 besides the grid rent.
    january = billed(contract, "2026-01", 2, "0.30")
    february = billed(contract, "2026-02", 2, 3)
    assert (february.set_off, remaining(january)) == (Decimal("-186.00"), "762.53")


def test_a_payment_settles_its_own_invoice_then_the_oldest_and_the_rest_goes_forward():
    contract = site(bank_account=ACCOUNT)
    january, february = billed(contract, "2026-01"), billed(contract, "2026-02")
    pay(february, february.total + 100)
    assert (remaining(january), remaining(february)) == ("277.51", "0.00")
    pay(january, "300")
    assert billed(contract, "2026-03").set_off == Decimal("22.49")


def test_a_reversed_payment_opens_what_it_settled():
    invoice = billed(site(), "2026-01")
    payment = pay(invoice, "400")
    reverse_payment(payment, on=day("2026-03-01"))
    assert [str(item.remaining) for item in Item.objects.exclude(remaining=0)] == ["377.51"]
    with pytest.raises(Refused):
        reverse_payment(payment, on=day("2026-03-01"))


def test_a_credit_note_is_a_negated_copy_and_the_payment_follows_to_the_new_invoice():
    contract = site()
    wrong = billed(contract, "2026-01", 3)
    pay(wrong, "300")
    use(contract, "2026-01", 2)
    new = drafting.credit_and_reissue(wrong, reason="Feil måler", on=day("2026-03-01"))
    note = Invoice.objects.get(credits=wrong)
    assert [line.amount for line in note.lines.all()] == [
        -line.amount for line in wrong.lines.all()
    ]
    assert (note.number, note.total, new.number, str(new.total)) == (2, -wrong.total, 3, "377.51")
    assert [remaining(invoice) for invoice in (wrong, note, new)] == ["0.00", "0.00", "77.51"]
    assert bill("2026-01") == []


def test_crediting_a_spent_credit_leaves_the_invoice_that_it_paid_settled():
    contract = site(norgespris_from="2026-01-01")
    january = billed(contract, "2026-01")
    february = billed(contract, "2026-02", 2, "0.40")
    before = remaining(february)
    drafting.credit_and_reissue(january, reason="Feil navn", on=day("2026-03-10"))
    assert [str(item.remaining) for item in Item.objects.exclude(remaining=0)] == [before]


def test_an_invoice_is_credited_once_and_a_credit_note_never():
    invoice = billed(site(), "2026-01")
    note = operations.credit(invoice, reason="Feil", on=day("2026-03-01"))
    for document in (invoice, note):
        with pytest.raises(Refused):
            operations.credit(document, reason="Feil", on=day("2026-03-01"))
    assert [new.number for new in bill("2026-01", "2026-03-02")] == [3]


def test_a_reissue_that_would_be_held_changes_nothing():
    contract = site()
    invoice = billed(contract, "2026-01")
    contract.point.price_area = "NO1"
    contract.point.save()
    with pytest.raises(Refused, match="Spot prices in NO1"):
        drafting.credit_and_reissue(invoice, reason="Feil område", on=day("2026-03-01"))
    assert Invoice.objects.count() == 1
