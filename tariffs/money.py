"""Priced lines and the rounding that every service shares.

Products of `Decimal`s are exact here. A formula divides once, last, so that a true half øre
is never lost before it is rounded.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Decimal
from typing import Protocol

ZERO = Decimal("0.00")
ORE = Decimal("0.01")
QUANTITY_STEP = Decimal("0.000001")
PRICE_STEP = Decimal("0.00000001")


def rounded(value: Decimal, step: Decimal = ORE) -> Decimal:
    """Round halves away from zero. Adding zero turns -0.00 into 0.00."""
    return value.quantize(step, ROUND_HALF_UP) + 0


def kwh(watt_hours: int) -> Decimal:
    return Decimal(watt_hours).scaleb(-3)


def plain(value: Decimal, min_places: int = 0) -> str:
    """Write a decimal with no exponent and no trailing zeros beyond `min_places`."""
    whole, _, fraction = f"{value:f}".partition(".")
    fraction = fraction.rstrip("0").ljust(min_places, "0")
    return f"{whole}.{fraction}" if fraction else whole


@dataclass(slots=True)
class Line:
    """One priced line. Only `amount` is billed; quantity and unit price are for display."""

    code: str
    text: str
    quantity: Decimal
    unit: str
    unit_price: Decimal
    amount: Decimal
    vat_percent: Decimal | None
    # What is needed to show the hours behind the line again later.
    basis: Mapping[str, object] | None = None


def metered_line(
    *,
    code: str,
    text: str,
    watt_hours: int,
    price: Decimal,
    vat_percent: Decimal,
    basis: Mapping[str, object],
) -> Line:
    quantity = kwh(watt_hours)
    return Line(code, text, quantity, "kWh", price, rounded(quantity * price), vat_percent, basis)


def monthly_line(
    *,
    code: str,
    text: str,
    yearly_price: Decimal,
    days: int,
    days_in_month: int,
    vat_percent: Decimal,
    units: Decimal = Decimal(1),
    unit: str = "month",
) -> Line:
    """A twelfth of a yearly price, for the days' share of the month."""
    return Line(
        code,
        text,
        rounded(units * days / days_in_month, QUANTITY_STEP),
        unit,
        rounded(yearly_price / 12, PRICE_STEP),
        rounded(units * yearly_price * days / (12 * days_in_month)),
        vat_percent,
    )


def weighted_price(amount: Decimal, quantity: Decimal) -> Decimal:
    return rounded(amount / quantity, PRICE_STEP) if quantity else ZERO


def apportion(total: int, weights: Sequence[int]) -> list[int]:
    """Whole shares by weight that add up to the total. The largest remainders get what is left."""
    sign, whole = (-1 if total < 0 else 1), sum(weights)
    parts = [divmod(abs(total) * weight, whole) for weight in weights]
    shares = [share for share, _remainder in parts]
    by_remainder = sorted(range(len(parts)), key=lambda index: -parts[index][1])
    for index in by_remainder[: abs(total) - sum(shares)]:
        shares[index] += 1
    return [sign * share for share in shares]


class Taxable(Protocol):
    @property
    def amount(self) -> Decimal: ...

    @property
    def vat_percent(self) -> Decimal | None: ...


def vat_by_rate(lines: Iterable[Taxable]) -> dict[Decimal, tuple[Decimal, Decimal]]:
    """The base and the VAT for each rate. VAT is rounded once per rate."""
    bases: dict[Decimal, Decimal] = {}
    for line in lines:
        if line.vat_percent is not None:
            bases[line.vat_percent] = bases.get(line.vat_percent, ZERO) + line.amount
    return {rate: (base, rounded(base * rate / 100)) for rate, base in bases.items()}


def vat_of(lines: Iterable[Taxable]) -> Decimal:
    return sum((vat for _, vat in vat_by_rate(lines).values()), ZERO)


def total_of(lines: Sequence[Taxable]) -> Decimal:
    return sum((line.amount for line in lines), vat_of(lines))


def amounts_with_vat(lines: Sequence[Taxable]) -> list[Decimal]:
    """Each amount with its VAT, adding up to the total.

    Stray øre go to the lines that rounding moved furthest.
    """
    exact = [line.amount * (100 + (line.vat_percent or 0)) / 100 for line in lines]
    shown = [rounded(amount) for amount in exact]
    for rate, (base, vat) in vat_by_rate(lines).items():
        members = [index for index, line in enumerate(lines) if line.vat_percent == rate]
        stray = base + vat - sum(shown[index] for index in members)
        step = ORE.copy_sign(stray)
        members.sort(key=lambda index: (shown[index] - exact[index]) * step)
        for index in members[: int(stray / step)]:
            shown[index] += step
    return shown
