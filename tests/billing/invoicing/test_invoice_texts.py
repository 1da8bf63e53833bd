"""An invoice that is set against others says what happened, and what is left to pay."""

import pytest
from django.urls import reverse

from billing.invoicing import documents
from billing.records.customers.models import User
from tests.billing.money.debt_steps import credit, home, last_day
from tests.support import world
from tests.support.world import ACCOUNT, bill, billed, pay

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
    assert "invoice that replaces the cancelled one" in page(note)
    assert "We pay it out" not in page(note, "/")
