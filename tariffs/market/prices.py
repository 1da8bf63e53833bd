"""A month of spot prices as exact integers."""

from dataclasses import dataclass
from decimal import Decimal

from tariffs.periods import Integers, Mask

# An hour's price is kept as the sum of its four quarters in øre/MWh, so the mean is not rounded.
UNITS_PER_KRONE = 4 * 100 * 1000


def to_units(kroner_per_kwh: Decimal) -> int:
    return int(kroner_per_kwh * UNITS_PER_KRONE)


def to_kroner(units: int) -> Decimal:
    return Decimal(units) / UNITS_PER_KRONE


@dataclass(frozen=True)
class SpotMonth:
    area: str
    # In øre/MWh, and each hour's sum of them.
    quarters: Integers
    hourly: Integers
    # Hours with a price for all four quarters, and those of them that are final.
    known: Mask
    final: Mask
    # Pass this as `as_of` to read the same prices again after they have been changed.
    version: int
