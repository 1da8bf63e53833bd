import json
from dataclasses import replace
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tariffs.fibre.models import FibrePriceList, Segment, Station
from tariffs.fibre.pricing import quote, rent_for
from tariffs.periods import DAY, Days, add_months
from tests.support.world import client_of, command, day, load_path, text_of


def quoted(*arguments):
    status, out, err = command("fibre_quote", "--json", *arguments)
    assert (status, err) == (0, "")
    return json.loads(out)


@pytest.mark.parametrize(
    ("metres", "pairs", "years", "oslo", "rent", "establishment"),
    [
        (7270, 1, 2, True, "62269.20", "30000.00"),
        (10000, 1, 10, False, "41512.80", "30000.00"),
        (58320, 2, 5, True, "435860.36", "60000.00"),
        (100000, 1, 2, False, "346000.00", "30000.00"),
        (100001, 1, 2, False, "277002.77", "30000.00"),
        (460708, 1, 10, False, "814531.74", "30000.00"),
    ],
)
def test_worked_examples(installed, metres, pairs, years, oslo, rent, establishment):
    found = quoted("--metres", metres, "--pairs", pairs, "--years", years, *["--oslo"] * oslo)
    assert (found["annual_rent"], found["establishment"]) == (rent, establishment)


def test_a_price_list_can_keep_the_discount_from_passing_the_minimum(installed):
    prices = replace(FibrePriceList.objects.get().prices, discount_below_minimum=False)
    assert quote(prices, metres=10_000, pairs=1, years=10, oslo=False).annual_rent == 51_891


def test_the_page_and_the_command_agree(installed):
    assert quoted("--from", "oslo s", "--to", "BERGEN", "--years", 10)["metres"] == 460_708
    page = client_of(None).get("/fibre/", {"start": "Oslo S", "end": "Bergen", "pairs": 1})
    assert "814,531.74 kr" in text_of(page)
    assert "within 1 percent" not in text_of(page)
    via = quoted("--from", "Oslo S", "--to", "Hønefoss", "--via", "Drammen")
    assert via["metres"] == 7270 + 15960 + 17460 + 17360 + 54080


def test_a_length_near_a_limit_is_pointed_out(installed):
    page = client_of(None).get("/fibre/", {"start": "Oslo S", "end": "Tønsberg", "pairs": 1})
    assert "100,300 m" in text_of(page)
    assert "price limit at 100,000 m" in text_of(page)


@pytest.mark.parametrize(
    ("start", "end", "pairs", "cause"),
    [
        ("Oslo S", "Bergn", 1, "Is Bergen meant?"),
        ("Ski", "ski", 1, "same station"),
        ("Oslo S", "Gjøvik", 1, "no route"),
        ("Oslo S", "Ski", 0, "at least one pair"),
    ],
)
def test_what_cannot_be_priced_is_explained(installed, start, end, pairs, cause):
    Segment.objects.filter(second__name="Gjøvik").delete()
    page = client_of(None).get("/fibre/", {"start": start, "end": end, "pairs": pairs})
    assert cause in text_of(page)
    status, _out, err = command("fibre_quote", "--from", start, "--to", end, "--pairs", pairs)
    assert (status, cause in err) == (1, True)


def test_a_whole_railway_loads_and_routes(installed, samples):
    for _twice in range(2):
        outcomes = [load_path(samples / "railway" / f"{n}.csv") for n in ("stations", "segments")]
    assert [set(+outcome.counts) for outcome in outcomes] == [{"same"}] * 2
    assert Station.objects.filter(active=True).count() == 344
    assert abs(quoted("--from", "Oslo S", "--to", "Bergen")["metres"] - 460_708) < 4600


@given(st.integers(1, 10**9), st.dates(day("2025-03-01"), day("2027-01-01")), st.integers(0, 364))
def test_any_year_of_rent_adds_up_however_it_is_cut(ore, start, cut):
    rent, year = Decimal(ore) / 100, Days(start, add_months(start, 12))
    parts = year.split({start + cut * DAY, *(month.start for month in year.months())})
    assert sum(rent_for(rent, part) for part in parts) == rent
