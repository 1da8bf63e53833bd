"""What the power products are priced from: metered quarters, and an agreed volume.

An hourly value is spread evenly over its quarters, which prices it at the hour's mean.
Sums are exact fractions of kWh and kroner until a line is rounded.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction
from math import floor

from tariffs.money import PRICE_STEP, QUANTITY_STEP, ZERO, Line, rounded
from tariffs.periods import HOUR, Days, Integers, Mask, Month, midnight

# Use is counted in quarters of a Wh, so that an hour divides evenly. Prices are in øre/MWh.
UNITS_PER_KWH = 4000
PRICE_UNITS_PER_KRONE = 100_000


def to_decimal(value: Fraction) -> Decimal:
    return Decimal(value.numerator) / value.denominator


def from_ore(ore: Decimal | None) -> Fraction:
    return Fraction(ore or 0) / 100


def per_quarter(
    annual_kwh: Decimal | int, shares: Sequence[Decimal] | None, month: Month
) -> Fraction:
    """An agreed volume's kWh in each quarter. With no shares, every hour of the year is equal."""
    if shares is None:
        year = midnight(date(month.year + 1, 1, 1)) - midnight(date(month.year, 1, 1))
        return Fraction(annual_kwh) / (4 * (year // HOUR))
    return Fraction(annual_kwh) * Fraction(shares[month.number - 1]) / (4 * month.hours)


def quarters_of(month: Month, days: Days) -> slice:
    hours = month.hours_of(days)
    return slice(hours.start * 4, hours.stop * 4)


def volume_in(annual_kwh: Decimal | int, shares: Sequence[Decimal] | None, days: Days) -> Fraction:
    """The kWh of a yearly volume that fall on some days."""
    spans = ((month, quarters_of(month, month.days.clip(*days) or days)) for month in days.months())
    return sum(
        (per_quarter(annual_kwh, shares, m) * (q.stop - q.start) for m, q in spans), Fraction(0)
    )


@dataclass(frozen=True)
class Amount:
    """Some kWh and what they cost."""

    kwh: Fraction
    kroner: Fraction

    def __add__(self, other: "Amount") -> "Amount":
        return Amount(self.kwh + other.kwh, self.kroner + other.kroner)

    def __neg__(self) -> "Amount":
        return Amount(-self.kwh, -self.kroner)

    @classmethod
    def at(cls, kwh: Fraction, price: Fraction) -> "Amount":
        return cls(kwh, kwh * price)

    @property
    def price(self) -> Fraction:
        return self.kroner / self.kwh if self.kwh else Fraction(0)

    def line(
        self, code: str, text: object, vat: Decimal, basis: Mapping[str, object] | None = None
    ) -> Line:
        price = rounded(to_decimal(self.price), PRICE_STEP) if self.kwh else ZERO
        quantity = rounded(to_decimal(self.kwh), QUANTITY_STEP)
        return Line(
            code, str(text), quantity, "kWh", price, rounded(to_decimal(self.kroner)), vat, basis
        )


@dataclass(frozen=True)
class Intervals:
    """The quarters of some days, with their use, their spot price and the agreed kWh in each."""

    use: Integers
    spot: Integers
    agreed: Fraction = Fraction(0)

    @property
    def metered_kwh(self) -> Fraction:
        return Fraction(int(self.use.sum()), UNITS_PER_KWH)

    @property
    def agreed_kwh(self) -> Fraction:
        return self.agreed * len(self.use)

    @property
    def above_agreed(self) -> Mask:
        return self.use > floor(self.agreed * UNITS_PER_KWH)

    def metered_at_spot(self) -> Amount:
        cost = Fraction(int(self.use @ self.spot), UNITS_PER_KWH * PRICE_UNITS_PER_KRONE)
        return Amount(self.metered_kwh, cost)

    def agreed_at_spot(self) -> Amount:
        return Amount(self.agreed_kwh, self.agreed * int(self.spot.sum()) / PRICE_UNITS_PER_KRONE)

    def deviation(self, which: Mask) -> Amount:
        """Use minus the agreed volume in these quarters, at spot."""
        part = Intervals(self.use[which], self.spot[which], self.agreed)
        return part.metered_at_spot() + -part.agreed_at_spot()

    def hedged_at(self, price: Fraction) -> Amount:
        """What a hedge costs: its price minus spot, on the agreed volume."""
        return Amount(self.agreed_kwh, price * self.agreed_kwh - self.agreed_at_spot().kroner)
