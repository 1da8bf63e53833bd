"""What each product on sale would have cost on a company's own past use."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction

from billing.contracts.grid.access import Occupant, own_days
from billing.contracts.grid.models import GridContract
from billing.contracts.supply.models import Settlement
from billing.contracts.supply.queries.areas import area_spans
from billing.records.metering.queries import quarters_by_month
from tariffs.core.models import covering
from tariffs.market.queries import spot_months
from tariffs.money import rounded
from tariffs.periods import Days, Month
from tariffs.supply.models import ProductOffer, VariablePrice
from tariffs.supply.parts import Intervals, from_ore, per_quarter, to_decimal
from tariffs.supply.portfolios import success_fee
from tariffs.supply.products import PRICING, Product, ProductPrices


@dataclass
class Comparison:
    kwh: Decimal
    months: int
    # Without VAT. None where the product has no past prices to go by.
    costs: list[tuple[ProductOffer, Decimal | None]]


def compare(
    sites: Sequence[GridContract], offers: Sequence[ProductOffer], year: Days
) -> Comparison:
    """Price each product on the whole months of a year that have values and spot prices.

    An agreed volume is taken to be what the site used. A month in which the site changes price area
    is left out.
    """
    spans = {site: area_spans(site.point, year) for site in sites}
    areas = {span.area for own in spans.values() for span in own}
    spot = {area: spot_months(area, year) for area in areas}
    variable = list(VariablePrice.standing().filter(is_cap=False))
    results = {
        (s.portfolio_id, Month.of(s.month)): s
        for s in Settlement.objects.filter(month__gte=year.start)
    }
    totals: dict[ProductOffer, Fraction | None] = dict.fromkeys(offers, Fraction(0))
    kwh, seen = Fraction(0), set[Month]()
    for site in sites:
        own = own_days(Occupant(site.customer_id), site.point_id)
        area_in = {
            month: area
            for area, days in spans[site]
            for month in days.months()
            if site.within(days.clip(*month.days) or days) == month.days and own.has_all(month.days)
        }
        months = {
            month: Intervals(use, spot[area_in[month]][month].quarters)
            for month, use in quarters_by_month(site.point_id, year).items()
            if month in area_in and spot[area_in[month]][month].known.all()
        }
        used = sum((quarters.metered_kwh for quarters in months.values()), Fraction(0))
        kwh, seen = kwh + used, seen | months.keys()
        for month, quarters in months.items():
            price = covering((p for p in variable if p.area == area_in[month]), month.start)
            for offer, total in totals.items():
                agreed = per_quarter(int(used * 12 / len(months)), offer.shares, month)
                cost = _cost(
                    offer,
                    replace(quarters, agreed=agreed),
                    price,
                    results.get((offer.portfolio_id or 0, month)),
                )
                totals[offer] = None if total is None or cost is None else total + cost
    costs = [
        (offer, rounded(to_decimal(total)) if total is not None and seen else None)
        for offer, total in totals.items()
    ]
    return Comparison(to_decimal(kwh), len(seen), costs)


def _cost(
    offer: ProductOffer,
    quarters: Intervals,
    variable: VariablePrice | None,
    result: Settlement | None,
) -> Fraction | None:
    """One site's month on one product, or None if the product has no price for that month."""
    price, per_kwh = offer.fixed_price_ore, from_ore(offer.markup_ore)
    if offer.product == Product.VARIABLE:
        price = variable.price_ore if variable else None
    if offer.portfolio and result and result.wh:
        cost = result.cost + success_fee(result.cost, offer.portfolio.success_percent)
        per_kwh += Fraction(cost) * 1000 / result.wh + from_ore(offer.portfolio.fee_ore)
    elif (
        offer.portfolio
        or offer.product == Product.PROSUMER
        or (offer.product == Product.VARIABLE and not variable)
    ):
        return None
    cap = None if offer.cap_ore is None else from_ore(offer.cap_ore)
    product_prices = ProductPrices(
        price=from_ore(price), cap=cap, premium=from_ore(offer.premium_ore)
    )
    amounts = PRICING[offer.product](quarters, product_prices).values()
    return sum((amount.kroner for amount in amounts), per_kwh * quarters.metered_kwh) + Fraction(
        offer.monthly_fee
    )
