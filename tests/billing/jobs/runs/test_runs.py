from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from billing.contracts.grid import charges
from billing.invoicing.models import Invoice
from billing.jobs.runs import operations
from billing.jobs.runs.summaries import progress_of
from tariffs.periods import Month
from tests.support.world import at, bill, billed, day, reasons, rolled_back, seller, site, spot, use

pytestmark = pytest.mark.usefixtures("installed")


def work():
    while operations.work_next():
        pass


def test_a_dry_run_shows_totals_change_and_holds_and_issues_nothing():
    contract = site()
    billed(contract, "2026-01", 2, "0.5")
    use(contract, "2026-02", 0)
    spot("2026-02", 1)
    site(2, start_date="2026-02-01")
    run = operations.start(
        seller=seller(),
        month=Month(2026, 2),
        invoice_date=day("2026-03-05"),
        dry=True,
        by="",
        now=at("2026-03-05"),
    )
    assert not progress_of(run).finished
    work()
    progress = progress_of(run)
    # The lowest step alone, 238 with VAT, against January's 762.53.
    assert (progress.invoices, progress.total, progress.change) == (
        1,
        Decimal("297.50"),
        Decimal("-465.03"),
    )
    assert (run.holds.count(), reasons(), Invoice.objects.count()) == (1, [], 1)


def test_the_number_of_queries_does_not_grow_with_the_contracts():
    def queries_for(contracts):
        with rolled_back():
            for serial in range(1, contracts + 1):
                contract = site(serial, norgespris_from="2026-01-01" if serial % 2 else "")
                for month in ("2026-01", "2026-02"):
                    use(contract, month, 2)
            bill("2026-01")
            with CaptureQueriesContext(connection) as queries:
                assert len(bill("2026-02")) == contracts
            return len(queries)

    for month in ("2026-01", "2026-02"):
        spot(month, 1)
    assert queries_for(29) <= queries_for(3) + 2


def test_the_scheduler_bills_from_the_billing_day_and_picks_up_what_was_held():
    first, second = site(1), site(2)
    use(first, "2026-01", 2)
    spot("2026-01", 1)
    assert operations.start_scheduled(at("2026-02-04 06:00")) == []
    assert len(operations.start_scheduled(at("2026-02-05 06:00"))) == 1
    work()
    assert operations.start_scheduled(at("2026-02-05 07:00")) == []
    use(second, "2026-01", 2)
    operations.start_scheduled(at("2026-03-02 06:00"))
    work()
    assert [str(i.date) for i in Invoice.objects.order_by("number")] == ["2026-02-05", "2026-03-02"]
    assert operations.start_scheduled(at("2026-03-03 06:00")) == []


def test_a_hold_goes_when_its_contract_is_no_longer_due():
    contract = site()
    bill("2026-02")
    assert reasons()
    contract.stop_date = day("2026-02-01")
    contract.save()
    bill("2026-02")
    assert reasons() == []


def test_an_unexpected_fault_in_one_contract_stops_no_other(monkeypatch):
    broken, sound = site(1), site(2)
    use(broken, "2026-01", 2)
    price_days = charges.price_days
    monkeypatch.setattr(
        charges,
        "price_days",
        lambda book, c, *rest: 1 / 0 if c == broken else price_days(book, c, *rest),
    )
    assert billed(sound, "2026-01").customer == sound.customer
    assert "failed unexpectedly" in reasons()[0]
