"""What a dark-fibre lease costs. All amounts are without VAT."""

from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from django.utils.translation import gettext as _

from tariffs import formats
from tariffs.money import rounded
from tariffs.periods import Days, Month

BINDING_YEARS = (2, 5, 10)
ENDS_PER_PAIR = 2
# Track lengths may be off by about this share.
UNCERTAINTY = Decimal("0.01")


@dataclass(frozen=True)
class FibrePrices:
    # The longest length in metres that each rate applies to. The last rate has no limit.
    limits: tuple[int, ...]
    rates: tuple[Decimal, ...]
    minimum: Decimal
    oslo_percent: Decimal
    discount_percent: dict[int, Decimal]
    discount_below_minimum: bool
    establishment_per_end: Decimal


class Quote(NamedTuple):
    years: int
    annual_rent: Decimal
    establishment: Decimal
    # Each step of the sum, with the amount after it.
    steps: list[tuple[str, Decimal]]


def quote(prices: FibrePrices, *, metres: int, pairs: int, years: int, oslo: bool) -> Quote:
    """Price one stretch by fibre terms §§ 1.1 to 1.3. Each pair's rent is rounded once."""
    rate = prices.rates[sum(metres > limit for limit in prices.limits)]
    rent = metres * rate
    steps = [(f"{formats.number(metres)} m × {formats.number(rate, 2, 4)} kr", rent)]
    if rent < prices.minimum:
        rent = prices.minimum
        steps.append((_("The minimum rent"), rent))
    if oslo:
        rent *= 1 + prices.oslo_percent / 100
        steps.append((_percent(_("The Oslo area, plus %(percent)s %%"), prices.oslo_percent), rent))
    if discount := prices.discount_percent.get(years):
        rent *= 1 - discount / 100
        steps.append((_percent(_("Binding, less %(percent)s %%"), discount), rent))
    if rent < prices.minimum and not prices.discount_below_minimum:
        rent = prices.minimum
        steps.append((_("The minimum rent"), rent))
    annual_rent = rounded(rent) * pairs
    if pairs > 1:
        steps.append((_("For %(pairs)s pairs") % {"pairs": pairs}, annual_rent))
    establishment = rounded(prices.establishment_per_end * ENDS_PER_PAIR * pairs)
    return Quote(years, annual_rent, establishment, steps)


def nearby_limit(prices: FibrePrices, metres: int) -> int | None:
    """A price limit, if one is so close that the true length may lie on its other side."""
    return next((at for at in prices.limits if abs(metres - at) <= at * UNCERTAINTY), None)


def rent_for(annual_rent: Decimal, days: Days) -> Decimal:
    """Some days of one month: a twelfth a month, and a part of a month by days.

    It is the difference between two rounded running totals, so the parts of a year add up to
    the yearly rent however the year is cut.
    """
    month = Month.of(days.start)
    length = month.days.length

    def so_far(day_count: int) -> Decimal:
        return rounded(annual_rent * ((month.number - 1) * length + day_count) / (12 * length))

    return so_far((days.stop - month.start).days) - so_far((days.start - month.start).days)


def with_markup(cost: Decimal, percent: Decimal) -> Decimal:
    """The price of extra work (fibre terms § 1.4)."""
    return rounded(cost * (100 + percent) / 100)


def _percent(text: str, percent: Decimal) -> str:
    return text % {"percent": formats.number(percent, 0, 2)}
