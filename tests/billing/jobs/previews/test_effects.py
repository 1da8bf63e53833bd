"""What a preview asks about, and under which month it puts an amount."""

from functools import partial

import pytest

from billing.contracts.grid_services import temporary
from billing.contracts.grid_services.models import TemporarySupply
from billing.jobs.previews import effects
from tests.billing.contracts.grid.steps import another_customer
from tests.support.world import day

pytestmark = pytest.mark.usefixtures("installed")


def test_a_temporary_supply_that_is_moved_years_ahead_is_asked_about():
    place = {"municipality": "5025", "use": "household", "amperes": 63, "cabinet": False}
    supply = TemporarySupply.objects.create(
        customer=another_customer(), start_date=day("2026-01-20"), **place
    )
    details = {"start_date": day("2062-01-20"), "out_of_hours": False, "with_fee": True}
    effect = effects.of(partial(temporary.mend, supply, **details), on=day("2026-02-10"))
    assert [" ".join(text.split()) for text in effect.questions] == [
        "20 Jan 2062 is more than a year ahead."
    ]
