"""What looks mistyped is asked about once more, and what was typed is kept. Today is 15 June."""

from decimal import Decimal

import pytest
from django.urls import reverse

from billing.contracts.grid.operations import change_facts
from billing.contracts.grid_services.models import TariffDraft
from billing.jobs.runs.models import Run
from billing.records.metering import expected_use, readings
from billing.records.metering.models import Reading
from portal.office.base.display import admin_url
from tariffs.core import operations as versions
from tariffs.grid.models import TariffVersion
from tariffs.levies.models import PublicRate
from tariffs.supply.models import VariablePrice
from tests.support import world
from tests.support.world import day, site, staff, text_of

pytestmark = pytest.mark.usefixtures("installed")

NEXT_YEARS_TAX = {"kind": "electricity_tax", "start_date": "01.01.2027", "stop_date": ""}


def test_a_large_change_from_the_rate_before_is_asked_about():
    client, add = staff("billing"), reverse("admin:levies_publicrate_add")
    page = client.post(add, NEXT_YEARS_TAX | {"value": "17,13"})
    assert "changes a lot: from 7.13 øre/kWh to 17.13 øre/kWh." in text_of(page)
    again = client.post(add, world.filled_in(page) | {"_change": "1"})
    assert world.filled_in(again)["value"] == ["17,13"]
    assert not PublicRate.objects.filter(start_date="2027-01-01").exists()
    world.confirm(client, page)
    assert PublicRate.objects.get(start_date="2027-01-01").value == Decimal("17.13")


@pytest.mark.parametrize(("typed", "asks"), [("30", True), ("29,9", False), ("20", True)])
def test_a_change_is_large_from_a_fifth(typed, asks):
    form = NEXT_YEARS_TAX | {"kind": "vat", "value": typed}
    assert world.asks(staff("billing").post(reverse("admin:levies_publicrate_add"), form)) == asks


def test_a_large_change_of_a_step_in_a_new_version_is_asked_about():
    old, client = TariffVersion.objects.get(tariff__code="fore-nu100"), staff("billing")
    url = admin_url(versions.continue_from(old, start_date=day("2027-01-01")))
    page = client.post(url, world.filled_in(client.get(url)) | {"steps-0-yearly_price": "238"})
    assert "Capacity step, kr a year changes a lot: from 2,856 kr to 238 kr." in text_of(page)


def test_publishing_a_draft_with_a_large_change_asks():
    version, client = TariffVersion.objects.get(tariff__code="fore-nu100"), staff("billing")
    form = {"version": version.pk, "start_date": "01.01.2027", "fixed_percent": "50"}
    world.tool(client, TariffDraft, "make", energy_percent="5", **form)
    draft = TariffDraft.objects.exclude(drafted_from=None).get()
    page = text_of(client.post(admin_url(draft, "publish")))
    assert "from 2,856 kr to 4,284 kr" in page
    assert "øre/kWh to" not in page


def test_a_large_change_in_a_tool_is_asked_about():
    VariablePrice.objects.create(area="NO1", price_ore=94, start_date="2026-01-01")
    VariablePrice.objects.create(area="NO2", price_ore=900, start_date="2026-02-01")
    form = {"area": "NO1", "price_ore": "940", "start_date": "01.08.2026"}
    page = world.tool(staff("sales", service="supply"), VariablePrice, "announce", **form)
    assert "from 94 øre/kWh to 940 øre/kWh" in page


@pytest.mark.parametrize(("last_day", "asks"), [("14.04.2026", True), ("15.04.2026", False)])
def test_a_move_out_more_than_two_months_back_is_asked_about(last_day, asks):
    page = staff("billing").post(admin_url(site(), "move_out"), {"stop_date": last_day})
    assert ("more than two months back" in text_of(page)) == asks


def test_a_move_in_far_back_is_asked_about_in_the_tool_and_in_the_form():
    contract, client = site(), staff("billing")
    form = {"customer": site(2).customer.number, "start_date": "01.03.2026", "use": "household"}
    page = client.post(admin_url(contract, "move_in"), form)
    assert "A move in changes days more than two months back, from 1 Mar 2026" in text_of(page)
    form = world.filled_in(client.get(admin_url(contract))) | {"start_date": "01.01.2025"}
    assert "two months back, from 1 Jan 2025" in text_of(client.post(admin_url(contract), form))


def test_an_invoice_date_after_today_is_asked_about():
    client, url = staff("billing"), reverse("admin:runs_run_start")
    form = {"seller": world.seller().pk, "month": "2026-05", "invoice_date": "16.06.2026"}
    page = client.post(url, form)
    assert "The invoice date, 16 Jun 2026, is after today." in text_of(page)
    assert not Run.objects.exists()
    world.confirm(client, page)
    assert world.asks(client.post(admin_url(Run.objects.get(), "issue")))
    assert not world.asks(client.post(url, form | {"invoice_date": "15.06.2026"}))


def read_manually():
    contract = site(manual_meter="yes", annual_kwh=9125)
    readings.record(contract.point, on=day("2026-05-01"), register_kwh=Decimal(45_000))
    return contract


def test_an_absurd_reading_is_asked_about_in_the_portal():
    contract = read_manually()
    client = world.client_of(world.user(customer=contract.customer))
    url = reverse("reading", args=[contract.pk])
    page = client.post(url, {"on": "21.05.2026", "register_kwh": "1 450 000"})
    assert "a use of 1,405,000 kWh from 1 May 2026 to 21 May 2026. About 500 kWh" in text_of(page)
    seen = {"on": "21.05.2026", "register_kwh": "1 450 000", "seen": page.context["seen"]}
    assert 'value="1 450 000"' in client.post(url, seen | {"step": "change"}).content.decode()
    assert Reading.objects.count() == 1
    assert "Thank you" in text_of(client.post(url, seen | {"step": "confirm"}, follow=True))
    assert Reading.objects.count() == 2


def test_an_absurd_reading_is_asked_about_in_the_admin():
    form = {"on": "21.05.2026", "register_kwh": "1 450 000"}
    page = staff("billing").post(admin_url(read_manually().point, "enter_reading"), form)
    assert "About 500 kWh was expected" in text_of(page)


@pytest.mark.parametrize(
    ("shows", "asks"), [(45_039, True), (45_040, False), (46_600, False), (46_601, True)]
)
def test_a_reading_is_absurd_beyond_three_times_or_a_tenth_of_the_expected_use(shows, asks):
    point, on = read_manually().point, day("2026-05-21")
    assert any(expected_use.questions(point, on=on, register_kwh=Decimal(shows))) == asks


def test_a_first_reading_is_measured_against_the_sites_metered_months():
    contract, on = site(manual_meter="yes"), day("2026-05-01")
    world.use(contract, "2026-01", 1)
    assert not any(expected_use.questions(contract.point, on=on, register_kwh=Decimal(45_000)))
    (question,) = expected_use.questions(contract.point, on=on, register_kwh=Decimal(450_000))
    assert "about 8,928 kWh a year" in question


def test_a_reading_is_measured_against_the_estimate_of_its_own_day():
    contract = read_manually()
    change_facts(contract, {"annual_kwh": 91_250}, start_date=day("2026-05-01"))
    shows = Decimal(50_000)
    assert not any(expected_use.questions(contract.point, on=day("2026-05-21"), register_kwh=shows))
