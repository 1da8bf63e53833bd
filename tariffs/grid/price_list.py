"""Prices as a customer reads them, from the same rows that invoices are priced by."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.utils.dates import MONTHS_3
from django.utils.text import capfirst
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from tariffs import formats
from tariffs.core.models import overlapping
from tariffs.grid.models import EnergyRule, FeeList, TariffVersion
from tariffs.grid.prices import DayKind
from tariffs.grid.pricing import texts_of
from tariffs.grid.queries import prices_of
from tariffs.levies.models import PublicRate
from tariffs.money import rounded
from tariffs.periods import Days, Month


class Price(NamedTuple):
    text: str
    unit: str
    without_vat: Decimal

    def with_vat(self, percent: Decimal) -> Decimal:
        return rounded(self.without_vat * (100 + percent) / 100)


def of_version(version: TariffVersion) -> Iterator[Price]:
    prices, monthly = prices_of(version, Month.of(version.start_date)), _("kr a month")
    if version.feed_in_ore is not None:
        yield Price(_("Feed-in, on the mean yearly production"), "øre/kWh", version.feed_in_ore)
        return
    rules = list(version.energy_rules.all())
    usual = _("Energy charge, at other times") if rules else _("Energy charge")
    for rule in rules:
        yield Price(f"{_('Energy charge')}, {_when(rule)}", "øre/kWh", rule.energy_ore)
    cuts = {_below_all_day(rule, rules) for rule in rules if not _all_day(rule)}
    if len(cuts) == 1 and (cut := cuts.pop()) > 0:
        yield Price(_("The reduction that those hours include"), "øre/kWh", cut)
    yield Price(usual, "øre/kWh", version.energy_ore)
    texts = texts_of(prices, get_language())
    for text, step in zip(texts.steps, prices.steps, strict=True):
        yield Price(text, monthly, step.yearly_price / 12)
    for text, band in zip(texts.bands, prices.demand_bands, strict=True):
        yield Price(text, _("kr per kW a month"), band.yearly_price / 12)
    if version.fixed_monthly:
        yield Price(_("Fixed charge"), monthly, version.fixed_monthly)
    if version.manual_meter_monthly:
        yield Price(_("Manually read meter"), monthly, version.manual_meter_monthly)


def of_levies(year: int) -> Iterator[Price]:
    days = Days(date(year, 1, 1), date(year + 1, 1, 1))
    rates = PublicRate.standing().filter(overlapping(days)).exclude(kind=PublicRate.Kind.VAT)
    for rate in rates.order_by("kind", "start_date"):
        name, _bracket, unit = rate.get_kind_display().rstrip(")").rpartition(" (")
        part = rate.within(days) or days
        yield Price(name if part == days else f"{name}, {formats.period(part)}", unit, rate.value)


def of_fees(fees: FeeList) -> Iterator[Price]:
    for name in FeeList.AMOUNTS:
        label = getattr(FeeList._meta.get_field(name), "verbose_name", name)
        yield Price(capfirst(str(label)), "kr", getattr(fees, name))


def _all_day(rule: EnergyRule) -> bool:
    return (rule.first_hour, rule.last_hour) == (0, 23)


def _below_all_day(rule: EnergyRule, rules: list[EnergyRule]) -> Decimal:
    wider = [r for r in rules if _all_day(r) and (r.months, r.days) == (rule.months, rule.days)]
    return (wider[-1] if wider else rule.version).energy_ore - rule.energy_ore


def _when(rule: EnergyRule) -> str:
    hours = "" if _all_day(rule) else f"{rule.first_hour:02}–{rule.last_hour + 1:02}"
    days = ", ".join(DayKind(day).label.lower() for day in rule.days)
    months = ", ".join(str(MONTHS_3[month]) for month in rule.months)
    details = "; ".join(filter(None, (hours, days, months)))
    return f"{rule.name.lower()} ({details})" if rule.name and details else rule.name or details
