import pytest

from billing.records.metering.models import MeteringPoint, MeterMonth
from tariffs.errors import Refused
from tariffs.market.models import SpotDay
from tariffs.periods import Days
from tests.billing.jobs.imports.documents import (
    elhub,
    elhub_series,
    entsoe,
    hvakosterstrommen,
    nord_pool,
    nord_pool_csv,
)
from tests.support import world
from tests.support.world import day, load, load_path, site, table

pytestmark = pytest.mark.usefixtures("installed")


def stored(**filters):
    return SpotDay.objects.get(superseded=False, **filters)


def rate(on="2026-01-05", source="Nord Pool"):
    load(table({"date": on, "eur_nok": "11,5", "source": source}))


def test_an_omitted_entsoe_position_repeats_to_the_end_of_the_period():
    with pytest.raises(Refused, match="exchange rate for 2026-01-05 is missing"):
        load(entsoe({1: 10}))
    rate()
    load(entsoe({1: "10.01", 3: -2, 95: 30}))
    assert stored().quarters == [11512] * 2 + [-2300] * 92 + [34500] * 2
    assert (stored().final, float(stored().eur_nok), stored().rate_source) == (
        True,
        11.5,
        "Nord Pool",
    )


@pytest.mark.parametrize("chosen", [False, True])
def test_another_rate_gives_final_prices_only_if_the_operator_chooses(settings, chosen):
    settings.BILL_ON_ANY_RATE = settings.BILL_ON_HVAKOSTERSTROMMEN = chosen
    rate(source="Norges Bank")
    load(entsoe({1: 10}, resolution="PT60M"))
    load(hvakosterstrommen(), name="01-05_NO1.json")
    assert [stored(area=area).final for area in ("NO3", "NO1")] == [chosen] * 2
    assert stored(area="NO1").quarters == [93130] * 96


def test_nothing_but_the_markets_own_replaces_a_final_price(settings):
    settings.BILL_ON_HVAKOSTERSTROMMEN = True
    load(nord_pool([1, 2, 3, 4], state="Preliminary"))
    assert not stored().final
    load(nord_pool([5, 6, 7, 8.01]))
    load(nord_pool([1], state="Preliminary"))
    load(hvakosterstrommen(), area="NO3")
    assert (stored().final, stored().quarters[:5]) == (True, [500, 600, 700, 801, 500])


def test_an_unpublished_price_is_not_zero():
    load(nord_pool([None, 0]))
    assert stored().quarters[:2] == [None, 0]


def test_nord_pools_csv_keeps_both_autumn_hours_also_past_an_empty_cell():
    times = ["02:00", "02:15", "02:30", "02:45"] * 2 + ["03:00"]
    load(nord_pool_csv(*zip(times, times[1:], ["", *range(2, 9)], strict=False)))
    assert stored().quarters[7:17] == [None, None, 200, 300, 400, 500, 600, 700, 800, None]


@pytest.mark.parametrize(
    ("content", "name", "cause"),
    [
        (nord_pool([1], market="SIDC_IntradayAuction1"), "a.json", "not day-ahead"),
        (
            nord_pool_csv(("00:00", "00:15", 1)),
            "AuctionPrice_2026_SIDC_IntradayAuction1.csv",
            "not day-ahead",
        ),
        (nord_pool_csv(("00:00", "00:15", 1)).replace("2026", "2024"), "a.csv", "not day-ahead"),
        (nord_pool([1], currency="SEK"), "a.json", "not one of"),
        (hvakosterstrommen(), "a.json", "price area"),
        (entsoe({97: 1}), "a.xml", "line 1: position"),
        (entsoe({1: 1}, area="10YSE-1--------K"), "a.xml", "no prices for Norway"),
        (
            "<Acknowledgement_MarketDocument>"
            "<Reason><text>No data</text></Reason></Acknowledgement_MarketDocument>",
            "a",
            "No data",
        ),
        ('<!DOCTYPE x [<!ENTITY a "1">]>' + entsoe({1: "&a;"}), "a.xml", "entities"),
        (entsoe({1: "<a>" * 5000}), "a.xml", "nested too deeply"),
        ('{"deliveryDateCET":' + "[" * 100_000, "a.json", "nested too deeply"),
    ],
    ids=range(11),
)
def test_what_is_not_a_spot_price_is_refused(content, name, cause):
    with pytest.raises(Refused, match=cause):
        load(content, name=name)


def values(direction="consumption"):
    hours = MeterMonth.objects.get(direction=direction).hours()
    return hours.wh[hours.known].tolist()


def test_elhub_xml_with_corrections_production_quarters_and_reactive_energy():
    site()
    later = {"registered": "2026-01-05T04:00:00+01:00"}
    load(
        elhub(
            elhub_series({2: 9}, **later),
            elhub_series({1: "1.5", 2: 2, 3: 3}),
            elhub_series({1: 77}, unit="kvarh"),
            elhub_series(dict.fromkeys(range(1, 5), "0.25"), way="In", resolution="PT15M"),
        )
    )
    assert (values(), values("production")) == ([1500, 9000, 3000], [1000])
    load(elhub(elhub_series({2: 2, 3: 4})))
    assert values() == [1500, 9000, 4000]
    with pytest.raises(Refused, match=r"(?s)line 1: .*negative.*line 2: .*outside its period"):
        load(elhub(elhub_series({1: -1, 25: 1})))


def test_every_sample_of_prices_and_meter_values_loads_or_is_refused_for_its_reason(samples):
    for serial, ending in enumerate(("18", "25", "32", "49", "56"), 1):
        site(serial, meter_id=f"7070575000000000{ending}", start_date="2015-01-01")
    days = Days(day("2025-01-01"), day("2026-01-01")).each()
    load(table(*({"date": on, "eur_nok": 10} for on in days)))
    counts, refused = {}, {}
    for path in sorted([*(samples / "prices").iterdir(), *(samples / "meter-values").iterdir()]):
        with world.rolled_back():
            MeteringPoint.objects.update(manual_meter="Profiled" in path.name)
            try:
                counts[path.name] = load_path(
                    path, area="NO5", meter_id="707057500000000056"
                ).counts["new"]
            except Refused as refusal:
                refused[path.name] = str(refusal)
    assert list(refused) == ["CollectedData_15Mins.xml", "nordpool-empty.json"], refused
    # One of its series says PT1H for an hour, and then has four values.
    assert "which has 1 × 60 min" in refused["CollectedData_15Mins.xml"]
    assert "no prices" in refused["nordpool-empty.json"]
    assert all(counts.values()), counts
    assert (counts["nordpool-2025-10-17.json"], counts["elhub-old-2021-10.csv"]) == (5, 745)
    load_path(samples / "prices/AuctionPrice_2025_DayAhead_NO1_EUR_None.csv")
    load_path(samples / "prices/entsoe-NO2-2025-02-23.xml")
    assert [len(d.quarters) for d in SpotDay.objects.order_by("date") if all(d.quarters)] == [
        96,
        92,
        96,
        96,
        100,
    ]
    assert stored(area="NO2").quarters[-4:] == [47390] * 4
