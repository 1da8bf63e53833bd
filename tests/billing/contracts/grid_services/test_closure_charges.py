"""What a reopening and a temporary supply cost, and how that is corrected."""

from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from billing.contracts.grid.checks import stay_faults
from billing.contracts.grid.models import GridContract
from billing.contracts.grid_services import temporary
from billing.contracts.grid_services.closure_charges import charges_for
from billing.contracts.grid_services.models import TemporarySupply
from tariffs.core.operations import supersede
from tariffs.grid.models import FeeList
from tests.billing.contracts.grid.steps import another_customer, closed, held, one_off_sums
from tests.support import world
from tests.support.world import bill, billed, day, site

pytestmark = pytest.mark.usefixtures("installed")


@pytest.mark.parametrize(
    ("for_debt", "charges"),
    [(True, {"reopening": "800.00"}), (False, {"reopening": "800.00", "short_term": "238.00"})],
)
def test_only_a_closure_by_choice_pays_for_the_closed_time(for_debt, charges):
    contract = site()
    closed(contract, reopened="2026-05-01", for_debt=for_debt)
    billed(contract, "2026-05")
    assert one_off_sums() == charges


@pytest.mark.parametrize(
    ("first", "reopened", "short_term"),
    [("16.04.2026", "01.05.2026", "119.00"), ("01.04.2026", "11.05.2026", "314.77")],
)
def test_a_mended_closure_and_a_superseded_fee_are_corrected(first, reopened, short_term):
    contract = site()
    closure = closed(contract, reopened="2026-05-01")
    billed(contract, "2026-05")
    fees = supersede(FeeList.standing().get())
    fees.reopening = Decimal(900)
    fees.save()
    values = {"start_date": first, "reopened_date": reopened}
    world.tool(
        world.staff("billing"), closure, "mend", with_fee="on", with_fixed_charge="on", **values
    )
    billed(contract, "2026-06")
    assert one_off_sums() == {"reopening": "900.00", "short_term": short_term}
    assert (held(contract), list(stay_faults())) == ([("2026-01-01", "")], [])


def test_a_mended_temporary_supply_is_corrected():
    place = {"municipality": "5025", "use": "household", "amperes": 63, "cabinet": True}
    supply = TemporarySupply.objects.create(
        customer=another_customer(),
        start_date=day("2026-04-24"),
        stop_date=day("2026-05-09"),
        **place,
    )
    bill("2026-04")
    bill("2026-05")
    temporary.mend(supply, start_date=day("2026-04-26"), out_of_hours=True, with_fee=True)
    (final,) = bill("2026-06")
    assert one_off_sums() == {"temporary_supply": "0.00", "temporary_out_of_hours": "5300.00"}
    # Weeks began on 24 April, 1 May and 8 May, and now on 26 April and 3 May.
    assert sum(line.amount for line in final.lines.filter(code="cabinet")) == -170


def test_reopenings_are_priced_in_a_fixed_number_of_queries():
    counts = []
    for serial in (1, 2, 3):
        closed(site(serial), first=f"2026-0{5 - serial}-01", reopened="2026-05-01")
        reopened = list(GridContract.objects.exclude(continues=None))
        with CaptureQueriesContext(connection) as queries:
            assert len(charges_for(reopened)) == serial
        counts.append(len(queries))
    assert len(set(counts)) == 1
