"""A seller's staff see a site only on that seller's days."""

import pytest
from django.urls import reverse

from billing.contracts.grid import operations as grid
from billing.contracts.grid.models import GridContract
from billing.records.metering.models import MeteringPoint, MeterMonth, PointChange, Reading
from portal.office.base.display import admin_url
from tariffs.core.models import AuditEntry
from tests.billing.contracts.supply.steps import contract_row
from tests.support import world
from tests.support.world import day, site, staff, text_of

pytestmark = pytest.mark.usefixtures("installed")


def listed(client, model, **query):
    url = reverse(f"admin:{model._meta.app_label}_{model._meta.model_name}_changelist")
    return list(client.get(url, query).context["cl"].result_list)


def month(text, point=None):
    return MeterMonth.objects.get(month=f"{text}-01", **({"point": point} if point else {}))


@pytest.fixture
def firm():
    """It is supplied and uses 10 kWh an hour, until a household moves in on 11 February."""
    firm = world.business()
    world.load(world.table(contract_row("spot", start_date="2026-01-01")))
    world.use(firm, "2026-01", 10)
    world.use(firm, "2026-02", [10] * 240 + ["3.217"] * 432)
    world.use(firm, "2026-04", "3.217")
    grid.move_in(firm, customer=site(2).customer, start_date=day("2026-02-11"), use="household")
    return firm


def test_the_suppliers_staff_do_not_see_the_household_that_moves_in(firm):
    client = staff("read_only", service="supply")
    totals = {row.month.month: row.total_wh for row in listed(client, MeterMonth)}
    assert totals == {1: 7_440_000, 2: 2_400_000}
    assert client.get(admin_url(month("2026-04"))).url == "/admin/"
    assert client.get(admin_url(month("2026-04"), "history")).status_code == 404
    world.use(firm, "2026-02", [11] * 240 + ["3.217"] * 432)
    page = client.get(admin_url(month("2026-02")))
    assert len(page.context["days"]) == 10
    assert [total for _revision, _source, total in page.context["earlier"]] == [2400]
    assert "3.217" not in text_of(page)
    assert "3.217" in text_of(staff("read_only").get(admin_url(month("2026-02"))))


def test_the_suppliers_staff_see_readings_up_to_the_hand_over(firm):
    for on in ("2025-12-31", "2026-01-01", "2026-02-11", "2026-02-12"):
        Reading.objects.create(point=firm.point, date=on, wh=1)
    rows = listed(staff("read_only", service="supply"), Reading)
    assert sorted(str(row.date) for row in rows) == ["2026-01-01", "2026-02-11"]


def test_the_suppliers_staff_do_not_see_what_changed_at_the_site_later(firm):
    PointChange.objects.create(point=firm.point, start_date=day("2026-03-01"), fuse_amperes=437)
    assert "437" in text_of(staff("read_only").get(admin_url(firm.point)))
    page = staff("read_only", service="supply").get(admin_url(firm.point))
    assert (page.status_code, "437" in text_of(page)) == (200, False)


def test_the_suppliers_staff_cannot_enter_a_stay_in_our_grid_to_get_its_days(firm):
    grid.move_out_of(firm.point, stop_date=day("2026-03-01"), on=day("2026-03-01"))
    form = {"customer": firm.customer_id, "point": firm.point_id, "use": "business"}
    form |= {"start_date": "01.04.2026", "_confirmed": "1"}
    client = staff("billing", service="supply")
    page = client.post(reverse("admin:grid_gridcontract_add"), form)
    assert "Only the grid company's staff" in text_of(page)
    assert firm.point.grid_contracts.count() == 2


def test_a_hold_does_not_quote_the_former_occupants_use():
    former = site()
    world.billed(former, "2026-01", kwh="0.111")
    world.use(former, "2026-02", 2)
    world.spot("2026-02", 1)
    world.bill("2026-02")
    (reason,) = world.reasons()
    assert ("highest earlier month" in reason, "82" in reason) == (True, False)


def test_the_grid_companys_staff_do_not_see_a_site_in_another_grid():
    ours, elsewhere = site(), world.business(2, tariff="")
    for contract in (ours, elsewhere):
        world.use(contract, "2026-01", 1)
    for service, contract in (("grid", ours), ("supply", elsewhere)):
        client = staff("read_only", service=service)
        assert listed(client, GridContract) == [contract]
        assert listed(client, MeteringPoint) == [contract.point]
        assert listed(client, MeterMonth) == [month("2026-01", contract.point)]


def test_a_grid_company_that_runs_alone_sees_a_site_that_lacks_its_tariff():
    world.seller("supply").delete()
    contract = site(tariff="")
    assert listed(staff("read_only"), GridContract) == [contract]


def test_a_search_by_meter_finds_only_those_whom_the_staff_know_to_have_it(firm):
    household = world.customer("1002")
    household.sellers.add(world.seller("supply"), world.seller("fibre"))
    found = {
        service: set(listed(staff("sales", service=service), type(household), q=world.meter_id(1)))
        for service in ("grid", "supply", "fibre")
    }
    assert found == {"grid": {firm.customer, household}, "supply": {firm.customer}, "fibre": set()}


def test_opening_hourly_use_leaves_an_audit_row_on_whoever_had_those_days(firm):
    supplier, grid_company = (world.staff_user("read_only", service=s) for s in ("supply", "grid"))
    for member in (supplier, supplier, grid_company):
        world.client_of(member).get(admin_url(month("2026-02")))
    rows = AuditEntry.objects.filter(after__opened="hourly_use", table_name="customers_customer")
    assert sorted(rows.values_list("actor", "row_id")) == sorted(
        [
            (supplier.email, firm.customer_id),
            (grid_company.email, firm.customer_id),
            (grid_company.email, world.customer("1002").pk),
        ]
    )
    history = text_of(staff().get(admin_url(firm.customer, "history")))
    assert f"{supplier.email} Opened hourly use 2026-02" in history


def test_a_lists_address_neither_filters_nor_sorts_by_a_sum_of_others_days(firm):
    client, url = (
        world.staff("read_only", service="supply"),
        reverse("admin:metering_metermonth_changelist"),
    )
    assert client.get(url, {"total_wh__gte": 1}).status_code == 400
    assert "total_wh" not in client.get(url, {"o": 3}).context["cl"].queryset.query.order_by
    assert (
        "total_wh"
        in world.staff("read_only").get(url, {"o": 3}).context["cl"].queryset.query.order_by
    )
