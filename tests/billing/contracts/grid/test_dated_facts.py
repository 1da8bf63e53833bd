"""Facts that change from a date. A home uses 720 kWh before 16 January, and 768 from then."""

from decimal import Decimal

import pytest

from billing.contracts.grid import operations as grid
from billing.contracts.grid.facts import FactBook
from billing.contracts.grid.models import ContractChange, GridContract
from billing.invoicing.billers import biller_of
from billing.invoicing.explanations import explain
from billing.records.metering import readings
from billing.records.metering.models import MeteringPoint, PointChange
from portal.office.base.display import admin_url
from tariffs.errors import Refused
from tariffs.grid.models import Tariff
from tariffs.levies.models import PublicRate
from tests.support import world
from tests.support.world import amounts, bill, billed, business, day, site, spot, use

pytestmark = pytest.mark.usefixtures("installed")

MIDWAY = day("2026-01-16")


def changed(contract, start=MIDWAY, **values):
    grid.change_facts(contract, values, start_date=start)
    return contract


def lines_of(invoice):
    return list(invoice.lines.values_list("code", "text", "quantity", "amount", "vat_percent"))


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        # 125 × 16/31.
        ({"manual_meter": True}, {"manual_meter": "64.52", "energy": "180.05"}),
        # 720 × 0.0713 + 768 × 0.006.
        ({"reduced_tax": True}, {"electricity_tax": "55.95"}),
        # 720 × 0.01 + 800/12 × 16/31, and 720 × 0.9 × 0.23 × 1.25.
        ({"use": "business"}, {"enova": "41.61", "stromstotte": "-186.30", "capacity": "309.00"}),
        ({"use": "holiday_home"}, {"enova": "14.88", "stromstotte": "-186.30"}),
        # 186.30 + 768 × 0.9 × 1.23 × 1.25.
        ({"price_area": "NO1"}, {"stromstotte": "-1249.02"}),
        # 186.30 + 768 × 0.9 × 0.23, with no VAT and no tax from the 16th.
        ({"municipality": "5601"}, {"stromstotte": "-345.28", "electricity_tax": "51.34"}),
    ],
)
def test_a_change_in_mid_month_is_priced_by_days(change, expected):
    spot("2026-01", 2, "NO1")
    invoice = billed(changed(site(), **change), "2026-01")
    assert {code: amounts(invoice)[code] for code in expected} == expected
    for line in invoice.lines.exclude(basis=None):
        assert abs(explain(invoice, line.position).hours_total - line.amount) <= Decimal("0.005")


def test_each_part_of_the_month_has_its_own_vat():
    invoice = billed(changed(site(), municipality="5601"), "2026-01")
    # 25 % of 67.68 + 19.44 + 149.52 + 51.34 + 7.20.
    assert (str(invoice.vat), str(invoice.total)) == ("73.80", "283.79")


def test_a_fuse_step_goes_by_days_and_a_doubt_by_the_fuse_of_its_day():
    version = Tariff.objects.get(code="viermie-2026").versions.get()
    version.method = "fuse"
    version.save()
    contract = changed(site(tariff="viermie-2026", fuse_amperes=10), fuse_amperes=25)
    use(contract, "2026-01", [2] * 360 + [9] * 384)
    spot("2026-01", 1)
    # 6,921.60/12 × 15/31 + 23,702.40/12 × 16/31. A fuse of 10 A cannot carry 9 kW.
    assert amounts(bill("2026-01")[0])["capacity"] == "1298.56"


def test_a_change_that_prices_nothing_leaves_the_lines_as_they_were():
    contracts = site(1), changed(site(2), annual_kwh=9000, municipality="0301", fuse_amperes=63)
    for contract in contracts:
        use(contract, "2026-01", [1, 2.001, 1.337])
    spot("2026-01", [1, 0.83])
    plain, with_changes = bill("2026-01")
    assert lines_of(plain) == lines_of(with_changes)


@pytest.mark.parametrize(
    ("mend", "correction"),
    [
        # 125, 125 × 16/31, 8.93 − 106.09 and 55.95 − 106.09.
        (lambda c: MeteringPoint.objects.update(manual_meter=True), "125.00"),
        (lambda c: changed(c, manual_meter=True), "64.52"),
        (lambda c: GridContract.objects.update(reduced_tax=True), "-97.16"),
        (lambda c: changed(c, reduced_tax=True), "-50.14"),
    ],
)
def test_a_change_back_in_time_is_corrected(mend, correction):
    contract = site()
    billed(contract, "2026-01")
    mend(contract)
    assert list(amounts(billed(contract, "2026-02"), corrections=True).values()) == [correction]


def test_a_change_that_is_deleted_is_corrected_back():
    contract = changed(site(), manual_meter=True, reduced_tax=True)
    billed(contract, "2026-01")
    PointChange.objects.all().delete()
    ContractChange.objects.all().delete()
    corrections = amounts(billed(contract, "2026-02"), corrections=True)
    assert corrections == {"manual_meter": "-64.52", "electricity_tax": "50.14"}


def test_a_corrected_price_in_the_new_area_reaches_the_month():
    spot("2026-01", 1, "NO1")
    contract = changed(site(), price_area="NO1")
    billed(contract, "2026-01")
    spot("2026-01", 2, "NO1")
    spot("2026-02", 1, "NO1")
    # 768 × 0.9 × 1.00 × 1.25.
    assert amounts(billed(contract, "2026-02"), corrections=True) == {"stromstotte": "-864.00"}


def test_the_invoice_and_one_off_charges_go_by_the_use_of_their_day():
    contract = changed(
        site(municipality="5601", use="business"), day("2026-02-01"), use="household"
    )
    january, february = (billed(contract, month) for month in ("2026-01", "2026-02"))
    assert (january.consumer, february.consumer) == (False, True)
    biller = biller_of("grid")
    assert [biller.vat_rate(contract, on) for on in (MIDWAY, day("2026-02-01"))] == [25, 0]


def test_outside_a_stay_the_nearest_facts_hold():
    contract = changed(business(annual_kwh=10_000, end_date="2026-03-31"), annual_kwh=20_000)
    book = FactBook([contract.point_id])
    on = [
        book.on(contract.customer_id, contract.point_id, day(d))
        for d in ("2025-01-01", "2027-01-01")
    ]
    assert [facts.annual_kwh for facts in on] == [10_000, 20_000]
    assert MIDWAY in book.turns(contract.point_id)


def test_readings_are_taken_while_the_meter_is_manual():
    contract = changed(site(manual_meter="yes"), manual_meter=False)
    readings.record(contract.point, on=MIDWAY, register_kwh=Decimal(100))
    with pytest.raises(Refused, match="sends its own values"):
        readings.record(contract.point, on=day("2026-01-17"), register_kwh=Decimal(110))


def test_staff_change_facts_from_a_date_and_see_the_history():
    contract, client = site(), world.staff("customer_service")
    assert "Fill in what changes" in world.tool(
        client, contract, "change_from", start_date="1.2.2026"
    )
    values = {"start_date": "16.01.2026", "use": "business", "fuse_amperes": "63"}
    assert "Business · Føre NU100" in world.tool(client, contract, "change_from", **values)
    history = world.filled_in(client.get(admin_url(contract.point)))
    assert history["changes-0-start_date"] + history["changes-0-fuse_amperes"] == [
        "2026-01-16",
        "63",
    ]
    listed = client.get("/admin/grid/gridcontract/?use__exact=business")
    assert list(listed.context["cl"].result_list) == [contract]


def test_norgespris_is_shown_with_the_vat_of_its_own_period():
    contract = site(norgespris_from="2026-01-01")
    PublicRate.objects.create(kind="vat", start_date=day("2028-01-01"), value=10)
    changed(contract, day("2028-01-01"), municipality="5601")
    client = world.client_of(world.user(customer=contract.customer))
    assert "50 øre" in world.text_of(client.get("/norgespris/"))
