"""A scheme credit never meets grid rent for an earlier period, on any invoice."""

import pytest
from django.core import mail
from django.db import IntegrityError, transaction
from django.urls import reverse
from django.utils import timezone
from lxml import etree

from billing.invoicing import documents
from billing.invoicing.delivery import ehf
from billing.invoicing.delivery import operations as delivery
from billing.records.ledger.models import Allocation
from tests.billing.money.debt_steps import home, last_day, pay_out, reissue, remind
from tests.support import world
from tests.support.world import ACCOUNT, bill, billed, day, pay, remaining, spot

pytestmark = pytest.mark.usefixtures("sound_books")


def give_account():
    world.change(world.customer(), bank_account=ACCOUNT)


def test_a_reissue_of_an_earlier_month_does_not_swallow_a_carried_credit():
    contract = home(norgespris_from="2026-02-01")
    january, february = billed(contract, "2026-01"), billed(contract, "2026-02")
    new = reissue(january, "2026-03-06")
    remind("2026-04-10")
    with pytest.raises(IntegrityError, match="earlier grid rent"), transaction.atomic():
        Allocation.objects.create(
            debt=new.entry.items.get(), credit=february.entry.items.get(), amount=1, date=new.date
        )
    give_account()
    assert (remaining(new), pay_out("2026-04-11")) == ("377.51", ["281.87"])


def test_an_earlier_months_credit_meets_later_rent_though_it_is_entered_after():
    contract = home(norgespris_from="2026-01-01")
    january = billed(contract, "2026-01", price="0.40")
    pay(january)
    february = billed(contract, "2026-02", price="0.40")
    spot("2026-01", 1, "NO1")
    reissue(january, "2026-03-06")
    assert (remind("2026-04-10"), remaining(february)) == ([], "0.00")


def test_one_invoice_says_both_what_is_to_be_paid_and_what_is_owed():
    contract = home(norgespris_from="2026-02-01", bank_account=ACCOUNT, email="kari@example.com")
    pay(billed(contract, "2026-01"))
    spot("2026-01", "0.90", "NO1")
    february = billed(contract, "2026-02")
    assert str(february.total) == "-114.47"
    delivery.send_due(timezone.now())
    client = world.client_of(world.user(customer=contract.customer))
    for text in (
        world.pdf_text(documents.pdf_of(february)),
        world.text_of(client.get(reverse("invoice", args=[february.pk]))),
        " ".join(mail.outbox[-1].body.split()),
    ):
        assert ("167.40 kr" in text, "You also have 281.87 kr in your" in text) == (True, True)
        assert "nothing to pay" not in text
    assert etree.fromstring(ehf.render(february)).findtext(".//{*}PayableAmount") == "167.40"
    assert pay_out("2026-03-06") == ["281.87"]
    # 167.40 for 14 days is 0.77.
    assert remind("2026-04-02") == [(2, "reminder", "206.17")]


def test_a_scheme_credit_that_paid_a_month_that_falls_away_is_a_scheme_credit_again():
    contract = home(norgespris_from="2026-02-01")
    january = billed(contract, "2026-01")
    billed(contract, "2026-02")
    march = billed(contract, "2026-03", price="0.40")
    assert str(march.set_off) == "281.87"
    last_day("2026-02-28", norgespris_from="2026-02-01")
    bill("2026-04")
    remind("2026-05-06")
    give_account()
    assert (remaining(january), pay_out("2026-05-07")) == ("377.51", ["281.87"])


def test_interest_on_an_earlier_month_is_no_grid_rent():
    contract = home(norgespris_from="2026-02-01", bank_account=ACCOUNT)
    pay(billed(contract, "2026-01"), on="2026-03-01")
    february = billed(contract, "2026-02")
    assert (february.due_date, pay_out("2026-03-06")) == (day("2026-03-19"), ["280.63"])
