"""What a power plant pays to feed into the grid."""

from decimal import Decimal

SMALL_PLANT_BELOW_KW = 1000
# 30 % of the installed capacity for 5,000 hours.
SMALL_PLANT_HOURS = 1500


def chargeable_kwh(installed_kw: int, mean_annual_kwh: int) -> Decimal:
    """Give the yearly volume of the fixed charge, capped for a small plant (grid terms, NIM1)."""
    if installed_kw < SMALL_PLANT_BELOW_KW:
        return Decimal(min(mean_annual_kwh, installed_kw * SMALL_PLANT_HOURS))
    return Decimal(mean_annual_kwh)
