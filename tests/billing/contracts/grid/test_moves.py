"""Moving in and out, by every road."""

import pytest

from billing.contracts.grid import operations as grid
from billing.contracts.grid import stays
from billing.contracts.grid.models import GridContract
from tariffs.errors import Refused
from tariffs.grid.models import Tariff
from tests.billing.contracts.grid.steps import (
    NT3A,
    NT3AR,
    TODAY,
    another_customer,
    closed,
    edit,
    held,
    leave,
)
from tests.billing.contracts.grid_services.steps import approve, ask
from tests.support import world
from tests.support.world import bill, business, day, meter_id, site

pytestmark = pytest.mark.usefixtures("installed")


@pytest.fixture
def told(monkeypatch):
    points = []
    follow = [*stays.followers, lambda point_ids, on: points.extend(point_ids)]
    monkeypatch.setattr(stays, "followers", follow)
    return points


def test_a_last_day_moves_either_way_but_not_into_the_next_stay(told):
    first = site(end_date="2026-01-31")
    second = site(2, meter_id=meter_id(1), start_date="2026-03-01")
    leave(first, "2026-01-16")
    leave(first, "2026-02-11")
    assert held(first) == [("2026-01-01", "2026-02-10")]
    told.clear()
    leave(first, "2026-02-11")
    assert told == []
    with pytest.raises(Refused, match="next customer moves in"):
        grid.move_out(first, stop_date=day("2026-03-02"))
    leave(first, "2026-03-02")
    assert held(second) == [("2026-03-01", "2026-03-01")]
    with pytest.raises(Refused, match="Nobody had this site"):
        leave(first, "2026-01-01")


ROADS = {
    "tool": lambda c: world.tool(world.staff("billing"), c, "move_out", stop_date="30.06.2026"),
    "form": lambda c: edit(c, stop_date="30.06.2026"),
    "file": lambda c: site(end_date="2026-06-30"),
    "successor": lambda c: grid.move_in(
        c, customer=another_customer(), start_date=day("2026-07-01"), use="household"
    ),
    "request": lambda c: approve(
        ask(c.customer, "move", stop_date="30.06.2026", address="Vei 1", postcode="7374", city="By")
    ),
}


@pytest.mark.parametrize("road", ROADS)
def test_every_road_ends_the_stay_and_tells_the_followers(road, told):
    contract = site()
    ROADS[road](contract)
    assert (held(contract), set(told)) == ([("2026-01-01", "2026-06-30")], {contract.point_id})


@pytest.mark.parametrize("road", ["tool", "file", "successor", "request"])
@pytest.mark.parametrize("reopened", [None, "2026-05-01"])
def test_a_closed_site_is_held_until_the_customer_moves_out(road, reopened):
    contract = site()
    closed(contract, reopened=reopened)
    assert held(contract) == [("2026-01-01", "")]
    ROADS[road](contract)
    assert held(contract) == [("2026-01-01", "2026-06-30")]
    assert GridContract.objects.get(pk=contract.pk).stop_date == day("2026-04-01")


def test_a_move_out_ends_all_of_a_customers_adjoining_contracts():
    contract = site(end_date="2026-01-31")
    site(start_date="2026-02-15", end_date="2026-02-28")
    site(start_date="2026-03-01", use="business")
    leave(contract, "2026-02-21")
    assert held(contract) == [("2026-01-01", "2026-01-31"), ("2026-02-15", "2026-02-20")]
    assert (bill("2026-03"), world.reasons()) == ([], [])


def test_the_edit_form_refuses_an_overlap_and_can_take_a_last_day_away():
    first = site(end_date="2026-01-31")
    second = site(2, meter_id=meter_id(1), start_date="2026-03-01", end_date="2026-03-31")
    assert "overlaps another" in edit(first, stop_date="01.03.2026")
    edit(second, stop_date="")
    assert (held(first), held(second)) == ([("2026-01-01", "2026-01-31")], [("2026-03-01", "")])


def test_a_newcomer_gets_nothing_that_was_the_previous_customers_own():
    contract = business(tariff=NT3AR, reduced_tax="yes", annual_kwh=500_000, industry_code="16.1")
    grid.change_tariff(contract, Tariff.objects.get(code="viermie-2026"), start_date=TODAY)
    new = grid.move_in(contract, customer=another_customer(), start_date=TODAY, use="business")
    assert (new.tariff.code, new.reduced_tax, new.annual_kwh) == (NT3A, False, None)
