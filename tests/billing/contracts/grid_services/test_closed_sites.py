"""A closed site is still its customer's, and a reopening goes on with the stay."""

import pytest
from django.db import IntegrityError, transaction

from billing.contracts.grid import operations as grid
from billing.contracts.grid.facts import facts_on
from billing.contracts.grid.models import GridContract, Plant
from billing.contracts.grid_services import closures
from billing.contracts.grid_services.models import Closure
from portal.upkeep.erasure import erase
from tariffs.errors import Refused
from tests.billing.contracts.grid.steps import (
    TODAY,
    another_customer,
    closed,
    edit,
    held,
    latest,
    leave,
    one_off_sums,
)
from tests.support import world
from tests.support.world import amounts, bill, billed, business, day, meter_id, site, spot, use

pytestmark = pytest.mark.usefixtures("installed")


def test_a_newcomer_in_the_file_takes_over_a_closed_site():
    contract = site()
    closure = closed(contract)
    site(2, meter_id=meter_id(1), start_date="2026-05-01")
    assert held(contract) == [("2026-01-01", "2026-04-30")]
    with pytest.raises(Refused, match="while the customer has it"):
        closures.reopen(closure, on=day("2026-06-01"), with_fee=True)


def test_postgresql_lets_nobody_else_hold_a_closed_site():
    contract, other = site(), another_customer()
    closed(contract)
    with pytest.raises(IntegrityError, match="one_grid_contract"), transaction.atomic():
        GridContract.objects.create(customer=other, point=contract.point, start_date=TODAY)


def test_a_row_within_a_closure_reopens_the_site():
    contract = site(reduced_tax="yes")
    closed(contract)
    rows = world.table(
        world.customer_row(end_date="2026-03-31"), world.customer_row(start_date="2026-05-01")
    )
    assert "is reopened" in world.load(rows).notes[0]
    assert world.load(rows).counts == {"same": 2}
    assert (held(contract), latest(contract).reduced_tax) == ([("2026-01-01", "")], True)
    billed(contract, "2026-05")
    assert one_off_sums() == {"short_term": "238.00"}


def test_a_move_out_before_a_reopening_undoes_it_and_a_later_one_brings_it_back():
    contract = site()
    closed(contract, reopened="2026-05-01")
    may = billed(contract, "2026-05")
    leave(contract, "2026-03-16")
    (refund,) = bill("2026-06")
    assert (held(contract), refund.total) == ([("2026-01-01", "2026-03-15")], -may.total)
    leave(contract, "2026-06-01")
    (again,) = bill("2026-06")
    assert (held(contract), again.total) == ([("2026-01-01", "2026-05-31")], may.total)
    assert (Closure.objects.get().stop_date, world.faults()) == (day("2026-05-01"), [])


def test_erasure_moves_the_customer_out_of_a_closed_site():
    contract = site()
    closed(contract)
    erase(contract.customer, today=TODAY)
    assert held(contract) == [("2026-01-01", "2026-06-15")]


def test_a_reopening_follows_what_is_changed_before_it_and_keeps_what_was_to_come():
    contract = site()
    grid.change_facts(contract, {"annual_kwh": 9000}, start_date=day("2026-06-01"))
    closed(contract, reopened="2026-05-01")
    grid.change_facts(contract, {"use": "holiday_home"}, start_date=day("2026-02-01"))
    edit(contract, reduced_tax="on")
    facts = facts_on(latest(contract), TODAY)
    assert (facts.use, facts.annual_kwh, facts.reduced_tax) == ("holiday_home", 9000, True)


def test_a_plant_and_reported_homes_hold_after_a_reopening():
    plant, homes = business(tariff="fore-nim1"), site(2, use="housing_company", dwellings=4)
    size = {"installed_kw": 500, "mean_annual_kwh": 2_000_000, "loss_percent": 0}
    Plant.objects.create(contract=plant, start_date=plant.start_date, **size)
    for contract in (plant, homes):
        closed(contract, reopened="2026-05-01", for_debt=True)
    use(plant, "2026-05", 200, direction="production")
    use(homes, "2026-05", 10)
    spot("2026-05", 1)
    first, second = bill("2026-05")
    # 7,440 kWh, all under four homes' cap, × 0.9 × 0.23 × 1.25.
    assert (amounts(first)["feed_in_fixed"], amounts(second)["stromstotte"]) == (
        "893.75",
        "-1925.10",
    )
