"""A grid tariff version as plain values."""

from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from django.db import models
from django.utils.translation import gettext_lazy as _

from tariffs.periods import Days


class Method(models.TextChoices):
    NONE = "none", _("No capacity steps")
    THREE_PEAKS = "three_peaks", _("Mean of the three highest daily peaks")
    HIGHEST_HOUR = "highest_hour", _("The month's highest hour")
    FUSE = "fuse", _("The main fuse, in amperes")
    FIVE_WEEKS = "five_weeks", _("Mean of the five highest weighted weekly peaks in twelve months")
    UNKNOWN = "unknown", _("Not known: invoices are held")


class DayKind(models.TextChoices):
    WORKING_DAY = "working_day", _("Working days")
    DAY_OFF = "day_off", _("Weekends and holidays")
    WEEKDAY = "weekday", _("Monday to Friday")
    WEEKEND = "weekend", _("Saturday and Sunday")
    HOLIDAY = "holiday", _("Holidays")
    MONDAY = "0", _("Monday")
    TUESDAY = "1", _("Tuesday")
    WEDNESDAY = "2", _("Wednesday")
    THURSDAY = "3", _("Thursday")
    FRIDAY = "4", _("Friday")
    SATURDAY = "5", _("Saturday")
    SUNDAY = "6", _("Sunday")


class EnergyException(NamedTuple):
    """Another price for some hours. An empty list of days or months matches them all."""

    name: str
    price: Decimal
    first_hour: int = 0
    last_hour: int = 23
    days: tuple[str, ...] = ()
    months: tuple[int, ...] = ()


class Step(NamedTuple):
    """A price from a threshold in kW, or in amperes, up to the next."""

    threshold: Decimal
    yearly_price: Decimal


# Compared by identity: a run makes one per version, and what is worked out from it is cached.
@dataclass(frozen=True, eq=False)
class GridPrices:
    """The prices of one tariff version, in kroner without VAT."""

    energy_price: Decimal
    exceptions: tuple[EnergyException, ...] = ()
    # The tariff's own days off, as (month, day).
    extra_holidays: frozenset[tuple[int, int]] = frozenset()
    method: str = Method.NONE
    steps: tuple[Step, ...] = ()
    threshold_goes_up: bool = True
    month_weights: tuple[int, ...] = ()
    demand_bands: tuple[Step, ...] = ()
    demand_by_band: bool = True
    fixed_monthly: Decimal = Decimal(0)
    manual_meter_monthly: Decimal = Decimal(0)
    # Set only for a power plant's tariff, which has no other prices.
    feed_in_price: Decimal | None = None


class TariffSpan(NamedTuple):
    days: Days
    prices: GridPrices
