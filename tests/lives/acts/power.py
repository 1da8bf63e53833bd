"""Beginning power contracts, by order and by file."""

from dataclasses import replace
from datetime import date

from django.utils import timezone

from billing.contracts.supply import models
from billing.contracts.supply.operations import ordering
from tariffs.supply.models import ProductOffer
from tests.lives.acts import departures
from tests.lives.acts.power_agreements import (
    CHANGEABLE,
    PHYSICAL_PRICES,
    fields,
    note_supply,
    price_fields,
    row_for,
    some_prices,
    some_product,
    some_stop,
    supply_in,
)
from tests.lives.acts.power_markets import (
    trade,
)
from tests.lives.acts.registry import act
from tests.lives.calculator.days import (
    DAY,
    OPEN,
    STOP,
    months_later,
    next_month,
)
from tests.lives.calculator.facts import SPOT, AgreedProduct
from tests.lives.staff import only_if
from tests.lives.town import hedges_billed_until, point_of
from tests.support import world


def found(town):
    """Most firms' contracts come in a file. The rest order theirs later."""
    agreed, members = [], 0
    for site in town.facts.sites:
        stay, products = site.stays[0], []
        if site.kind == "member":
            name, members = "ab"[members // 3 % 2], members + 1
            by_volume = town.facts.portfolios[name].kind == "balansert"
            volume = town.pick([70_080, 50_000]) if by_volume else None
            products = [AgreedProduct(product="portfolio", portfolio=name, yearly_kwh=volume)]
        elif site.kind == "prosumer":
            products = [SPOT, AgreedProduct(product="prosumer")]
        elif site.kind == "firm" and town.chance(80):
            products = [some_product(town, town.pick([*CHANGEABLE, "advisory", "physical_fixed"]))]
        for terms in products:
            start = stay.start
            if terms.product == "financial_fixed" and start.day > 1:
                start = next_month(start)
            agreed.append(
                (stay, terms, some_prices(town, terms), start, some_stop(town, terms, start))
            )
    world.load(world.table(*(row_for(*each) for each in agreed)))
    for each in agreed:
        supply = note_supply(town, *each, agreed_stop=each[-1], row=row_for(*each))
        town.diary[supply.stay.customer].append(f"Loaded: {supply.row}")
        if each[1].product == "prosumer":
            supply.consumption = supply.stay.site.supplies[0]
        elif town.chance(50):
            bind(town, supply)
    for name in town.facts.portfolios:
        for _trade in range(3):
            trade(town, name, date(2026, 1, 5))


def bind(town, supply):
    if town.chance(50):
        supply.notice_months, binding = 3, {"binding": "from_notice", "notice_months": 3}
    else:
        supply.bound_until = town.pick([date(2026, 4, 15), date(2027, 1, 1)])
        binding = {"binding": "from_start", "bound_until": supply.bound_until}
    models.PowerContract.objects.filter(sites=supply.key).update(**binding)


@act(6, whole=True)
def order_power(town, life):
    stay = town.stay(life, "firm", "flexible")
    only_if(stay.stop == OPEN and all(s.stay is not stay for s in stay.site.supplies))
    start = town.day(stay.start)
    terms = some_product(town, town.pick(CHANGEABLE))
    only_if(terms.product != "financial_fixed" or start.day == 1)
    prices, stop, point = some_prices(town, terms), OPEN, point_of(stay.site)
    months = town.pick([1, 2]) if terms.yearly_kwh else None
    if months:
        only_if((stop := months_later(start, months)) <= STOP)
    town.note((stay.customer, terms, start, stop))
    customer, more = world.customer(stay.customer), {}
    road = town.road("portal", "portal", "tool")
    if road == "portal":
        offered = fields(terms) | price_fields(prices)
        del offered["annual_volume_kwh"]
        offer = ProductOffer(
            name="x", months=months, binding="from_start", binding_months=12, **offered
        )
        signed = {"user": town.signatory(stay.customer), "now": timezone.now()}
        volumes = [(point, terms.yearly_kwh)]
        ordering.sign_contract(
            offer, customer=customer, volumes=volumes, start_date=start, **signed
        )
        more = {"bound_until": months_later(start, 12)}
    else:
        contract = customer.power_contracts.create(name="x", signed_date=town.today)
        period = fields(terms) | {"start_date": start, "stop_date": stop if months else None}
        town.staff.use("add_site", contract, point=point, **period, **price_fields(prices))
    note_supply(town, stay, terms, prices, start, stop, **more)


@act(3, after="load_a_contract_row")
def add_a_site_like_the_last(town, life):
    """A customer whose supply has run out takes it up again, on the same contract."""
    supply, row = supply_in(town, life)
    stay = supply.stay
    only_if(stay.site.kind == "firm" and stay.stop == OPEN and len(stay.site.supplies) == 1)
    only_if(supply.agreed_stop < STOP and not supply.endings)
    only_if(all(change.kind == "mended" for change in supply.changes))
    start = town.day(supply.agreed_stop)
    town.note(start)
    terms = supply.products.on(start)
    only_if(terms == SPOT and supply.prices.on(start) != PHYSICAL_PRICES)
    ordering.add_site(row.contract, row.point, start_date=start, now=timezone.now())
    binding = {"bound_until": supply.bound_until, "notice_months": supply.notice_months}
    note_supply(town, stay, terms, supply.prices.on(start), start, OPEN, **binding)
    supply.row = None


@act(3)
def load_a_contract_row(town, life):
    """The same row again, a mended price, or an earlier last day."""
    supply, _row = supply_in(town, life)
    row, terms = dict(only_if(supply.row)), supply.products.on(supply.start)
    kind = town.road("same", "price", "end")
    untouched = not (supply.endings or supply.changes or supply.handed_on)
    untouched &= len(supply.prices) == 1 and terms.product == row["product"]
    untouched &= set(supply.products) <= {date.min, supply.start, supply.agreed_stop}
    only_if(kind == "same" or (untouched and supply.stay.site.kind == "firm"))
    billed_until = hedges_billed_until(supply)
    if kind == "price":
        terms = replace(
            terms, price=terms.price and terms.price + 5, cap=terms.cap and terms.cap + 5
        )
        row = row_for(supply.stay, terms, (3, 59), supply.start, supply.agreed_stop)
        only_if(terms.product != "physical_fixed")
    elif kind == "end":
        stop = town.day(supply.start + DAY, supply.agreed_stop)
        town.note(stop)
        row["end_date"] = stop - DAY
    world.load(world.table(row))
    if kind == "price":
        if supply.start not in supply.repriced:
            supply.prices[supply.start] = (3, 59)
        supply.products[supply.start], supply.row = terms, row
    elif kind == "end" and (supply.notice_months or supply.bound_until > date.min):
        departures.end(town, supply, "notice", stop, billed_until)
    elif kind == "end":
        mended = departures.change(town, supply, stop, billed_until, kind="mended")
        mended.left = {day: terms for day, terms in mended.left.items() if day < billed_until}
        supply.products.pop(supply.agreed_stop, None)
        supply.agreed_stop, supply.products[stop], supply.row = stop, SPOT, row
