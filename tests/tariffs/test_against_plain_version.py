from collections import defaultdict
from decimal import Decimal

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from tariffs.grid import bundled
from tariffs.grid.prices import DayKind, EnergyException, GridPrices, Step, TariffSpan
from tariffs.grid.pricing import price_grid_rent
from tariffs.money import Line, amounts_with_vat, rounded, total_of
from tariffs.periods import DAY, Days, Month
from tariffs.schemes.pricing import SchemeSpan, price_schemes
from tests.tariffs import plain

months = st.builds(Month, st.integers(2024, 2028), st.integers(1, 12))
prices = st.integers(0, 50_000).map(lambda n: Decimal(n).scaleb(-5))
hours = st.integers(0, 23)
rules = st.builds(
    EnergyException,
    st.just(""),
    prices,
    hours,
    hours,
    st.lists(st.sampled_from(DayKind.values), max_size=2).map(tuple),
    st.lists(st.integers(1, 12), max_size=8).map(tuple),
)


def tariffs(offset):
    steps = tuple(Step(Decimal(kw), Decimal(offset + kw * 701)) for kw in (0, 2, 5, 10, 100))
    made = st.builds(
        GridPrices,
        energy_price=prices,
        exceptions=st.lists(rules, max_size=3).map(tuple),
        extra_holidays=st.just(frozenset({(12, 24), (12, 31)})),
        method=st.sampled_from(["three_peaks", "highest_hour"]),
        steps=st.just(steps),
        threshold_goes_up=st.booleans(),
    )
    return made | st.sampled_from([bundled.NU100, bundled.NT3A, bundled.NT3AR, bundled.VIERMIE])


@st.composite
def loads(draw, month):
    """Coarse values land on thresholds and on ties; fine ones do not."""
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    grain, top = draw(st.sampled_from([(1, 3000), (1, 15_000), (1000, 3), (1000, 6), (1, 700_000)]))
    return random.integers(0, top, month.hours) * grain


def three_days(data, month):
    edges = st.lists(st.integers(0, month.days.length), min_size=3, max_size=3, unique=True)
    return [month.start + index * DAY for index in sorted(data.draw(edges))]


@settings(max_examples=150)
@given(months, tariffs(1000), tariffs(2000), st.data())
def test_grid_rent_is_what_the_hours_add_up_to(month, first, second, data):
    wh = data.draw(loads(month))
    start, change, stop = three_days(data, month)
    spans = (TariffSpan(Days(start, change), first), TariffSpan(Days(change, stop), second))
    totals = defaultdict(Decimal)
    for line in price_grid_rent(month=month, hourly=wh, spans=spans, vat=Decimal(25)).lines:
        totals[line.code] += line.amount
    by_day = {days.start.day + n: tariff for days, tariff in spans for n in range(days.length)}
    assert totals == plain.grid_rent(*month, wh.tolist(), by_day)


@settings(max_examples=150)
@given(months, st.sampled_from([0, 25]), st.sampled_from(["1", "0.75", "0.6667"]), st.data())
def test_the_schemes_are_what_the_hours_add_up_to(month, vat, share, data):
    wh = data.draw(loads(month))
    quarters = np.random.default_rng(wh[:8]).integers(-30_000, 400_000, month.hours * 4)
    start, change, stop = three_days(data, month)
    caps = st.sampled_from([0, 1_000_000, 5_000_000, 60_000_000])
    terms = [
        ("stromstotte", Decimal("0.77"), Decimal(share) * Decimal("0.9"), data.draw(caps)),
        ("norgespris", Decimal("0.40"), Decimal(share), data.draw(caps)),
    ]
    spans, by_hour = [], [None] * month.hours
    for days, term in zip(
        (Days(start, change), Days(change, stop)), data.draw(st.permutations(terms)), strict=True
    ):
        own = [
            i
            for i, hour in enumerate(plain.hours_of(*month))
            if days.start <= hour.date() < days.stop
        ]
        spans.append(SchemeSpan(term[0], own[0], own[-1] + 1, *term[1:]))
        by_hour[own[0] : own[-1] + 1] = [term] * len(own)
    lines = price_schemes(
        hourly=wh, spot=quarters.reshape(-1, 4).sum(1), spans=spans, vat=Decimal(vat)
    )
    expected = plain.schemes(wh.tolist(), quarters.tolist(), by_hour, vat)
    assert {line.code: line.amount for line in lines} == expected


@given(
    st.lists(
        st.tuples(st.integers(-(10**6), 10**6), st.sampled_from([None, Decimal(0), Decimal(25)])),
        min_size=1,
    )
)
def test_amounts_shown_with_vat_add_up_and_are_each_within_an_ore(pairs):
    lines = [
        Line("", "", Decimal(1), "", Decimal(0), Decimal(ore).scaleb(-2), rate)
        for ore, rate in pairs
    ]
    shown = amounts_with_vat(lines)
    assert sum(shown) == total_of(lines)
    for line, amount in zip(lines, shown, strict=True):
        assert abs(amount - line.amount * (100 + (line.vat_percent or 0)) / 100) <= Decimal("0.01")


def test_halves_round_away_from_zero_and_zero_has_no_sign():
    halves = [str(rounded(Decimal(text))) for text in ("0.005", "-0.005", "0.025", "-0.004")]
    assert halves == ["0.01", "-0.01", "0.03", "0.00"]
