"""An invoice that is set against others says what happened, and what is left to pay."""

import pytest
from django.urls import reverse

from billing.contracts.grid import operations as grid
from billing.invoicing import documents
from billing.money.payments.operations import reverse_payment
from billing.records.customers.models import User
from tests.billing.money.debt_steps import (
    credit,
    home,
    last_day,
    pay_out,
    reissue,
    remind,
    write_off,
)
from tests.support import world
from tests.support.world import ACCOUNT, bill, billed, day, pay

pytestmark = pytest.mark.usefixtures("sound_books")


def page(invoice, address=None):
    client = world.client_of(User.objects.first() or world.user(customer=invoice.customer))
    return world.text_of(client.get(address or reverse("invoice", args=[invoice.pk])))


def pdf(invoice):
    return world.pdf_text(documents.pdf_of(invoice))


def test_a_correction_and_the_unpaid_invoice_that_it_lessens_name_each_other():
    january = billed(home(), "2026-01")
    last_day("2026-01-15")
    (correction,) = bill("2026-02")
    text = pdf(correction)
    assert "Taken off invoice 1 instead 194.83" in text
    assert "nothing to pay on this invoice. 182.68 kr from earlier invoices is still" in text
    assert "Lessened by invoice 2 -194.83" in page(january).replace("−", "-")


def test_an_invoice_that_nobody_paid_is_settled_and_not_paid():
    contract = home()
    pay(billed(contract, "2026-01"))
    february = billed(contract, "2026-02")
    last_day("2026-01-31")
    bill("2026-03")
    assert "Settled Invoice 2" in page(february)


def test_a_scheme_credit_that_a_correction_frees_is_not_called_a_set_off():
    contract = home(norgespris_from="2026-01-01")
    billed(contract, "2026-01")
    february = billed(contract, "2026-02", price="0.40")
    pay(february, world.remaining(february))
    world.use(contract, "2026-02", 1)
    home(norgespris_from="2026-01-01", bank_account=ACCOUNT)
    text = pdf(billed(contract, "2026-03", price="0.40"))
    assert ("Back in your favour" in text, "Taken off invoice" in text) == (True, False)


def test_a_credit_that_the_reissue_will_take_is_not_promised():
    january = billed(home(), "2026-01")
    last_day("2026-01-15")
    bill("2026-02")
    note = credit(january, "2026-03-06")
    assert "is kept for the invoice that replaces" in page(note)
    assert "We pay it out" not in page(note, "/")


def test_the_overview_keeps_what_was_paid_for_the_reissue():
    january = billed(home(bank_account=ACCOUNT), "2026-01")
    pay(january)
    credit(january, "2026-03-06")
    text = page(january, "/")
    assert ("377.51 kr is kept for the invoice" in text, "We pay it out" in text) == (True, False)


def test_the_list_shows_what_is_to_be_paid_where_that_is_not_the_total():
    contract = home()
    billed(contract, "2026-01")
    world.spot("2026-01", "1.10", "NO1")
    february = billed(contract, "2026-02")
    text = page(february, reverse("invoices"))
    assert ("378.37 kr" in text, "Total 210.97 kr" in text) == (True, True)


def test_money_that_is_owed_back_is_explained_and_named_by_its_credit_note():
    january = billed(home(bank_account=ACCOUNT, norgespris_from="2026-01-01"), "2026-01")
    pay_out("2026-02-06")
    note = credit(january, "2026-02-07")
    for text in (page(note), page(note, "/")):
        assert "You have had a credit of 353.47 kr from the cancelled invoice" in text
    (again,) = bill("2026-01", "2026-02-08")
    assert "Taken off what is owed back on credit note 2" in pdf(again)


def test_the_statement_tells_a_write_off_from_one_that_is_taken_back():
    january = billed(home(), "2026-01")
    write_off(january, "2026-02-20")
    pay(january, "200", "2026-02-21")
    text = page(january, reverse("statement", args=[january.customer_id]))
    assert (text.count("Written off 1"), text.count("Write-off taken back 1")) == (1, 1)


def test_all_that_is_owed_under_a_kid_shows_on_its_invoice_and_in_the_lists():
    january = billed(home(bank_account=ACCOUNT), "2026-01")
    payment = pay(january)
    last_day("2026-01-15")
    reissue(january, "2026-02-20")
    assert pay_out("2026-02-21") == ["194.83"]
    reverse_payment(payment, on=day("2026-03-01"))
    text = page(january)
    assert ("is not to be paid" in text, "To pay 194.83 kr" in text) == (False, True)
    for url in ("/", reverse("invoices") + "?show=unpaid"):
        text = page(january, url)
        assert ("194.83 kr" in text, "182.68 kr" in text) == (True, True)


def test_an_invoice_asks_for_the_same_amount_as_its_reminder():
    january = billed(home(), "2026-01")
    assert remind("2026-03-05") == [(1, "reminder", "417.25")]
    text = page(january)
    assert ("To pay 417.25 kr" in text, "Of this, interest and fees 39.74" in text) == (True, True)


def test_a_credit_note_in_the_customers_favour_asks_for_nothing_and_promises_no_payout():
    contract = home(bank_account=ACCOUNT)
    pay(billed(contract, "2026-01"))
    world.use(contract, "2026-01", 1)
    february = billed(contract, "2026-02")
    pay(february, on="2026-03-05")
    note = credit(february, "2026-03-05")
    wrong = ("We pay", "By law", "To be paid back", "verdue")
    for text in (page(note), page(note, "/"), pdf(note)):
        assert [words for words in wrong if words in text] == []
        assert "The 378.37 kr that was settled on the cancelled invoice" in text
    assert "To pay 0.00 kr" in page(note, "/")


def test_the_final_invoice_after_an_undone_move_in_is_headed_as_a_correction_and_says_why():
    contract = home()
    billed(contract, "2026-01")
    grid.undo_move_in(contract, give_back=False)
    (final,) = bill("2026-02")
    for text in (pdf(final), page(final)):
        assert ("Grid rent, correction" in text, "Grid rent February" in text) == (True, False)
        assert "days on which you did not have this site" in text
