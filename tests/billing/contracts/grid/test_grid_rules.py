"""Expected amounts come from docs/billing-rules.md, or are worked out beside the test."""

from decimal import Decimal

import pytest

from billing.contracts.grid import operations
from billing.contracts.grid.models import HomesReport, TariffChange
from billing.jobs.runs import operations as runs
from tariffs.core.operations import continue_from
from tariffs.grid.models import ExtraHoliday, Tariff, TariffVersion
from tariffs.market.models import SpotDay
from tests.support.world import amounts, bill, billed, business, day, load, reasons, site, spot, use

pytestmark = pytest.mark.usefixtures("installed")

JANUARY = {"energy": "180.05", "capacity": "309.00", "electricity_tax": "106.09", "enova": "14.88"}
MARCH = {"energy": "179.88", "capacity": "309.00", "electricity_tax": "105.95", "enova": "14.86"}
NORGESPRIS = {"norgespris_from": "2026-01-01"}


@pytest.mark.parametrize(
    ("columns", "month", "kwh", "price", "expected", "vat", "total"),
    [
        (NORGESPRIS, "2026-01", 2, 1, JANUARY | {"norgespris": "-1116.00"}, "152.51", "-353.47"),
        ({}, "2026-01", 2, 1, JANUARY | {"stromstotte": "-385.02"}, "152.51", "377.51"),
        (
            {"norgespris_from": "2026-01-11"},
            "2026-01",
            2,
            1,
            JANUARY | {"stromstotte": "-124.20", "norgespris": "-756.00"},
            "152.51",
            "-117.67",
        ),
        (
            NORGESPRIS | {"use": "holiday_home"},
            "2026-03",
            2,
            "-0.10",
            MARCH | {"norgespris": "625.00"},
            "152.42",
            "1387.11",
        ),
        (
            NORGESPRIS | {"municipality": "5601"},
            "2026-10",
            7,
            "0.20",
            {"energy": "526.43", "capacity": "381.00", "enova": "52.15", "norgespris": "1000.00"},
            "0.00",
            "1959.58",
        ),
    ],
)
def test_the_worked_household_examples(columns, month, kwh, price, expected, vat, total):
    invoice = billed(site(**columns), month, kwh, price)
    assert (amounts(invoice), str(invoice.vat), str(invoice.total)) == (expected, vat, total)


@pytest.mark.parametrize(
    ("tariff", "start", "month", "kwh", "expected"),
    [
        (
            "fore-nt3a",
            "2022-01-01",
            "2022-04",
            250,
            "19800.00 12396.00 1000.00 27738.00 66.67 15250.17 76250.84",
        ),
        (
            "fore-nt3ar",
            "2022-01-17",
            "2022-01",
            120,
            "3369.60 2022.58 290.32 3849.12 32.26 2390.97 11954.85",
        ),
    ],
)
def test_the_worked_business_examples(tariff, start, month, kwh, expected):
    use(business(tariff=tariff, start_date=start), month, kwh)
    (invoice,) = bill(month)
    by_code = amounts(invoice)
    assert list(by_code) == ["energy", "demand", "fixed", "electricity_tax", "enova"]
    assert " ".join([*by_code.values(), str(invoice.vat), str(invoice.total)]) == expected


@pytest.mark.parametrize(
    ("municipality", "kind", "vat", "tax"),
    [
        ("1804", "household", 0, "106.09"),
        ("5501", "holiday_home", 0, "106.09"),
        ("5544", "household", 0, None),
        ("5601", "business", 25, "8.93"),
        ("1804", "business", 25, "106.09"),
        # Røyrvik is in NO4, and in Trøndelag.
        ("5043", "household", 25, "106.09"),
    ],
)
def test_vat_and_tax_go_by_municipality_and_not_by_price_area(municipality, kind, vat, tax):
    invoice = billed(site(municipality=municipality, use=kind, price_area="NO4"), "2026-01")
    assert invoice.lines.first().vat_percent == vat
    assert amounts(invoice).get("electricity_tax") == tax


def test_an_entitled_site_pays_the_reduced_tax():
    contract = business()
    contract.reduced_tax = True
    contract.save()
    assert amounts(billed(contract, "2026-01", 100))["electricity_tax"] == "446.40"


@pytest.mark.parametrize(
    ("peaks", "monthly"), [((5, 5, 5), "412.00"), (("5.001", 5, "4.998"), "284.00")]
)
def test_the_unrounded_mean_of_three_days_sets_the_step(peaks, monthly):
    hours = [1] * 744
    # Two high hours on one day count once.
    hours[10], hours[11], hours[34], hours[58] = peaks[0], *peaks
    assert amounts(billed(site(tariff="viermie-2026"), "2026-01", hours))["capacity"] == monthly


def test_peaks_come_only_from_the_contracts_own_meter_month_and_days():
    contract = site(tariff="viermie-2026", start_date="2026-02-27")
    use(contract, "2026-01", 30)
    use(site(2, tariff=""), "2026-02", 30)
    # Two days with peaks of 4 and 5 kW: 284 kr × 2/28.
    invoice = billed(contract, "2026-02", [30] * 624 + [4] * 24 + [5] * 24)
    assert amounts(invoice)["capacity"] == "20.29"


def test_quarters_are_summed_before_peaks_and_priced_at_the_hours_mean():
    contract = site()
    use(contract, "2026-01", [2, 0, 0, 0], minutes=15)
    spot("2026-01", ["0.4", "0.6", "1.4", "1.6"], minutes=15)
    assert amounts(bill("2026-01")[0]) == JANUARY | {"stromstotte": "-385.02"}


def test_weekends_have_no_night_rate_unless_the_tariff_says_so():
    # 496 hours at 22.8 øre and 248 at 16.4.
    assert amounts(billed(site(tariff="viermie-2026"), "2026-01", 1))["energy"] == "153.76"


def test_last_years_threshold_ends_at_new_year():
    contract = site(start_date="2025-12-01")
    # 1488 kWh × 0.9 × (0.76 − 0.75) × 1.25
    assert amounts(billed(contract, "2025-12", 2, "0.76"))["stromstotte"] == "-16.74"
    assert amounts(billed(contract, "2026-01", 2, "0.76"))["stromstotte"] == "0.00"


def test_exported_energy_gets_no_support_and_pays_no_rent():
    contract = site()
    use(contract, "2026-01", 9, direction="production")
    assert amounts(billed(contract, "2026-01")) == JANUARY | {"stromstotte": "-385.02"}


def test_a_holiday_home_needs_no_spot_price_until_it_is_a_permanent_home():
    contract = site(use="holiday_home")
    use(contract, "2026-01", 2)
    assert amounts(bill("2026-01")[0]) == JANUARY
    contract.permanent_home_date = day("2026-02-19")
    contract.save()
    assert amounts(billed(contract, "2026-02"))["stromstotte"] == "-124.20"


def test_a_new_occupant_inherits_norgespris_and_what_is_left_of_the_cap():
    first = site(**NORGESPRIS)
    newcomer = site(2, tariff="").customer
    operations.move_in(first, customer=newcomer, start_date=day("2026-01-21"), use="household")
    use(first, "2026-01", 10)
    spot("2026-01", 1)
    # 4,800 kWh before the move and 200 after, each credited 0.60 × 1.25.
    before, after = bill("2026-01")
    assert (amounts(before)["norgespris"], amounts(after)["norgespris"]) == ("-3600.00", "-150.00")
    assert after.customer == newcomer
    assert after.details["history"][-1] == 2_640_000


def test_hours_before_the_first_contract_count_only_where_they_have_values():
    contract = site(start_date="2026-01-21", **NORGESPRIS)
    use(contract, "2026-01", 10, skip=range(100))
    spot("2026-01", 1)
    # 380 known hours leave 1,200 kWh.
    assert amounts(bill("2026-01")[0])["norgespris"] == "-900.00"


def test_a_gap_in_the_earlier_occupants_hours_holds_the_next_too():
    first = site(end_date="2026-01-20")
    site(2, meter_id=first.point.meter_id, start_date="2026-01-21")
    use(first, "2026-01", 10, skip=[3])
    spot("2026-01", 1)
    assert bill("2026-01") == []
    assert len(reasons()) == 2


@pytest.mark.parametrize(("other_use", "amount"), [(20, "-8250.00"), (30, "-5775.00")])
def test_a_housing_companys_cap_goes_by_its_homes(other_use, amount):
    homes = {"dwellings": 2, "holiday_homes": 1, "other_use_percent": other_use}
    contract = site(use="housing_company", **homes, **NORGESPRIS)
    assert amounts(billed(contract, "2026-01", 20))["norgespris"] == amount


def test_a_report_of_homes_applies_from_its_date():
    contract = site(use="housing_company", dwellings=1, **NORGESPRIS)
    HomesReport.objects.create(contract=contract, start_date=day("2026-01-21"), dwellings=2)
    # 9,600 kWh are used by then, of which 5,000 were covered. The new cap leaves 400.
    assert amounts(billed(contract, "2026-01", 20))["norgespris"] == "-4050.00"


def test_a_change_of_tariff_goes_by_days_with_one_peak():
    contract = business(tariff="fore-nt3ar")
    ordinary = Tariff.objects.get(code="fore-nt3a")
    TariffChange.objects.create(contract=contract, start_date=day("2026-04-11"), tariff=ordinary)
    by_code = amounts(billed(contract, "2026-04", [90] + [10] * 719))
    # 90 kW × (35.75 × 10 + 59.58 × 20) / 30, and (600 × 10 + 1000 × 20) / 30.
    assert (by_code["demand"], by_code["fixed"]) == ("4647.30", "866.67")


def test_whole_amount_demand_pricing_is_an_option():
    TariffVersion.objects.filter(tariff__code="fore-nt3a").update(demand_by_band=False)
    assert amounts(billed(business(), "2026-04", 250))["demand"] == "9167.50"


def test_a_new_version_mid_month_keeps_one_line_per_price():
    version = TariffVersion.objects.get(tariff__code="fore-nu100")
    continue_from(version, start_date=day("2026-01-11")).steps.update(yearly_price=Decimal(7440))
    invoice = billed(site(), "2026-01")
    assert invoice.lines.filter(code="energy").count() == 2
    # 309 × 10/31 and 620 × 21/31.
    assert [str(line.amount) for line in invoice.lines.filter(code="capacity")] == [
        "99.68",
        "420.00",
    ]


def test_a_manual_meter_pays_its_surcharge():
    assert amounts(billed(site(manual_meter="ja"), "2026-01"))["manual_meter"] == "125.00"


def tariff_file(method, steps, goes_up="true", exceptions="[]"):
    thresholds = ", ".join(f"{{terskel: {at}, pris: {price}}}" for at, price in steps.items())
    text = f"""
netteier: Prøvenett
tariffer:
  - kundegrupper: [husholdning]
    gyldig_fra: 2025-01-01
    fastledd: {{metode: {method}, terskel_inkludert: {goes_up}, terskler: [{thresholds}]}}
    energiledd: {{grunnpris: 10, unntak: {exceptions}}}
"""
    load(text, "prove.yml")


def test_public_holidays_and_the_tariffs_own_days_are_not_working_days():
    tariff_file("MND_MAX", {0: 1200}, exceptions="[{pris: 30, timer: 6-21, dager: [virkedag]}]")
    for extra in (24, 31):
        ExtraHoliday.objects.create(
            tariff=Tariff.objects.get(code="prove"),
            day=extra,
            month=12,
            start_date=day("2025-01-01"),
        )
    invoice = billed(site(tariff="prove"), "2026-12", 1)
    # 23 weekdays, less the 24th, 25th and 31st.
    assert invoice.lines.get(unit_price=Decimal("0.30")).quantity == 20 * 16


@pytest.mark.parametrize(("goes_up", "monthly"), [("true", "200.00"), ("false", "100.00")])
def test_a_fuse_on_a_threshold(goes_up, monthly):
    tariff_file("OV_TREFASE", {0: 1200, 63: 2400}, goes_up)
    assert amounts(billed(site(tariff="prove", fuse_amperes=63), "2026-01"))["capacity"] == monthly


def test_weekly_peaks_are_weighted_by_month_and_look_back():
    tariff_file("FEM_VEKTET_ÅR", {0: 1200, 5: 2400, 6: 3600})
    contract = site(tariff="prove", start_date="2026-03-16")
    use(contract, "2026-03", [99] * 360 + [8] * 383)
    # Three weeks of March at 8 × 85 % and two of April at 7 × 50 %: a mean of 5.48.
    assert amounts(billed(contract, "2026-04", 7))["capacity"] == "200.00"


@pytest.mark.parametrize(
    ("columns", "month", "cause"),
    [
        (
            {"tariff": "viermie-2026", "start_date": "2025-12-01"},
            "2025-12",
            "viermie-2026 has no prices",
        ),
        ({}, "2027-01", "is missing for 2027-01"),
        ({"start_date": "2023-01-01"}, "2023-08", "before September 2023"),
        ({"use": "housing_company"}, "2026-01", "homes on 2026-01-01 is not reported"),
        ({"price_area": "NO1"}, "2026-01", "Spot prices in NO1 are missing for 744"),
        ({"fuse_amperes": 2}, "2026-01", "a fuse of 2 A"),
    ],
)
def test_what_is_missing_holds_the_contract(columns, month, cause):
    use(site(**columns), month, 2)
    spot(month, 1)
    assert bill(month) == []
    assert cause in reasons()[0]


@pytest.mark.parametrize(
    ("method", "cause"), [("UKJENT", "capacity method"), ("OV_TREFASE", "fuse size")]
)
def test_a_step_that_cannot_be_found_holds_the_contract(method, cause):
    tariff_file(method, {0: 1200})
    use(site(tariff="prove"), "2026-01", 2)
    spot("2026-01", 1)
    assert bill("2026-01") == []
    assert cause in reasons()[0]


def test_a_missing_hour_holds_that_contract_alone_until_the_next_run():
    gappy, whole = site(1), site(2)
    use(gappy, "2026-01", 2, skip=[30])
    assert billed(whole, "2026-01").number == 1
    assert "first at 2026-01-02 06:00+01:00" in reasons()[0]
    assert billed(gappy, "2026-01").number == 2
    assert reasons() == []


def test_a_preliminary_price_is_not_billed():
    use(site(), "2026-01", 2)
    spot("2026-01", 1)
    SpotDay.objects.filter(date="2026-01-04").update(superseded=True)
    SpotDay.objects.create(area="NO3", date="2026-01-04", quarters=[1] * 96, final=False)
    assert bill("2026-01") == []
    assert "not final for 24" in reasons()[0]


def test_implausible_use_is_held_until_staff_release_it():
    contract = site()
    billed(contract, "2026-01", 1)
    assert billed(contract, "2026-03", 5)
    use(contract, "2026-05", 26)
    spot("2026-05", 1)
    assert bill("2026-05") == []
    assert "above 5 times" in reasons()[0]
    runs.release(runs.open_holds().get(), on=day("2026-06-06"))
    assert reasons() == []
    assert contract.customer.invoices.count() == 3


def test_a_month_is_not_billed_before_it_is_over():
    use(site(), "2026-01", 2)
    spot("2026-01", 1)
    assert bill("2026-01", on="2026-01-20") == []
    assert "after the invoice date" in reasons()[0]
