"""An old customer list does not take the tariff from a flexible-load agreement."""

import pytest

from billing.grid_services import flexible
from billing.metering.models import MeteringPoint
from tariffs.errors import Refused
from tariffs.grid.models import Tariff
from tests import world


def test_the_agreed_tariff_stands_before_anything_is_billed(installed):
    contract = world.business(fuse_amperes=200)
    MeteringPoint.objects.update(volts=400)
    contract.point.refresh_from_db()
    agreed, ordinary = (Tariff.objects.get(code=code) for code in ("fore-nt3ar", "fore-nt3a"))
    terms = {"tariff": agreed, "ordinary_tariff": ordinary, "contacts": []}
    flexible.agree(contract, start_date=contract.start_date, **terms)
    with pytest.raises(Refused, match="follows a flexible-load agreement"):
        world.business(fuse_amperes=200)
    assert world.amounts(world.billed(contract, "2026-01"))["fixed"] == "600.00"
