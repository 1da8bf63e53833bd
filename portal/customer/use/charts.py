"""The four views of use, each against last year, with the way to the one before and after."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _

from billing.contracts.grid.models import GridContract
from billing.contracts.grid.usage import HourOfUse, OwnUse, hours_of_day
from billing.output.charts import MUTED, WARM, Bars, Chart
from tariffs import formats
from tariffs.periods import DAY, Days, Month, add_months

MOST_YEARS = 10


@dataclass
class View:
    title: str
    days: Days
    charts: list[Chart]
    total: Decimal | None
    hours: list[HourOfUse] = field(default_factory=list)

    @property
    def estimated(self) -> bool:
        return any(hour.estimated for hour in self.hours)


def by_hour(contract: GridContract, day: date) -> View:
    hours = hours_of_day(contract, day)
    last_year = {h.start.hour: h.kwh for h in hours_of_day(contract, add_months(day, -12))}
    labels = [f"{hour.start:%H}" for hour in hours]
    used = [hour.kwh for hour in hours]
    before = [last_year.get(hour.start.hour) for hour in hours]
    prices = [
        Bars(_("Spot price"), [hour.spot for hour in hours], WARM),
        Bars(_("Energy charge"), [hour.grid for hour in hours]),
    ]
    charts = [
        _against_last_year(_("Use per hour"), labels, day.year, before, used, places=3),
        Chart(_("Prices per hour"), "øre", labels, prices, places=2),
    ]
    return View(formats.day(day), Days(day, day + DAY), charts, _sum(used), hours)


def by_day(contract: GridContract, day: date) -> View:
    month = Month.of(day)
    parts = [Days(each, each + DAY) for each in month.days.each()]
    labels = [str(part.start.day) for part in parts]
    return _view(contract, formats.month_name(month), _("Use per day"), labels, parts)


def by_month(contract: GridContract, day: date) -> View:
    months = [Month(day.year, number) for number in range(1, 13)]
    labels = [formats.month_abbreviation(month) for month in months]
    return _view(contract, str(day.year), _("Use per month"), labels, [m.days for m in months])


def by_year(contract: GridContract, day: date) -> View:
    years = range(max(contract.start_date.year, day.year - MOST_YEARS + 1), day.year + 1)
    parts = [Days(date(year, 1, 1), date(year + 1, 1, 1)) for year in years]
    whole = Days(parts[0].start, parts[-1].stop)
    used = list(map(OwnUse(contract, whole).total, parts))
    chart = Chart(_("Use per year"), "kWh", list(map(str, years)), [Bars("kWh", used)])
    return View(f"{years[0]}–{years[-1]}", whole, [chart], _sum(used))


VIEWS: dict[str, Callable[[GridContract, date], View]] = {
    "hour": by_hour,
    "day": by_day,
    "month": by_month,
    "year": by_year,
}


def _view(
    contract: GridContract, title: str, chart_title: str, labels: list[str], parts: list[Days]
) -> View:
    def a_year_before(days: Days) -> Days:
        return Days(add_months(days.start, -12), add_months(days.stop, -12))

    whole = Days(parts[0].start, parts[-1].stop)
    used = list(map(OwnUse(contract, whole).total, parts))
    before = list(map(OwnUse(contract, a_year_before(whole)).total, map(a_year_before, parts)))
    chart = _against_last_year(chart_title, labels, whole.start.year, before, used, places=1)
    return View(title, whole, [chart], _sum(used))


def _against_last_year(
    title: str,
    labels: list[str],
    year: int,
    before: list[Decimal | None],
    used: list[Decimal | None],
    places: int,
) -> Chart:
    series = [Bars(str(year - 1), before, MUTED), Bars(str(year), used)]
    return Chart(title, "kWh", labels, series if _sum(before) is not None else series[1:], places)


def _sum(values: list[Decimal | None]) -> Decimal | None:
    known = [value for value in values if value is not None]
    return sum(known, Decimal(0)) if known else None
