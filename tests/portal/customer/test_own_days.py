"""A customer sees and affects a site only on their own days, whenever a move is entered."""

import io
from decimal import Decimal

import pytest
from django.urls import reverse
from python_calamine import CalamineWorkbook

from billing.contracts.grid import operations as grid
from billing.contracts.grid.models import HomesReport
from billing.contracts.supply.models import AddOn, Supply
from billing.records.cases.models import Case
from billing.records.metering import readings
from billing.records.metering.models import MeterMonth, Reading
from tariffs.periods import Month
from tests.billing.contracts.norgespris import steps as norgespris
from tests.billing.contracts.supply.steps import contract_row
from tests.support import world
from tests.support.world import client_of, day, site, text_of

pytestmark = pytest.mark.usefixtures("installed")


def hand_over(contract, first_day):
    successor = site(2).customer
    return grid.move_in(contract, customer=successor, start_date=day(first_day), use="household")


def owner_of(contract):
    return client_of(world.user(f"{contract.customer.number}@example.com", contract.customer))


def supplied_firm():
    firm = world.business()
    world.load(world.table(contract_row("spot", start_date="2026-01-01")))
    return firm


def test_a_former_business_gets_neither_the_next_occupants_hours_nor_their_bill():
    firm = supplied_firm()
    supply = Supply.objects.get()
    AddOn.objects.create(supply=supply, kind="extended_report", start_date=day("2026-01-01"))
    for month in ("2026-03", "2026-04"):
        world.use(firm, month, 10)
        world.spot(month, 1)
    hand_over(firm, "2026-04-01")
    export = owner_of(firm).get(reverse("power_hours", args=[supply.pk])).content
    rows = CalamineWorkbook.from_filelike(io.BytesIO(export)).get_sheet_by_index(0).to_python()
    assert len(rows) == 1 + Month(2026, 3).hours
    assert [i for i in world.bill("2026-04") if i.customer == firm.customer] == []


@pytest.mark.parametrize(("service", "code"), [("grid", "electricity_tax"), ("supply", "spot")])
def test_the_hours_behind_an_invoice_stop_at_a_move_that_was_entered_later(service, code):
    firm = supplied_firm()
    world.use(firm, "2026-01", 10)
    world.spot("2026-01", 1)
    (invoice,) = (i for i in world.bill("2026-01") if i.service == service)
    line, client = invoice.lines.get(code=code), owner_of(firm)
    url = reverse("invoice_line_csv", args=[invoice.pk, line.position])
    assert client.get(url).content.decode().count("2026-01-") == 31 * 24
    hand_over(firm, "2026-01-16")
    assert client.get(url).content.decode().count("2026-01-") == 15 * 24
    page = client.get(reverse("invoice_line", args=[invoice.pk, line.position]))
    explanation = page.context["explanation"]
    assert explanation.hours_total + sum(a for _text, a in explanation.rest) == line.amount
    assert "Days that turned out not to be yours" in text_of(page)


def test_what_is_used_of_the_cap_does_not_tell_of_the_former_occupant():
    former = site()
    world.use(former, "2026-06", 2, skip=range(14 * 24, 30 * 24))
    world.spot("2026-06", 1)
    page = owner_of(former).get(reverse("site_use", args=[former.pk]))
    assert "672 of the 5,000 kWh" in text_of(page)
    newcomer = hand_over(former, "2026-06-11")
    page = owner_of(newcomer).get(reverse("site_use", args=[newcomer.pk]))
    assert page.context["so_far"].days.length == 4
    assert "of the 5,000 kWh" not in text_of(page)


@pytest.fixture
def manual():
    """A manual meter that showed 1,000 on 1 January."""
    contract = site(manual_meter="yes", language="en")
    hours = (start for number in (1, 2, 3) for start in Month(2026, number).clock.starts)
    world.load("profile;start;weight\n" + "".join(f"NO3;{s.isoformat()};1\n" for s in hours))
    read(contract, "2026-01-01", 1000)
    return contract


def read(contract, on, kwh):
    readings.record(contract.point, on=day(on), register_kwh=Decimal(kwh))


def shown():
    return {str(reading.date): reading.wh // 1000 for reading in Reading.objects.all()}


def give(client, contract, on, kwh):
    """Type a reading, and say yes if asked. Returns the text of each page."""
    url, form = reverse("reading", args=[contract.pk]), {"on": on, "register_kwh": kwh}
    pages = [client.post(url, form, follow=True)]
    if seen := pages[0].context.get("seen"):
        pages.append(client.post(url, form | {"step": "confirm", "seen": seen}, follow=True))
    return " ".join(map(text_of, pages))


def test_a_former_occupant_cannot_rewrite_the_hand_over_reading(manual):
    read(manual, "2026-02-01", 5000)
    read(hand_over(manual, "2026-02-01"), "2026-03-01", 7654)
    client, before = owner_of(manual), shown()
    assert "We check it first" in give(client, manual, "01.02.2026", "1001")
    too_high = give(client, manual, "01.02.2026", "9000")
    assert ("7,654" in too_high, "1 Mar" in too_high) == (False, False)
    assert shown() == before
    lower, higher = Case.objects.order_by("pk")
    clerk = world.staff("customer_service")
    assert "which was 7,654 kWh" in world.tool(clerk, higher, "approve")
    world.tool(clerk, lower, "approve")
    assert shown() == before | {"2026-02-01": 1001}


def test_a_newcomers_reading_neither_moves_nor_quotes_the_former_occupants_use(manual):
    newcomer = hand_over(manual, "2026-02-01")
    pages = give(owner_of(newcomer), newcomer, "01.03.2026", "900")
    assert ("1,000" in pages, "1 Jan" in pages) == (False, False)
    assert (shown(), Case.objects.get().kind) == ({"2026-01-01": 1000}, "reading")


def test_the_first_reading_on_the_day_of_a_move_goes_to_staff(manual):
    hand_over(manual, "2026-02-01")
    give(owner_of(manual), manual, "01.02.2026", "2000")
    assert (shown(), Case.objects.count()) == ({"2026-01-01": 1000}, 1)


def test_a_customer_mends_a_reading_until_it_is_billed(manual):
    client = owner_of(manual)
    give(client, manual, "01.02.2026", "2100")
    give(client, manual, "01.02.2026", "2000")
    world.spot("2026-01", 1)
    assert len(world.bill("2026-01")) == 1
    give(client, manual, "01.02.2026", "1900")
    give(client, manual, "15.01.2026", "1100")
    give(client, manual, "01.03.2026", "3000")
    assert shown() == {"2026-01-01": 1000, "2026-02-01": 2000, "2026-03-01": 3000}
    assert Case.objects.count() == 2


def test_a_reading_on_a_day_that_is_not_theirs_is_refused(manual):
    hand_over(manual, "2026-02-01")
    assert "within your contract" in give(owner_of(manual), manual, "02.02.2026", "2000")
    assert (len(shown()), Case.objects.count()) == (1, 0)


def test_a_reading_that_waits_for_staff_can_be_withdrawn(manual):
    client = owner_of(hand_over(manual, "2026-02-01"))
    give(client, manual.point.grid_contracts.latest("pk"), "01.02.2026", "2000")
    client.post(reverse("withdraw_case", args=[Case.objects.get().pk]))
    assert Case.objects.get().status == "withdrawn"


def test_a_reading_is_not_approved_once_its_day_is_someone_elses(manual):
    newcomer = hand_over(manual, "2026-02-01")
    give(owner_of(newcomer), newcomer, "01.02.2026", "2000")
    grid.undo_move_in(newcomer, give_back=True)
    page = world.tool(world.staff("customer_service"), Case.objects.get(), "approve")
    assert "no longer this customer's on that day" in page
    assert not Reading.objects.filter(date="2026-02-01").exists()


@pytest.mark.parametrize("measured", [True, False])
def test_an_estimate_goes_by_the_customers_own_days(measured):
    former = site()
    world.use(former, "2026-04", 9)
    newcomer = hand_over(former, "2026-05-01")
    if measured:
        world.use(newcomer, "2026-05", 2, skip=range(7 * 24))
    form = {"month": "2026-05", "direction": "consumption"}
    page = world.tool(world.staff("billing"), newcomer.point, "estimate", **form)
    may = MeterMonth.objects.filter(month="2026-05-01")
    assert ("no measured like day" in page) != measured
    assert [row.total_wh for row in may] == ([744 * 2000] if measured else [])


@pytest.mark.parametrize(("first_day", "stored"), [("04.06.2026", True), ("05.06.2026", False)])
def test_homes_are_reported_only_for_ones_own_days(first_day, stored):
    former = site(use="farm_grid", dwellings=2, fuse_amperes=63)
    hand_over(former, "2026-06-05")
    form = {"dwellings": 1, "holiday_homes": 0, "other_use_percent": 0, "start_date": first_day}
    form |= {"addresses": "Vei 1", "fuse_amperes": 63}
    owner_of(former).post(reverse("report_homes", args=[former.pk]), form)
    assert HomesReport.objects.filter(dwellings=1).exists() == stored


def test_a_former_occupant_is_not_offered_to_cancel_norgespris(clock):
    former = site()
    agreement = norgespris.order(former)
    clock.move_to(world.at("2026-06-20 12:00").timestamp())
    hand_over(former, "2026-06-18")
    page = owner_of(former).get(reverse("norgespris_cancel", args=[former.pk, agreement.pk]))
    assert "Only the registered grid customer can cancel" in text_of(page)
