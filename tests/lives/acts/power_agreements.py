"""What a drawn power contract agrees, as the record, the forms and the files each give it."""

from datetime import date
from fractions import Fraction

from billing.contracts.supply import models
from tariffs.market.models import VolumeProfile
from tariffs.supply.models import Portfolio
from tests.lives.calculator.days import DAY, MONTHS, OPEN, STOP
from tests.lives.calculator.facts import SPOT, AgreedProduct, Dated, Supply
from tests.lives.town import decimal

CHANGEABLE = ("spot", "variable", "advisory", *["financial_fixed", "capped_spot"] * 2)
WITH_VOLUME = ("financial_fixed", "physical_fixed", "capped_spot")
PHYSICAL_PRICES = (Fraction("2.5"), 99)


def some_product(town, product):
    if product not in WITH_VOLUME:
        return AgreedProduct(product=product)
    volume = {"yearly_kwh": town.pick([70_080, 50_000]), "profile": town.pick([None, "seasons"])}
    if product == "capped_spot":
        return AgreedProduct(product=product, cap=town.pick([50, 90]), premium=6, **volume)
    return AgreedProduct(product=product, price=town.pick([70, 110]), **volume)


def some_prices(town, terms):
    if terms.product == "physical_fixed":
        return PHYSICAL_PRICES
    return town.pick([4, Fraction("2.75")]), town.pick([49, 79])


def some_stop(town, terms, start):
    """A hedge with a volume ends within the town's months, so that all of it is settled."""
    if terms.product in WITH_VOLUME:
        return town.pick([STOP, *(month for month in MONTHS if month > start + 20 * DAY)])
    return STOP if terms.portfolio else OPEN


def columns(terms):
    return {
        "product": terms.product,
        "fixed_price_ore": terms.price,
        "cap_ore": terms.cap,
        "premium_ore": terms.premium,
        "annual_volume_kwh": terms.yearly_kwh,
        "profile": terms.profile,
        "portfolio": terms.portfolio,
    }


def fields(terms):
    profile = terms.profile and VolumeProfile.objects.get(name=terms.profile)
    portfolio = terms.portfolio and Portfolio.objects.get(name=terms.portfolio)
    return columns(terms) | {"profile": profile, "portfolio": portfolio}


def price_fields(prices):
    return {"markup_ore": decimal(prices[0]), "monthly_fee": decimal(prices[1])}


def row_for(stay, terms, prices, start, stop):
    row = {"customer_number": stay.customer, "meter_id": stay.site.meter, "start_date": start}
    row |= columns(terms) | price_fields(prices) | {"end_date": stop < OPEN and stop - DAY}
    return {column: value for column, value in row.items() if value}


def note_supply(town, stay, terms, prices, start, stop, **more):
    direction = "production" if terms.product == "prosumer" else "consumption"
    rows = models.Supply.objects.filter(point=stay.site.key, direction=direction)
    products = Dated({date.min: SPOT, start: terms} | ({stop: SPOT} if stop < OPEN else {}))
    supply = Supply(
        key=rows.latest("pk").pk,
        stay=stay,
        start=start,
        products=products,
        prices=Dated({start: prices}),
        **more,
    )
    town.facts.supplies.append(supply)
    stay.site.supplies.append(supply)
    return supply


def supply_in(town, life):
    own = (supply for supply in town.facts.supplies if supply.stay.customer in life)
    supply = town.pick(supply for supply in own if not supply.consumption)
    town.note(supply.stay.customer)
    return supply, models.Supply.objects.get(pk=supply.key)


def one_supply(supply):
    """The customer has had no other consumption here."""
    return sum(s.stay is supply.stay and not s.consumption for s in supply.stay.site.supplies) == 1
