"""A month of grid rent, without levies."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from django.utils import translation
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from tariffs import formats
from tariffs.errors import Held
from tariffs.grid.energy import price_energy
from tariffs.grid.peaks import Peak, daily_peaks, mean_kw, weighted_weekly_peaks
from tariffs.grid.prices import GridPrices, Method, Step, TariffSpan
from tariffs.money import Line, monthly_line
from tariffs.periods import Days, Integers, Month

# The contract's days in the twelve months through the billed one. Few tariffs need it.
History = Callable[[], Iterable[tuple[Month, Integers, Days]]]


@dataclass(slots=True)
class Capacity:
    """What set the step or the demand charge."""

    method: str
    peaks: list[Peak]
    # In kW, or in amperes for the fuse method.
    measure: Decimal
    step: int | None = None


@dataclass(slots=True)
class GridRent:
    lines: list[Line]
    # For the last span of the month.
    capacity: Capacity | None


class SiteSpan(NamedTuple):
    """What holds for the site on some days."""

    days: Days
    vat: Decimal
    fuse_amperes: int | None = None
    manual_meter: bool = False


class _Monthly(NamedTuple):
    code: str
    text: str
    yearly_price: Decimal
    units: Decimal = Decimal(1)
    unit: str = "month"


def price_grid_rent(
    *,
    month: Month,
    hourly: Integers,
    spans: tuple[TariffSpan, ...],
    vat: Decimal,
    fuse_amperes: int | None = None,
    manual_meter: bool = False,
    history: History = list,
) -> GridRent:
    """Price the days that `spans` cover, for a site that is the same on all of them."""
    site = SiteSpan(Days(spans[0].days.start, spans[-1].days.stop), vat, fuse_amperes, manual_meter)
    return price_changing_site(
        month=month, hourly=hourly, spans=spans, sites=[site], history=history
    )


def price_changing_site(
    *,
    month: Month,
    hourly: Integers,
    spans: tuple[TariffSpan, ...],
    sites: Sequence[SiteSpan],
    history: History = list,
) -> GridRent:
    """Price some days of a month, with one peak for all and a line per price and VAT rate.

    `spans` and `sites` cover the same days. `hourly` has every hour of the month, in Wh. Raises
    `Held` if the capacity step cannot be found.
    """
    days = Days(spans[0].days.start, spans[-1].days.stop)
    capacity, language = None, translation.get_language()
    charged: dict[tuple[_Monthly, Decimal], list[Days]] = {}
    spans_by_vat: dict[Decimal, list[TariffSpan]] = {}
    for span, site in _shared_days(spans, sites):
        prices = span.prices
        charges, texts = [], texts_of(prices, language)
        if prices.method != Method.NONE:
            capacity = _capacity(month, hourly, days, prices, site.fuse_amperes, history)
            index = capacity.step or 0
            charges.append(
                _Monthly("capacity", texts.steps[index], prices.steps[index].yearly_price)
            )
        if prices.demand_bands:
            peaks = daily_peaks(month, hourly, days, 1)
            charges += _demand_charges(prices, texts.bands, peaks[0].kw)
            if prices.method == Method.NONE:
                capacity = Capacity(Method.HIGHEST_HOUR, peaks, peaks[0].kw)
        if prices.fixed_monthly:
            charges.append(_Monthly("fixed", texts.fixed, prices.fixed_monthly * 12))
        if site.manual_meter and prices.manual_meter_monthly:
            text = _("Manually read meter")
            charges.append(_Monthly("manual_meter", text, prices.manual_meter_monthly * 12))
        for charge in charges:
            charged.setdefault((charge, site.vat), []).append(span.days)
        spans_by_vat.setdefault(site.vat, []).append(span)
    lines = []
    for vat, own in spans_by_vat.items():
        lines += price_energy(
            month=month, hourly=hourly, spans=tuple(own), whole=days, vat=vat, language=language
        )
    for (charge, vat), periods in charged.items():
        lines.append(
            monthly_line(
                code=charge.code,
                text=formats.with_period(charge.text, periods, days),
                yearly_price=charge.yearly_price,
                days=sum(period.length for period in periods),
                days_in_month=month.days.length,
                vat_percent=vat,
                units=charge.units,
                unit=charge.unit,
            )
        )
    return GridRent(lines, capacity)


def _shared_days(
    spans: Sequence[TariffSpan], sites: Sequence[SiteSpan]
) -> list[tuple[TariffSpan, SiteSpan]]:
    if len(sites) == 1:
        return [(span, sites[0]) for span in spans]
    return [
        (TariffSpan(days, span.prices), site)
        for span in spans
        for site in sites
        if (days := span.days.clip(*site.days))
    ]


def step_index(steps: Sequence[Step], measure: Decimal, *, threshold_goes_up: bool) -> int:
    """Find the step that a peak or a fuse size falls in."""
    passed = sum(
        measure > step.threshold or (threshold_goes_up and measure == step.threshold)
        for step in steps
    )
    return max(0, passed - 1)


def step_name(steps: Sequence[Step], index: int, unit: str = "kW") -> str:
    low = formats.number(steps[index].threshold, 0, 3)
    if index + 1 == len(steps):
        return _("from %(low)s %(unit)s") % {"low": low, "unit": unit}
    return f"{low}–{formats.number(steps[index + 1].threshold, 0, 3)} {unit}"


def _capacity(
    month: Month,
    hourly: Integers,
    days: Days,
    prices: GridPrices,
    fuse_amperes: int | None,
    history: History,
) -> Capacity:
    if prices.method == Method.UNKNOWN or not prices.steps:
        raise Held(
            gettext_lazy(
                "The tariff lacks its capacity method or its steps. "
                "Enter them on the tariff version."
            )
        )
    peaks = []
    if prices.method == Method.FUSE:
        if fuse_amperes is None:
            raise Held(
                gettext_lazy(
                    "The tariff goes by fuse size, which is missing. "
                    "Enter it on the metering point."
                )
            )
        measure = Decimal(fuse_amperes)
    else:
        if prices.method == Method.FIVE_WEEKS:
            peaks = weighted_weekly_peaks(history(), prices.month_weights, 5)
        else:
            peaks = daily_peaks(
                month, hourly, days, 3 if prices.method == Method.THREE_PEAKS else 1
            )
        measure = mean_kw(peaks)
    step = step_index(prices.steps, measure, threshold_goes_up=prices.threshold_goes_up)
    return Capacity(prices.method, peaks, measure, step)


class Texts(NamedTuple):
    steps: list[str]
    bands: list[str]
    fixed: str


@lru_cache(maxsize=512)
def texts_of(prices: GridPrices, language: str) -> Texts:
    """Translate a version's line texts once, since that takes longer than pricing."""
    steps, bands = prices.steps, prices.demand_bands
    unit = "A" if prices.method == Method.FUSE else "kW"
    return Texts(
        [
            _("Capacity charge %(step)s") % {"step": step_name(steps, n, unit)}
            for n in range(len(steps))
        ],
        [_("Demand charge %(band)s") % {"band": step_name(bands, n)} for n in range(len(bands))],
        _("Fixed charge"),
    )


def _demand_charges(prices: GridPrices, texts: list[str], peak_kw: Decimal) -> Iterator[_Monthly]:
    bands = prices.demand_bands

    def charge(index: int, kw: Decimal) -> _Monthly:
        return _Monthly("demand", texts[index], bands[index].yearly_price, kw, "kW")

    if not prices.demand_by_band:
        yield charge(
            step_index(bands, peak_kw, threshold_goes_up=prices.threshold_goes_up), peak_kw
        )
        return
    for index, band in enumerate(bands):
        top = bands[index + 1].threshold if index + 1 < len(bands) else peak_kw
        if peak_kw > band.threshold:
            yield charge(index, min(peak_kw, top) - band.threshold)
