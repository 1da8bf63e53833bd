"""Mending the day of a reopening moves no tariff change and no dated fact."""

import pytest

from billing.contracts.grid import operations as grid
from billing.contracts.grid.models import GridContract
from billing.contracts.grid_services import closures
from tariffs.grid.models import Tariff
from tests.support import world
from tests.support.world import day

pytestmark = pytest.mark.usefixtures("installed")


@pytest.mark.parametrize("changed", ["2026-01-11", "2026-01-16", "2026-01-21"])
@pytest.mark.parametrize("days", [("2026-01-21", "2026-01-11"), ("2026-01-11", "2026-01-21")])
def test_a_tariff_change_keeps_its_day(changed, days):
    first, mended = map(day, days)
    contract = world.business()
    grid.change_tariff(contract, Tariff.objects.get(code="fore-nu100"), start_date=day(changed))
    closure = closures.close(contract, start_date=day("2026-01-06"))
    closures.reopen(closure, on=first, with_fee=False)
    flags = {"for_debt": False, "with_fee": False, "with_fixed_charge": True}
    closures.mend(closure, start_date=closure.start_date, reopened_date=mended, **flags)
    closed, reopened = GridContract.objects.order_by("start_date")
    on_nt3a = [
        each
        for each in world.Month(2026, 1).days.each()
        if (closed if each < mended else reopened).tariff_on(each).code == "fore-nt3a"
    ]
    assert [each.day for each in on_nt3a] == list(range(1, day(changed).day))
