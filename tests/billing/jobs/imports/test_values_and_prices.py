import pytest

from billing.jobs.imports.problems import FileRefused
from billing.records.metering.models import MeterMonth
from tariffs.market.queries import spot_month
from tariffs.periods import Month
from tests.support.world import load, meter_id, site

METER = meter_id(1)
ELHUB = "Fra;Til;Målenavn;Volum;Enhet;Kvalitet;Registreringstidspunkt\n"


@pytest.fixture(autouse=True)
def _site(installed):
    site()


def values(*rows, header="start;kwh"):
    return load(f"meter_id;{header}\n" + "".join(f"{METER};{row}\n" for row in rows))


def stored(direction="consumption"):
    """Wh by hour of the month, for the hours that are known."""
    hours = MeterMonth.objects.get(direction=direction).hours()
    return {index: int(wh) for index, wh in enumerate(hours.wh) if hours.known[index]}


def quarters(hour, *kwh):
    return [f"2026-01-01 {hour:02}:{15 * index:02};{value}" for index, value in enumerate(kwh)]


def test_one_file_may_mix_hours_and_quarters():
    rows = ["2026-01-01 00:00;1,5", *quarters(1, 1, 2, 3, 4), *quarters(2, 1, 1)]
    assert values(*rows).counts == {"new": 7}
    assert stored() == {0: 1500, 1: 10_000}
    assert values(*rows).counts == {"same": 7}


def test_a_lone_row_for_an_hour_in_quarters_needs_minutes():
    values(*quarters(0, 1, 1, 1, 1))
    with pytest.raises(FileRefused, match=r"line 2: .*“minutes”"):
        values("2026-01-01 00:00;5")
    values("2026-01-01 00:00;5;15", header="start;kwh;minutes")
    assert stored() == {0: 8000}
    values("2026-01-01 00:00;5;60", header="start;kwh;minutes")
    assert stored() == {0: 5000}


def test_quarters_replace_a_whole_hour_only_all_together():
    values("2026-01-01 00:00;5")
    with pytest.raises(FileRefused, match="all four"):
        values("2026-01-01 00:15;1")
    values(*quarters(0, 1, 1, 1, 1))
    assert stored() == {0: 4000}


@pytest.mark.parametrize("order", [1, -1])
def test_both_autumn_hours_are_kept_without_offsets(order):
    rows = [f"25.10.2026 0{hour}:00;{kwh}" for hour, kwh in ((1, 1), (2, 2), (2, 3), (3, 4))]
    values(*rows[::order])
    assert stored() == {577: 1000, 578: 2000, 579: 3000, 580: 4000}


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("2026-01-01 01:00;", "line 3, column kwh: It is empty"),
        ("2026-01-01 01:00;-1", "negative"),
        ("2026-01-01 01:00;NaN", "not a number"),
        ("2026-01-01 01:00;1,2345", "whole Wh"),
        ("2026-01-01 01:10;1", "whole hour or quarter"),
        ("2026-03-29 02:00;1", "skips that hour"),
        ("2026-01-01 00:00;2", "line 3: Line 2 has another value"),
        ("2026-01-01 01:00;1;5", "more cells than the header"),
    ],
)
def test_a_bad_value_is_named_and_nothing_is_loaded(row, cause):
    with pytest.raises(FileRefused, match=cause):
        values("2026-01-01 00:00;1", row)
    assert not MeterMonth.objects.exists()


def test_an_unknown_meter_is_refused():
    with pytest.raises(FileRefused, match=f"line 2, column meter_id: .*{meter_id(9)} is not known"):
        load(f"meter_id,start,kwh\n{meter_id(9)},2026-01-01T00:00,1\n")


def elhub(kwh, registered, series="Forbruk", quality="Målt"):
    times = "2026-01-01T00:00:00+01:00;2026-01-01T01:00:00+01:00"
    return f"{times};KWH 60 {series};{kwh};kWh;{quality};2026-01-{registered}T06:00:00+01:00\n"


def test_elhubs_file_has_production_and_quality_and_the_meter_in_its_name():
    rows = elhub("1,250", "02", quality="Estimert") + elhub("0,5", "02", "Produksjon")
    load(ELHUB + rows, f"Måleverdier_{METER}_januar.csv")
    assert (stored(), stored("production")) == ({0: 1250}, {0: 500})
    assert MeterMonth.objects.get(direction="consumption").hours().estimated[0]


def test_an_older_registration_never_overwrites_a_newer():
    for kwh, registered in (("1", "05"), ("2", "03")):
        load(ELHUB + elhub(kwh, registered), meter_id=METER)
    assert stored() == {0: 1000}
    load(ELHUB + elhub("3", "06"), meter_id=METER)
    assert stored() == {0: 3000}


def test_elhubs_file_needs_one_meter():
    with pytest.raises(FileRefused, match="--meter"):
        load(ELHUB + elhub("1", "02"))
    with pytest.raises(FileRefused, match="name says meter"):
        load(ELHUB + elhub("1", "02"), f"interval-volume-{METER}.csv", meter_id=meter_id(2))


def prices(*rows):
    return load("area;start;nok_per_mwh\n" + "".join(f"NO3;{row}\n" for row in rows))


def test_an_hours_price_is_its_four_quarters_and_a_missing_one_is_not_zero():
    prices("2026-01-01 00:00;-1 000,50", *quarters(1, 1, 2, 3, "4,01"), *quarters(2, 1, 1, 1))
    month = spot_month("NO3", Month(2026, 1))
    assert month.hourly[:2].tolist() == [-400_200, 1001]
    assert month.known[:4].tolist() == [True, True, False, False]


def test_a_changed_price_leaves_the_old_one_readable():
    prices("2026-01-01 00:00;100")
    version = spot_month("NO3", Month(2026, 1)).version
    assert prices("2026-01-01 00:00;100").counts == {"same": 1}
    assert prices("2026-01-01 00:00;200").counts == {"changed": 1}
    assert spot_month("NO3", Month(2026, 1), as_of=version).hourly[0] == 40_000


@pytest.mark.parametrize(
    ("price", "cause"), [("", "It is empty"), ("1,247", "thousands or decimals")]
)
def test_a_price_that_is_absent_or_ambiguous_is_refused(price, cause):
    with pytest.raises(FileRefused, match=cause):
        prices(f"2026-01-01 00:00;{price}")
