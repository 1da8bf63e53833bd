"""The connection charge (anleggsbidrag). All amounts are without VAT."""

from collections.abc import Sequence
from decimal import Decimal

from tariffs.money import ORE, ZERO, apportion, rounded

SHARED_FOR_YEARS = 10


def renewal_avoided(replacement_price: Decimal, years_left: int, percent: Decimal) -> Decimal:
    """Give the present value of renewing the old works (grid terms, forsterkning).

    That is what a reinforcement saves the company: the replacement price less the cost of renewing
    early.
    """
    return rounded(replacement_price / (1 + percent / 100) ** years_left)


def recalculated_shares(cost: Decimal, ordered_kw: Sequence[int]) -> list[Decimal]:
    """Share the whole cost by ordered kW (regulation 1999-03-11-302 § 16-9)."""
    return [share * ORE for share in apportion(int(cost / ORE), ordered_kw)]


def advanced_share(cost: Decimal, kw: int, *, capacity_kw: int, paid_already: Decimal) -> Decimal:
    """Give one customer's share of works that the company has financed in advance.

    The company bears the capacity that nobody has ordered yet, and never gains on it.
    """
    return max(ZERO, min(rounded(cost * kw / capacity_kw), cost - paid_already))
