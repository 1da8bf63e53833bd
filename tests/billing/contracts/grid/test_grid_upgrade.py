"""The data migrations that date a site's facts and give closures theirs."""

from datetime import date
from decimal import Decimal
from importlib import import_module
from types import SimpleNamespace

import pgtrigger
import pytest
from django.apps import apps
from django.db import connection

from billing.contracts.grid.checks import stay_faults
from billing.contracts.grid.models import GridContract
from billing.contracts.grid_services.models import Closure, FlexibleAgreement
from billing.invoicing.charges import add_charge
from billing.invoicing.models import Claim
from billing.records.metering.models import MeteringPoint
from tariffs.grid.models import Tariff
from tests.support.world import amounts, billed, business, day, meter_id, site

pytestmark = pytest.mark.usefixtures("installed")

facts = import_module("billing.contracts.grid.migrations.0004_facts_from_claims")
services = import_module("billing.contracts.grid_services.migrations.0003_facts_from_charges")
poles = import_module(
    "billing.contracts.grid_services.migrations.0005_facts_of_poles_and_power_back"
)
EDITOR = SimpleNamespace(connection=connection)


def test_billed_months_keep_what_they_were_billed_on_and_todays_values_follow():
    contract = site()
    billed(contract, "2026-01")
    copy = {"use": "household", "reduced_tax": False, "municipality": "5025", "area": "NO3"}
    with pgtrigger.ignore("invoicing.Claim:permanent"):
        Claim.objects.update(
            facts=copy | {"fuse_amperes": None, "manual_meter": False, "decisions": []}
        )
    MeteringPoint.objects.update(municipality="5601", manual_meter=True, fuse_amperes=63)
    GridContract.objects.update(use="holiday_home")
    facts.date_the_facts(apps, EDITOR)
    february = billed(contract, "2026-02")
    assert amounts(february, corrections=True) == {}
    assert (february.vat, amounts(february)["manual_meter"]) == (0, "125.00")
    assert "stromstotte" not in amounts(february)


def test_a_closure_keeps_the_site_held_and_its_charges_as_they_stood():
    for serial in (1, 2):
        old = site(serial, end_date="2026-03-31")
        Closure.objects.create(contract=old, customer=old.customer, start_date=old.stop_date)
    new = GridContract.objects.create(
        customer=old.customer,
        point=old.point,
        use=old.use,
        tariff=old.tariff,
        start_date=day("2026-05-01"),
    )
    add_charge(
        "grid", new, code="short_term", text="Stengt", amount=Decimal(238), on=new.start_date
    )
    services.hold_closed_sites(apps, EDITOR)
    ends = GridContract.objects.order_by("pk").values_list("closed_until", flat=True)
    assert list(ends) == [date.max, new.start_date, None]
    billed_now = amounts(billed(new, "2026-05"))
    assert (billed_now["short_term"], "reopening" in billed_now) == ("238.00", False)
    assert list(stay_faults()) == []


def test_an_inherited_flexible_tariff_is_taken_back():
    first = business(tariff="fore-nt3ar", end_date="2026-01-31")
    second = business(2, meter_id=meter_id(1), tariff="fore-nt3ar", start_date="2026-02-01")
    ordinary = Tariff.objects.get(code="fore-nt3a")
    FlexibleAgreement.objects.create(
        contract=first, start_date=first.start_date, tariff=first.tariff, ordinary_tariff=ordinary
    )
    services.take_back_inherited_tariffs(apps, EDITOR)
    assert list(GridContract.objects.filter(tariff=ordinary)) == [second]


def test_a_stored_fee_for_a_pole_is_billed_once():
    contract = site()
    add_charge(
        "grid",
        contract,
        code="pole_protection",
        text="Vern",
        amount=Decimal(2100),
        on=day("2026-01-20"),
    )
    poles.note_protected_poles(apps, EDITOR)
    assert amounts(billed(contract, "2026-01"))["pole_protection"] == "2100.00"
