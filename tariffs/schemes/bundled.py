"""The rates and periods of the two schemes that come with the product."""

from datetime import date
from decimal import Decimal

from tariffs.core.models import Dated, overlapping
from tariffs.periods import Days
from tariffs.schemes.models import NorgesprisPeriod, NorgesprisPrice, SupportRate

HOURLY_SUPPORT_FROM = date(2023, 9, 1)
THRESHOLDS_ORE = {
    Days(HOURLY_SUPPORT_FROM, date(2024, 1, 1)): 70,
    Days(date(2024, 1, 1), date(2025, 1, 1)): 73,
    Days(date(2025, 1, 1), date(2026, 1, 1)): 75,
    Days(date(2026, 1, 1), date(2027, 1, 1)): 77,
}
FIRST_PERIOD = Days(date(2025, 10, 1), date(2027, 1, 1))


def install() -> None:
    for days, threshold in THRESHOLDS_ORE.items():
        _add_unless_present(SupportRate, days, threshold_ore=Decimal(threshold))
    _add_unless_present(NorgesprisPeriod, FIRST_PERIOD)
    _add_unless_present(NorgesprisPrice, FIRST_PERIOD, price_ore=Decimal(40))


def _add_unless_present(model: type[Dated], days: Days, **values: Decimal) -> None:
    if not model._default_manager.filter(overlapping(days)).exists():
        model._default_manager.create(start_date=days.start, stop_date=days.stop, **values)
