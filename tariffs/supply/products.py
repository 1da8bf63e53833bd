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
class Terms:
    """In kr/kWh."""

    markup: Fraction = Fraction(0)
    # The fixed price, or the supplier's variable one.
    price: Fraction = Fraction(0)
    cap: Fraction | None = None
    premium: Fraction = Fraction(0)
    # Advisory positions, as kWh a quarter and their price.
    positions: tuple[tuple[Fraction, Fraction], ...] = ()


Amounts = dict[str, Amount]


def spot(quarters: Intervals, terms: Terms) -> Amounts:
    return {"spot": quarters.metered_at_spot()}


def physical_fixed(quarters: Intervals, terms: Terms) -> Amounts:
    return {
        "fixed_price": Amount.at(quarters.agreed_kwh, terms.price),
        "over_consumption": quarters.deviation(quarters.above_agreed),
        "under_consumption": quarters.deviation(~quarters.above_agreed),
    }


def prosumer(quarters: Intervals, terms: Terms) -> Amounts:
    sold = quarters.metered_at_spot()
    return {"export": -Amount(sold.kwh, sold.kroner - sold.kwh * terms.markup)}


def financial_fixed(quarters: Intervals, terms: Terms) -> Amounts:
    return spot(quarters, terms) | {"hedge": quarters.hedged_at(terms.price)}


def advisory(quarters: Intervals, terms: Terms) -> Amounts:
    hedges = [
        Intervals(quarters.use, quarters.spot, kwh).hedged_at(price)
        for kwh, price in terms.positions
    ]
    return spot(quarters, terms) | ({"hedge": sum(hedges[1:], hedges[0])} if hedges else {})


def capped_spot(quarters: Intervals, terms: Terms) -> Amounts:
    amounts = spot(quarters, terms) | {"cap_premium": Amount.at(quarters.agreed_kwh, terms.premium)}
    # With no use there is nothing to weight by, and the plain mean stands in.
    weighted = amounts["spot"].price if quarters.metered_kwh else quarters.agreed_at_spot().price
    if terms.cap is not None and weighted > terms.cap:
        amounts["cap_credit"] = Amount.at(quarters.agreed_kwh, terms.cap - weighted)
    return amounts


def variable(quarters: Intervals, terms: Terms) -> Amounts:
    price = terms.price if terms.cap is None else min(terms.price, terms.cap)
    return {"variable": Amount.at(quarters.metered_kwh, price)}


PRICING: dict[str, Callable[[Intervals, Terms], Amounts]] = {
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
