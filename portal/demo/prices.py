"""The demo's tariff and spot prices, and made-up rates for where the bundled ones end."""

from datetime import date
from decimal import Decimal

from django.db.models import QuerySet

from portal.demo import made_up
from portal.demo.customers import SOURCE, TARIFF
from tariffs.grid.operations import PublishedVersion, publish_tariff
from tariffs.grid.prices import DayKind, EnergyException, GridPrices, Method, Step
from tariffs.late.models import LateTerms
from tariffs.levies.models import PublicRate
from tariffs.market.operations import store_prices
from tariffs.periods import DAY, Days, Month
from tariffs.schemes.models import NorgesprisPeriod, NorgesprisPrice, SupportRate

Rate = PublicRate | SupportRate | NorgesprisPeriod | NorgesprisPrice | LateTerms

AREAS = ("NO1", "NO4")
MONTHLY_STEPS = {0: 120, 2: 200, 5: 320, 10: 460, 15: 600, 20: 740, 25: 1400, 50: 2200, 75: 3000}


def add_tariff(first_day: date) -> None:
    prices = GridPrices(
        energy_price=Decimal("0.148"),
        exceptions=(EnergyException("Dag", Decimal("0.236"), 6, 21, (DayKind.WORKING_DAY,)),),
        method=Method.THREE_PEAKS,
        steps=tuple(Step(Decimal(kw), Decimal(kr * 12)) for kw, kr in MONTHLY_STEPS.items()),
    )
    version = PublishedVersion(first_day, None, prices)
    publish_tariff(code=TARIFF, name="Eksempeldal standard", source=SOURCE, versions=[version])


def extend_rates(until: date) -> None:
    """Carry the last known rates on a year at a time, each marked as made up."""
    series: list[QuerySet[Rate]] = [
        *(PublicRate.objects.filter(kind=kind) for kind in PublicRate.Kind),
        SupportRate.objects.all(),
        NorgesprisPeriod.objects.all(),
        NorgesprisPrice.objects.all(),
        LateTerms.objects.all(),
    ]
    for rows in series:
        row = rows.latest("start_date")
        while row.stop_date and row.stop_date < until:
            row.pk = None
            if not isinstance(row, NorgesprisPeriod):
                row.note = SOURCE
            row.start_date, row.stop_date = row.stop_date, date(row.stop_date.year + 1, 1, 1)
            row.save()


def add_spot_prices(days: Days) -> None:
    month = Month.of(days.start)
    for area in AREAS:
        prices = made_up.quarter_prices(area, month).tolist()
        by_day = {}
        for day in days.each():
            hours = month.hours_of(Days(day, day + DAY))
            by_day[day] = dict(enumerate(prices[hours.start * 4 : hours.stop * 4]))
        store_prices(area=area, days=by_day, source=SOURCE)
