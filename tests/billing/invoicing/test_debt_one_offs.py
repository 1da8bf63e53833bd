"""One-off lines and fibre quarters find their debt."""

from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from billing.contracts.fibre.operations import leases
from billing.invoicing.models import Invoice
from tests.billing.contracts.fibre.steps import running_lease
from tests.billing.contracts.supply import firms as power
from tests.billing.contracts.test_leases_and_connections import accept
from tests.billing.money.debt_steps import OSLO, credit, home, loss, remind, write_off
from tests.support import world
from tests.support.world import at, balance, bill, billed, pay, remaining, spot, use

pytestmark = pytest.mark.usefixtures("sound_books")


def test_a_charge_that_two_invoices_carried_is_taken_back_from_both():
    for month in power.MONTHS:
        spot(month, 1)
    supply = power.firm()
    power.bind_through("2026-04-14")
    power.end(supply, "2026-01-31", "2026-01-10")
    (first,) = bill("2026-01")
    write_off(first, "2026-02-20")
    power.bind_through("2026-05-14")
    (second,) = bill("2026-02")
    power.bind_through("2026-01-31")
    (last,) = bill("2026-03")
    assert (remaining(second), remaining(last), balance()) == ("0.00", "0.00", "0.00")
    # January's power alone: (7,440 × 1.04 + 49) × 1.25.
    assert loss() == "9733.25"


def test_a_written_off_prepayment_is_not_owed_back_when_the_lease_is_called_off(clock):
    clock.move_to(at("2026-10-01"))
    lease, _signatory = accept(in_advance=True)
    write_off(Invoice.objects.get(), "2026-09-30")
    leases.call_off(lease, now=at("2026-10-01"))
    bill("2026-10")
    assert (balance("F1"), loss()) == ("0.00", "0.00")


def test_a_fibre_quarter_with_its_establishment_is_one_debt_across_a_reissue():
    running_lease()
    (invoice,) = bill("2026-09")
    write_off(invoice, "2026-10-06")
    credit(invoice, "2026-10-07")
    (new,) = bill("2026-09", "2026-10-08")
    assert {item.origin_id for item in new.entry.items.all()} == {invoice.entry_id}
    assert (Decimal(loss()), balance("F1"), remind("2026-12-01")) == (invoice.total, "0.00", [])


def test_a_clean_run_asks_the_ledger_no_more_for_more_contracts():
    def ledger_queries(month, serials):
        spot(month, 1, "NO1")
        for serial in serials:
            use(world.site(serial, **OSLO), month, 2)
        with CaptureQueriesContext(connection) as queries:
            assert len(bill(month)) == len(serials)
        return sum("ledger_" in query["sql"] for query in queries)

    with world.rolled_back():
        few = ledger_queries("2026-01", [1])
    assert ledger_queries("2026-01", range(1, 6)) == few


def test_a_little_interest_makes_no_invoice_when_an_ended_contract_is_priced_again():
    contract = home(end_date="2026-01-20")
    january = billed(contract, "2026-01")
    pay(january, on="2026-03-20")
    # Only hours after the last day differ.
    use(contract, "2026-01", [2] * 743 + [3])
    assert bill("2026-03") == []
