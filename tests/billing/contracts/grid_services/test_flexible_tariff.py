"""The tariff follows a flexible-load agreement, whatever else is entered."""

import pytest

from billing.contracts.grid_services import disconnections, flexible
from billing.records.metering.models import MeteringPoint
from tariffs.errors import Refused
from tariffs.grid.models import Tariff
from tests.support import world


@pytest.fixture
def agreement(installed):
    contract = world.business(fuse_amperes=200)
    MeteringPoint.objects.update(volts=400)
    contract.point.refresh_from_db()
    agreed, ordinary = (Tariff.objects.get(code=code) for code in ("fore-nt3ar", "fore-nt3a"))
    terms = {"tariff": agreed, "ordinary_tariff": ordinary, "contacts": []}
    return flexible.agree(contract, start_date=contract.start_date, **terms)


def fixed_charge(agreement):
    return world.amounts(world.billed(agreement.contract, "2026-01"))["fixed"]


def test_an_old_list_does_not_take_it_away_before_anything_is_billed(agreement):
    with pytest.raises(Refused, match="follows a flexible-load agreement"):
        world.business(fuse_amperes=200)
    assert fixed_charge(agreement) == "600.00"


def test_an_end_that_is_moved_earlier_and_then_later_leaves_nothing_behind(agreement):
    for stop in ("2026-01-18", "2026-01-06", "2026-03-01"):
        flexible.end(agreement, stop_date=world.day(stop))
    assert fixed_charge(agreement) == "600.00"


def test_an_end_that_is_moved_later_gives_the_tariff_back_until_power_was_asked_for(agreement):
    asked = world.at("2026-02-01 12:00")
    disconnections.give_power_back(
        disconnections.disconnect(agreement, at=asked), asked_at=asked, now=asked
    )
    for stop in ("2026-01-10", "2026-04-01"):
        flexible.end(agreement, stop_date=world.day(stop))
    february = world.billed(agreement.contract, "2026-02")
    assert (fixed_charge(agreement), world.amounts(february)["fixed"]) == ("600.00", "1000.00")
