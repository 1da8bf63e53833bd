"""Each power product as a small function from quarters to amounts by line code."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

from django.db import models
from django.utils.translation import gettext_lazy as _

from tariffs.supply.parts import Amount, Intervals


class Product(models.TextChoices):
    SPOT = "spot", _("Spot price")
    PHYSICAL_FIXED = "physical_fixed", _("Physical fixed price")
    PROSUMER = "prosumer", _("Sale of own production")
    FINANCIAL_FIXED = "financial_fixed", _("Financial fixed price")
    ADVISORY = "advisory", _("Advisory hedging")
    CAPPED_SPOT = "capped_spot", _("Spot price with a cap")
    VARIABLE = "variable", _("Variable price")
    PORTFOLIO = "portfolio", _("Managed portfolio")


LINE_NAMES = {
    "spot": _("Power at spot price, weighted"),
    "fixed_price": _("Power at fixed price"),
    "over_consumption": _("Use above the agreed volume, at spot"),
    "under_consumption": _("Use below the agreed volume, at spot"),
    "export": _("Power sold, at spot less markup"),
    "hedge": _("Result of hedging"),
    "cap_premium": _("Premium for the cap"),
    "cap_credit": _("Credit above the cap"),
    "variable": _("Power at variable price"),
    "management_fee": _("Management fee"),
    "success_fee": _("Success fee"),
    "trade_fee": _("Fee on trades"),
    "markup": _("Markup"),
    "monthly_fee": _("Monthly fee"),
}


@dataclass(frozen=True)
class ProductPrices:
    """The prices that a product's function needs, in kr/kWh."""

    markup: Fraction = Fraction(0)
    # The fixed price, or the supplier's variable one.
    price: Fraction = Fraction(0)
    cap: Fraction | None = None
    premium: Fraction = Fraction(0)
    # Advisory positions, as kWh a quarter and their price.
    positions: tuple[tuple[Fraction, Fraction], ...] = ()


Amounts = dict[str, Amount]


def spot(quarters: Intervals, prices: ProductPrices) -> Amounts:
    """The metered use at each quarter's spot price (power terms §§ 2.1, 9.1.1)."""
    return {"spot": quarters.metered_at_spot()}


def physical_fixed(quarters: Intervals, prices: ProductPrices) -> Amounts:
    """The agreed volume at the fixed price, and the difference at spot (power terms § 9.1.2)."""
    return {
        "fixed_price": Amount.at(quarters.agreed_kwh, prices.price),
        "over_consumption": quarters.deviation(quarters.above_agreed),
        "under_consumption": quarters.deviation(~quarters.above_agreed),
    }


def prosumer(quarters: Intervals, prices: ProductPrices) -> Amounts:
    """A credit for export at spot less the markup (power terms § 9.1.3)."""
    sold = quarters.metered_at_spot()
    return {"export": -Amount(sold.kwh, sold.kroner - sold.kwh * prices.markup)}


def financial_fixed(quarters: Intervals, prices: ProductPrices) -> Amounts:
    """Spot, and the fixed price less spot on the agreed volume (power terms § 9.2.1)."""
    return spot(quarters, prices) | {"hedge": quarters.hedged_at(prices.price)}


def advisory(quarters: Intervals, prices: ProductPrices) -> Amounts:
    """Spot, and each position's price less spot (power terms § 9.2)."""
    hedges = [
        Intervals(quarters.use, quarters.spot, kwh).hedged_at(price)
        for kwh, price in prices.positions
    ]
    return spot(quarters, prices) | ({"hedge": sum(hedges[1:], hedges[0])} if hedges else {})


def capped_spot(quarters: Intervals, prices: ProductPrices) -> Amounts:
    """Spot, the premium, and a credit if weighted spot is above the cap (power terms § 9.2.2)."""
    amounts = spot(quarters, prices) | {
        "cap_premium": Amount.at(quarters.agreed_kwh, prices.premium)
    }
    # With no use there is nothing to weight by, and the plain mean stands in.
    weighted = amounts["spot"].price if quarters.metered_kwh else quarters.agreed_at_spot().price
    if prices.cap is not None and weighted > prices.cap:
        amounts["cap_credit"] = Amount.at(quarters.agreed_kwh, prices.cap - weighted)
    return amounts


def variable(quarters: Intervals, prices: ProductPrices) -> Amounts:
    """The metered use at the supplier's price, or its cap (power terms §§ 9.3, 9.3.1)."""
    price = prices.price if prices.cap is None else min(prices.price, prices.cap)
    return {"variable": Amount.at(quarters.metered_kwh, price)}


PRICING: dict[str, Callable[[Intervals, ProductPrices], Amounts]] = {
    Product.SPOT: spot,
    Product.PHYSICAL_FIXED: physical_fixed,
    Product.PROSUMER: prosumer,
    Product.FINANCIAL_FIXED: financial_fixed,
    Product.ADVISORY: advisory,
    Product.CAPPED_SPOT: capped_spot,
    Product.VARIABLE: variable,
    # Its share of the portfolio's result is worked out for all sites together.
    Product.PORTFOLIO: spot,
}
