"""Reading tariff versions as the plain values that pricing takes."""

from collections.abc import Collection
from datetime import date

from tariffs.core.models import overlapping
from tariffs.grid.models import TariffVersion
from tariffs.grid.prices import EnergyException, GridPrices, Step
from tariffs.periods import Month
from tariffs.use import Use


def group_of(use: str) -> str:
    """The field that says whether a tariff version applies to this use."""
    if use == Use.BUSINESS:
        return "for_businesses"
    return "for_holiday_homes" if use == Use.HOLIDAY_HOME else "for_households"


def versions_in(month: Month, tariff_ids: Collection[int]) -> dict[TariffVersion, GridPrices]:
    """Read the standing versions of some tariffs in a month, each with its prices."""
    versions = (
        TariffVersion.standing()
        .filter(overlapping(month.days), tariff__in=tariff_ids)
        .prefetch_related(*TariffVersion.parts, "tariff__extra_holidays")
    )
    return {version: prices_of(version, month) for version in versions}


def prices_of(version: TariffVersion, month: Month) -> GridPrices:
    """Give a version's prices, with the tariff's own days off in that month."""
    return GridPrices(
        energy_price=version.energy_ore / 100,
        exceptions=tuple(
            EnergyException(
                rule.name,
                rule.energy_ore / 100,
                rule.first_hour,
                rule.last_hour,
                tuple(rule.days),
                tuple(rule.months),
            )
            for rule in version.energy_rules.all()
        ),
        extra_holidays=frozenset(
            (extra.month, extra.day)
            for extra in version.tariff.extra_holidays.all()
            if extra.month == month.number and extra.day <= month.days.length
            if extra.covers(date(month.year, extra.month, extra.day))
        ),
        method=version.method,
        steps=tuple(Step(step.threshold, step.yearly_price) for step in version.steps.all()),
        threshold_goes_up=version.threshold_goes_up,
        month_weights=tuple(version.month_weights),
        demand_bands=tuple(
            Step(band.threshold, band.monthly_price * 12) for band in version.demand_bands.all()
        ),
        demand_by_band=version.demand_by_band,
        fixed_monthly=version.fixed_monthly,
        manual_meter_monthly=version.manual_meter_monthly,
        feed_in_price=None if version.feed_in_ore is None else version.feed_in_ore / 100,
    )
