"""A run books what the facts give less what is booked, and `verify --reprice` proves it."""

import json
from decimal import Decimal

import pytest
from django.db import connection

from billing.contracts.grid import operations as grid
from billing.invoicing import operations as invoicing
from billing.invoicing.models import Claim, Invoice
from billing.jobs.runs import operations as runs
from tariffs.core.models import Change
from tariffs.errors import Refused
from tests.billing.contracts.supply.steps import contract_row
from tests.support import world
from tests.support.world import (
    balance,
    bill,
    billed,
    command,
    day,
    load,
    pay,
    site,
    spot,
    table,
    use,
)

pytestmark = pytest.mark.usefixtures("installed")


def reprice():
    status, _out, err = command("verify", "--reprice")
    return status, err


def bill_as_json(month, on, *more):
    status, out, _err = command("bill", month, "--date", on, "--json", *more)
    return status, json.loads(out)


@pytest.fixture
def moved_out(installed):
    """January is paid and February billed. Then the last day turns out to be 31 January."""
    home = site()
    pay(billed(home, "2026-01"))
    february = billed(home, "2026-02")
    grid.move_out_of(home.point, stop_date=day("2026-02-01"), on=day("2026-03-10"))
    return february


def test_a_month_that_a_correction_has_refunded_cannot_be_credited_too(moved_out):
    bill("2026-03")
    with pytest.raises(Refused, match="taken this invoice back"):
        invoicing.credit(moved_out, reason="x", on=day("2026-04-10"))
    assert (bill("2026-04"), balance(), reprice()) == ([], "0.00", (0, ""))


def test_corrections_to_a_credited_month_go_although_it_is_never_issued_anew():
    home = site()
    pay(billed(home, "2026-01"))
    february = billed(home, "2026-02")
    grid.move_out_of(home.point, stop_date=day("2026-02-16"), on=day("2026-03-10"))
    bill("2026-03")
    grid.move_out_of(home.point, stop_date=day("2026-02-01"), on=day("2026-04-10"))
    invoicing.credit(february, reason="x", on=day("2026-04-10"))
    assert reprice() == (0, "")
    bill("2026-04")
    assert (balance(), reprice()) == ("0.00", (0, ""))


def test_a_move_in_to_a_billed_month_is_billed_by_the_next_run():
    home = site()
    billed(home, "2026-01")
    rows = [
        world.customer_row(end_date="2026-01-15"),
        world.customer_row(2, meter_id=world.meter_id(1), start_date="2026-01-16"),
    ]
    load(table(*rows))
    use(home, "2026-02", 2)
    spot("2026-02", 1)
    totals = [
        sorted(
            each["total"] for each in bill_as_json("2026-02", "2026-03-05", *flag)[1]["invoices"]
        )
        for flag in (["--dry-run"], [])
    ]
    # 768 kWh: (92.93 + 159.48 + 54.76 + 7.68) × 1.25 − 198.72.
    assert totals == [["-194.83", "194.84", "378.37"]] * 2
    assert [str(i.month) for i in world.customer("1002").invoices.order_by("pk")] == [
        "2026-01-01",
        "2026-02-01",
    ]
    assert (bill("2026-01"), bill("2026-02"), reprice()) == ([], [], (0, ""))


def test_an_earlier_month_that_is_held_is_listed_and_holds_no_later_one():
    home = site()
    spot("2026-01", 1)
    bill("2026-01")
    use(home, "2026-02", 2)
    spot("2026-02", 1)
    status, listed = bill_as_json("2026-02", "2026-03-05")
    assert (status, [held["month"] for held in listed["held"]]) == (3, ["2026-01"])
    assert [each["total"] for each in listed["invoices"]] == ["378.37"]
    use(home, "2026-01", 2)
    assert bill_as_json("2026-02", "2026-03-06")[0] == 0
    assert balance() == "755.88"


def test_a_month_that_was_never_run_is_left_alone():
    assert billed(site(start_date="2025-01-01"), "2026-01").total == Decimal("377.51")
    assert world.reasons() == []


@pytest.mark.parametrize("flags", [[], ["--dry-run"]])
def test_an_invoice_date_more_than_a_year_ahead_is_refused(flags):
    use(site(), "2026-01", 2)
    spot("2026-01", 1)
    status, _out, err = command("bill", "2026-01", "--date", "2027-06-16", *flags)
    assert (status, "more than a year ahead" in err, Invoice.objects.count()) == (1, True, 0)
    assert command("bill", "2026-01", "--date", "2027-06-15", *flags)[0] == 0


def test_a_credit_note_more_than_a_year_ahead_is_refused():
    with pytest.raises(Refused, match="more than a year ahead"):
        invoicing.credit(billed(site(), "2026-01"), reason="x", on=day("2062-02-05"))


@pytest.mark.parametrize(
    ("kwh", "corrected_spot", "held"),
    [(1, 11, False), (1, 12, True), (10, 6, False), (10, 7, True)],
)
def test_a_correction_above_both_limits_is_held_until_staff_release_it(kwh, corrected_spot, held):
    """January is 1,028.45 at 1 kWh an hour, and 9,733.25 at 10."""
    firm = world.business(tariff="")
    load(table(contract_row("spot", start_date="2026-01-01")))
    billed(firm, "2026-01", kwh)
    spot("2026-01", corrected_spot)
    use(firm, "2026-02", kwh)
    spot("2026-02", 1)
    assert (len(bill("2026-02")), len(world.reasons())) == (not held, held)
    if held:
        runs.release(runs.open_holds().get(), on=day("2026-03-06"))
    lines = Invoice.objects.latest("pk").lines.filter(is_correction=True)
    assert (lines.get().amount, reprice()) == ((corrected_spot - 1) * 744 * kwh, (0, ""))


def forget_changes():
    """As if the triggers that note them had never fired."""
    Change.objects.all().delete()


def test_reprice_passes_a_correction_on_its_way_and_fails_on_one_that_is_lost():
    firm = world.business(tariff="")
    load(table(contract_row("financial_fixed", start_date="2026-01-01")))
    billed(firm, "2026-01", 10)
    spot("2026-01", "1.20")
    assert reprice() == (0, "")
    forget_changes()
    status, err = reprice()
    assert (status, "spot 1488.00, hedge -1190.40" in err) == (1, True)
    assert command("verify")[0] == 0


def test_reprice_fails_on_a_month_that_is_refunded_twice(moved_out, monkeypatch):
    bill("2026-03")
    monkeypatch.setattr(invoicing.claims, "require_something_to_credit", lambda invoice: None)
    invoicing.credit(moved_out, reason="x", on=day("2026-04-10"))
    Claim.objects.update(stale=False)
    status, err = reprice()
    assert (status, "the facts give 378.37 more for 2026-02" in err) == (1, True)


def test_reprice_fails_on_a_supply_that_runs_on_after_a_move_out():
    firm = world.business(tariff="")
    load(table(contract_row("spot", start_date="2026-01-01")))
    with connection.cursor() as cursor:
        cursor.execute("UPDATE grid_gridcontract SET stop_date = '2026-01-16'")
    status, err = reprice()
    assert (status, "give 2026-01-01 to 2026-01-15" in err) == (1, True)
    # It is not billed for the next occupant's use even so.
    assert billed(firm, "2026-01", 10).total == Decimal("4709.64")


def test_reprice_fails_on_a_fact_that_changed_back_in_time_unnoticed():
    home = site()
    billed(home, "2026-01")
    home.point.municipality = "5601"
    home.point.save()
    assert reprice() == (0, "")
    forget_changes()
    status, err = reprice()
    assert (status, "electricity_tax -106.09" in err) == (1, True)
