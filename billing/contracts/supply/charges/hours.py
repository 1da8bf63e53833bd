"""The hours behind a supply line, from the values and prices that it was billed on."""

from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from typing import NotRequired, TypedDict

from billing.invoicing.billers import HourRow
from billing.records.metering.queries import at_revision
from tariffs.market.queries import spot_month
from tariffs.money import PRICE_STEP, rounded
from tariffs.periods import Month
from tariffs.supply import products
from tariffs.supply.parts import PRICE_UNITS_PER_KRONE, Amount, Intervals, to_decimal

BY_THE_HOUR = {
    "spot": products.spot,
    "export": products.prosumer,
    "over_consumption": products.physical_fixed,
    "under_consumption": products.physical_fixed,
}
# These go by the agreed volume for the whole period, and have no metered hours behind them.
BY_VOLUME = ("hedge", "fixed_price", "cap_premium", "cap_credit")


# The first quarter, the quarter after the last, the agreed kWh a quarter and the markup.
# The last two are fractions, written as text.
Part = tuple[int, int, str, str]


class SupplyBasis(TypedDict):
    """What an invoice line stores, so that its hours can be shown again."""

    parts: list[Part]
    area: NotRequired[str]
    spot: NotRequired[int]


class SupplySources(TypedDict):
    """The versions of the meter values and spot prices that an invoice was billed on."""

    point: int
    revision: int
    direction: str
    area: str
    spot: int


def hours_behind(
    code: str, month: Month, price: Decimal, basis: SupplyBasis, sources: SupplySources
) -> Iterator[HourRow]:
    """A row for each hour that an invoice line was summed from."""
    if code in BY_VOLUME:
        return
    use = at_revision(sources["point"], month, sources["revision"], sources["direction"]).quarters()
    # A line names its own price area, which may have changed within the month.
    area, version = basis.get("area", sources["area"]), basis.get("spot", sources["spot"])
    spot = spot_month(area, month, as_of=version).quarters
    for first, stop, agreed, markup in basis["parts"]:
        product_prices = products.ProductPrices(markup=Fraction(markup))
        for slot in range(first, stop, 4):
            hour = Intervals(use[slot : slot + 4], spot[slot : slot + 4], Fraction(agreed))
            mean = None
            if code in BY_THE_HOUR:
                amount = BY_THE_HOUR[code](hour, product_prices)[code]
                mean = Decimal(int(hour.spot.sum())) / (4 * PRICE_UNITS_PER_KRONE)
            else:
                amount = Amount.at(hour.metered_kwh, Fraction(price))
            kwh, each, kroner = (
                rounded(to_decimal(v), PRICE_STEP)
                for v in (amount.kwh, amount.price, amount.kroner)
            )
            yield HourRow(month.clock.starts[slot // 4], kwh, mean, each, kroner)
