"""The supplier collects every grid document of the agreed site and days."""

import json
from decimal import Decimal

import pytest

from billing.contracts.grid_services import poles
from billing.contracts.grid_services.models import ProtectedPole
from billing.contracts.supply.models import PowerContract
from billing.invoicing.delivery.models import Delivery
from billing.invoicing.models import Invoice
from billing.money.dunning.statements import statement_of
from tests.billing.money.debt_steps import OSLO, credit, loss, pay_out, remind, write_off
from tests.support import world
from tests.support.world import ACCOUNT, bill, day, load, spot, table, use

pytestmark = pytest.mark.usefixtures("sound_books")


def firm(last_day):
    return world.business(**OSLO, bank_account=ACCOUNT, end_date=last_day)


def supplied(last_day):
    contract = firm(last_day)
    row = {"customer_number": "1001", "meter_id": world.meter_id(1), "product": "spot"}
    row |= {"start_date": "2026-01-01", "end_date": last_day, "markup_ore": 4, "monthly_fee": 49}
    load(table(row))
    PowerContract.objects.update(collects_grid_from=day("2026-01-01"))
    for month in ("2026-01", "2026-02"):
        use(contract, month, 10)
        spot(month, 1, "NO1")
    return contract


def collected():
    lines = Invoice.objects.filter(lines__code="grid_rent").values_list("lines__amount", flat=True)
    return sum(lines, Decimal(0))


def all_is_collected():
    grid = Invoice.objects.filter(contract_kind="grid")
    assert collected() == sum(invoice.total for invoice in grid)
    assert statement_of(world.customer(), day("2099-01-01")).balances["grid"] == 0
    assert set(Delivery.objects.filter(invoice__in=grid).values_list("state", flat=True)) == {
        "dropped"
    }


# 418.70 and -418.69 without VAT. Two whole months would differ by 523.37, since each is rounded.
@pytest.mark.parametrize(("kwh", "total"), [(12, "523.38"), (8, "-523.36")])
def test_a_final_invoice_of_corrections_alone_is_collected(kwh, total):
    contract = supplied("2026-01-31")
    bill("2026-01")
    use(contract, "2026-01", kwh)
    grid, power = bill("2026-02")
    assert (str(grid.total), world.amounts(power)["grid_rent"]) == (total, total)
    all_is_collected()


def test_a_waived_fee_on_a_final_invoice_is_collected_in_the_same_run():
    contract = supplied("2026-01-31")
    poles.protect(contract, on=day("2026-01-20"))
    bill("2026-01")
    world.tool(world.staff("billing"), ProtectedPole.objects.get(), "mend", on="20.01.2026")
    use(contract, "2026-01", 8)
    grid, power = bill("2026-02")
    # -418.69 for the values and -2,100 for the pole, with VAT.
    assert (str(grid.total), world.amounts(power)["grid_rent"]) == ("-3148.36", "-3148.36")
    all_is_collected()


def test_a_credit_note_and_its_reissue_are_collected_after_the_supply_has_ended():
    contract = supplied("2026-01-31")
    grid, _power = bill("2026-01")
    credit(grid, "2026-03-01")
    use(contract, "2026-01", 12)
    bill("2026-02")
    assert Invoice.objects.filter(contract_kind="grid").count() == 3
    all_is_collected()


def test_the_refund_of_a_collected_month_is_collected_though_the_supply_no_longer_covers_it():
    supplied("2026-02-28")
    bill("2026-01")
    bill("2026-02")
    firm("2026-01-31")
    bill("2026-03")
    assert Invoice.objects.filter(contract_kind="grid").count() == 3
    all_is_collected()


def test_collected_grid_rent_that_was_written_off_is_not_paid_out_when_it_is_corrected():
    contract = supplied("2026-01-31")
    _grid, power = bill("2026-01")
    write_off(power, "2026-02-20")
    use(contract, "2026-01", 8)
    _grid, correction = bill("2026-02")
    assert (pay_out("2026-03-06"), pay_out("2026-03-06", "supply")) == ([], [])
    assert (world.balance(), loss()) == ("0.00", str(power.total + correction.total))


def test_a_dry_run_has_the_grid_rent_that_the_run_will_collect():
    supplied("2026-02-28")

    def totals(*options):
        _status, out, _errors = world.command("bill", "2026-01", "--json", *options)
        return [(row["number"], row["total"]) for row in json.loads(out)["invoices"]]

    # 9,733.25 for the power, and the grid rent.
    assert totals("--dry-run") == [(None, "3950.18"), (None, "13683.43")]
    assert not Invoice.objects.exists()
    assert totals() == [(1, "3950.18"), (1, "13683.43")]


@pytest.mark.parametrize(("last_day", "chased"), [("2026-01-31", [1]), ("2026-02-10", [1, 2])])
def test_a_power_invoice_is_not_chased_when_it_falls_away_with_its_grid_rent(last_day, chased):
    supplied("2026-12-31")
    bill("2026-01")
    bill("2026-02")
    world.command("move_out", world.meter_id(1), "--last-day", last_day, "--date", "2026-04-10")
    assert [number for number, _step, _amount in remind("2026-04-10")] == chased
