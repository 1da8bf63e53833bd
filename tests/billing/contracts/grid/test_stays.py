"""Who holds a site, by every road, and what hangs on that."""

from datetime import date
from decimal import Decimal

import pytest
from django.db import IntegrityError, connection, transaction
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from billing.contracts.grid import operations as grid
from billing.contracts.grid import stays
from billing.contracts.grid.checks import stay_faults
from billing.contracts.grid.facts import facts_on
from billing.contracts.grid.models import GridContract, Plant
from billing.contracts.grid_services import closures, flexible, temporary
from billing.contracts.grid_services.closure_charges import charges_for
from billing.contracts.grid_services.models import Closure, FlexibleAgreement, Sms, TemporarySupply
from billing.contracts.norgespris import notices
from billing.invoicing.models import InvoiceLine
from billing.records.metering.models import MeteringPoint
from portal.office.base.display import admin_url
from portal.upkeep.erasure import erase
from tariffs.core.operations import supersede
from tariffs.errors import Refused
from tariffs.grid.models import FeeList, Tariff
from tests.billing.contracts.grid_services.steps import approve, ask
from tests.support import world
from tests.support.world import amounts, at, bill, billed, business, day, meter_id, site, spot, use

pytestmark = pytest.mark.usefixtures("installed")

TODAY = day("2026-06-15")
NT3A, NT3AR = "fore-nt3a", "fore-nt3ar"


@pytest.fixture
def told(monkeypatch):
    points = []
    follow = [*stays.followers, lambda point_ids, on: points.extend(point_ids)]
    monkeypatch.setattr(stays, "followers", follow)
    return points


def held(contract):
    own = stays.Stays([contract.point_id]).of(contract.customer_id, contract.point_id)
    return [(str(days.start), "" if days.stop == date.max else str(days.last)) for days in own]


def leave(contract, first_day_gone):
    return grid.move_out_of(contract.point, stop_date=day(first_day_gone), on=TODAY)


def edit(contract, **changes):
    client = world.staff("customer_service")
    url = admin_url(contract) if contract else reverse("admin:grid_gridcontract_add")
    page = client.post(url, world.filled_in(client.get(url)) | changes, follow=True)
    return world.text_of(world.confirm(client, page) if world.asks(page) else page)


def another_customer():
    customer = site(2, tariff="").customer
    customer.sellers.add(world.seller())
    return customer


def closed(contract, first="2026-04-01", reopened=None, *, for_debt=False):
    closure = closures.close(contract, start_date=day(first), for_debt=for_debt)
    if reopened:
        closures.reopen(closure, on=day(reopened), with_fee=True)
    return Closure.objects.get(pk=closure.pk)


def latest(contract):
    return GridContract.objects.filter(point=contract.point).latest("start_date")


def one_off_sums():
    sums = {}
    for code, amount in InvoiceLine.objects.filter(month=None).values_list("code", "amount"):
        sums[code] = sums.get(code, 0) + amount
    return {code: str(amount) for code, amount in sums.items()}


def with_agreement():
    contract = business(fuse_amperes=160)
    MeteringPoint.objects.update(volts=400)
    tariffs = Tariff.objects.in_bulk(field_name="code")
    agreement = flexible.agree(
        GridContract.objects.get(),
        start_date=contract.start_date,
        tariff=tariffs[NT3AR],
        ordinary_tariff=tariffs[NT3A],
        contacts=[("Vakt", "90000000")],
    )
    return contract, agreement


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


def test_erasure_moves_the_customer_out_of_a_closed_site():
    contract = site()
    closed(contract)
    erase(contract.customer, today=TODAY)
    assert held(contract) == [("2026-01-01", "2026-06-15")]


@pytest.mark.parametrize("road", ["tool", "file", "form"])
def test_nt3ar_is_not_inherited(road):
    contract, _agreement = with_agreement()
    buyer = another_customer()
    leave(contract, "2026-02-01")
    if road == "tool":
        grid.move_in(contract, customer=buyer, start_date=day("2026-02-01"), use="business")
    elif road == "file":
        for _again in range(2):
            business(2, meter_id=meter_id(1), start_date="2026-02-01", tariff=NT3AR)
    else:
        tariff = Tariff.objects.get(code=NT3AR).pk
        keys = {"customer": buyer.pk, "point": contract.point_id, "tariff": tariff}
        assert "earlier customer's" in edit(None, use="business", start_date="1.2.2026", **keys)
    assert str(billed(contract, "2026-02", kwh=10).total) == "3769.01"
    assert list(stay_faults()) == []


def test_a_newcomer_gets_nothing_that_was_the_previous_customers_own():
    contract = business(tariff=NT3AR, reduced_tax="yes", annual_kwh=500_000, industry_code="16.1")
    grid.change_tariff(contract, Tariff.objects.get(code="viermie-2026"), start_date=TODAY)
    new = grid.move_in(contract, customer=another_customer(), start_date=TODAY, use="business")
    assert (new.tariff.code, new.reduced_tax, new.annual_kwh) == (NT3A, False, None)


def test_flexible_load_ends_with_the_stay_and_comes_back_with_it():
    contract, agreement = with_agreement()
    off = flexible.disconnect(agreement, at=at("2026-01-31 22:00"))
    leave(contract, "2026-02-01")
    flexible.reconnect(off, at=at("2026-02-01 03:00"))
    use(contract, "2026-01", 10)
    use(contract, "2026-02", 10)
    off.refresh_from_db()
    assert (Sms.objects.count(), flexible.used_wh(off, at("2026-02-05"))) == (1, 20_000)
    with pytest.raises(Refused, match="does not apply"):
        flexible.disconnect(agreement, at=at("2026-02-10 08:00"))
    leave(contract, "2026-03-01")
    flexible.disconnect(agreement, at=at("2026-02-10 08:00"))
    assert str(billed(contract, "2026-02", kwh=10).total) == "2534.34"


def test_a_reopening_keeps_the_agreement_until_that_is_ended():
    contract, agreement = with_agreement()
    closed(contract, reopened="2026-05-01")
    flexible.disconnect(agreement, at=at("2026-05-10 08:00"))
    assert ask(contract.customer, "power_back").is_open

    def tariff():
        return latest(contract).tariff_on(TODAY).code

    assert tariff() == NT3AR
    flexible.end(agreement, stop_date=day("2026-03-01"))
    assert tariff() == NT3A
    flexible.end(agreement, stop_date=day("2026-07-01"))
    assert (tariff(), latest(contract).tariff_on(day("2026-07-01")).code) == (NT3AR, NT3A)
    assert list(stay_faults()) == []


def test_an_agreement_that_is_ended_after_the_stay_does_not_come_back_with_it():
    contract, agreement = with_agreement()
    leave(contract, "2026-01-16")
    flexible.end(agreement, stop_date=day("2026-02-01"))
    leave(contract, "2026-03-01")
    assert str(billed(contract, "2026-02", kwh=10).total) == "3769.01"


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


def test_a_reopening_does_not_inherit_its_own_norgespris():
    contract = site(norgespris_from="2026-01-01")
    closed(contract, reopened="2026-06-01")
    assert notices.send_due(at("2026-06-15")) == 0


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


def test_days_that_belong_to_nobody_show_with_their_use():
    between = site(end_date="2026-01-15")
    site(5, meter_id=meter_id(1), start_date="2026-01-26")
    use(between, "2026-01", 2)
    site(2, end_date="2026-03-31")
    site(3, end_date="2026-03-31", tariff="")
    site(6, end_date="2026-06-30")
    closed(site(4))
    client = world.staff("customer_service")
    assert "2 Sites with days that belong to nobody" in world.text_of(client.get("/admin/"))
    page = world.text_of(client.get(reverse("admin:grid_vacancy_changelist")))
    assert "16 Jan 2026 25 Jan 2026 480" in page
    assert [n for n in range(1, 7) if meter_id(n) in page] == [1, 2]


def _inherit(contract, agreement):
    new = grid.move_in(contract, customer=another_customer(), start_date=TODAY, use="business")
    GridContract.objects.filter(pk=new.pk).update(tariff=agreement.tariff)


def _reopen_unseen(contract, agreement):
    closed(contract)
    GridContract.objects.update(stop_date=None, closed_until=None)


@pytest.mark.parametrize(
    ("plant", "fault"),
    [
        (_inherit, "flexible tariff from 2026-06-15, and no agreement"),
        (lambda c, a: FlexibleAgreement.objects.update(stop_date=TODAY), "and no agreement"),
        (lambda c, a: FlexibleAgreement.objects.update(start_date="2025-12-01"), "before its stay"),
        (lambda c, a: GridContract.objects.update(closed_date=TODAY), "disagree on the day"),
        (_reopen_unseen, "runs on after the site was closed"),
    ],
)
def test_a_planted_fault_is_found(plant, fault):
    contract, agreement = with_agreement()
    business(3, tariff=NT3AR)
    assert list(stay_faults()) == []
    GridContract.objects.exclude(pk=contract.pk).delete()
    plant(contract, agreement)
    (found,) = stay_faults()
    assert fault in found
