"""Prepayments, renewals and early ends follow the facts. The lease is Oslo S to Lysaker."""

from decimal import Decimal

import pytest

from billing.contracts.fibre.operations import leases, offers
from billing.invoicing import operations as invoicing
from billing.invoicing import repricing
from billing.invoicing.models import Invoice
from billing.money.dunning.write_offs import write_off
from billing.records.cases import operations as cases
from tariffs.core.operations import continue_from
from tariffs.errors import Refused
from tariffs.fibre.models import FibrePriceList
from tests.billing.contracts.connections.test_connections import accepted
from tests.billing.contracts.fibre.steps import company, deliver, offer_to
from tests.support import world
from tests.support.world import amounts, at, balance, bill, day, pay


@pytest.fixture(autouse=True)
def _the_books_stay_right(installed, clock):
    clock.move_to(at("2028-06-01"))
    world.extend_rates("2029-06-01")
    yield
    assert [*world.faults(), *repricing.faults(day("2029-01-05"))] == []


def accept(**terms):
    buyer, signatory = company()
    (lease,) = offers.accept(
        offer_to(buyer, years=2, **terms), user=signatory, now=at("2026-08-19")
    )
    return lease, signatory


def test_a_renewal_goes_by_the_list_that_holds_when_it_begins():
    lease, signatory = accept()
    deliver(lease, "2026-10-01")
    leases.renew(lease, years=2, user=signatory, now=at("2027-10-15"))
    newer = continue_from(FibrePriceList.standing().get(), start_date=day("2028-01-01"))
    newer.minimum = 60_000
    newer.save()
    bill("2028-09")
    assert amounts(bill("2028-12")[0]) == {"fibre_rent": "18000.00"}


@pytest.mark.parametrize(
    ("meanwhile", "left"),
    [
        (pay, "-37500.00"),
        (lambda invoice: pay(invoice, "10000"), "-10000.00"),
        (lambda invoice: None, "0.00"),
        (lambda invoice: write_off(invoice, reason="x", on=day("2026-09-30")), "0.00"),
        (lambda invoice: invoicing.credit(invoice, reason="x", on=day("2026-09-30")), "0.00"),
    ],
)
def test_a_prepaid_lease_that_is_called_off_owes_back_what_was_paid(meanwhile, left):
    lease, _signatory = accept(in_advance=True)
    meanwhile(Invoice.objects.get())
    leases.call_off(lease, now=at("2026-10-01"))
    assert (balance("F1"), bill("2026-10"), balance("F1")) == (left, [], left)


def test_a_prepayment_that_is_written_off_is_not_paid():
    lease, _signatory = accept(in_advance=True)
    write_off(Invoice.objects.get(), reason="x", on=day("2026-09-30"))
    with pytest.raises(Refused, match="has not been received"):
        deliver(lease, "2026-10-01")


@pytest.mark.parametrize("in_advance", [False, True])
def test_a_lease_ended_early_owes_its_days_and_the_agreed_amount(in_advance):
    lease, signatory = accept(in_advance=in_advance)
    if in_advance:
        pay(Invoice.objects.get())
    deliver(lease, "2026-10-01")
    bill("2026-12")
    for amount in (9000, 10_000):
        ending = {"stop_date": day("2027-02-01"), "amount": Decimal(amount)}
        leases.end_early(lease, now=at("2027-01-20"), **ending)
    bill("2027-01")
    bill("2027-03")
    # Four twelfths of 62,269.20, the establishment and the agreed amount.
    assert sum(i.total - i.vat for i in Invoice.objects.all()) == Decimal("60756.40")
    # Twenty months were left.
    assert "103,782.00 kr" in world.letter_texts(lease.customer)[-1]
    with pytest.raises(Refused, match="ended by agreement"):
        leases.renew(lease, years=2, user=signatory, now=at("2027-01-21"))


def test_staff_see_what_an_early_end_costs_and_cannot_ask_more_than_the_rest():
    lease, _signatory = accept()
    deliver(lease, "2026-10-01")
    url = world.reverse("admin:fibre_lease_end_early", args=[lease.pk])
    sales = world.staff("sales", service="fibre")

    def ask(amount):
        return world.text_of(sales.post(url, {"stop_date": "30.06.2028", "amount": amount}))

    page = ask("10 000")
    assert ("15,567.30" in page, "12,500.00" in page) == (True, True)
    assert "from 0 to the rent for the rest of the binding, 15,567.30" in ask("100 000")
    lease.refresh_from_db()
    assert lease.stop_date is None


def test_a_prepaid_connection_that_staff_call_off_is_owed_back():
    connection = accepted(costs=[("labour", 20_000, False)], prepaid=True)
    paid = pay(Invoice.objects.get())
    cases.decline(connection.case, reason="No capacity", now=at("2028-06-02"))
    assert Decimal(balance(connection.case.customer.number)) == -paid.amount
