"""Power contracts: beginning, changing and leaving them."""

from copy import copy
from dataclasses import replace
from datetime import date
from fractions import Fraction

from django.utils import timezone

from billing.contracts.supply import models
from billing.contracts.supply.operations import ordering, sites, trading
from billing.records.letters.changes import change_details
from tariffs.market.models import VolumeProfile
from tariffs.periods import Month
from tariffs.supply.models import Portfolio, ProductOffer
from tests.lives.acts import departures, stays
from tests.lives.acts.registry import act
from tests.lives.calculator.days import (
    DAY,
    FIRST,
    MONTHS,
    OPEN,
    STOP,
    days_of,
    month_of,
    months_later,
    next_month,
)
from tests.lives.calculator.facts import SPOT, AgreedProduct, Dated, OneOff, Position, Supply, Trade
from tests.lives.calculator.lines import Line, rounded
from tests.lives.calculator.portfolios import AREA
from tests.lives.calculator.price_lists import AREAS
from tests.lives.staff import command, only_if
from tests.lives.town import billed_months, decimal, hedges_billed_until, point_of
from tests.support import world

CHANGEABLE = ("spot", "variable", "advisory", *["financial_fixed", "capped_spot"] * 2)
WITH_VOLUME = ("financial_fixed", "physical_fixed", "capped_spot")
PHYSICAL_PRICES = (Fraction("2.5"), 99)


def some_terms(town, product):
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
            products = [some_terms(town, town.pick([*CHANGEABLE, "advisory", "physical_fixed"]))]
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


def supply_in(town, life):
    own = (supply for supply in town.facts.supplies if supply.stay.customer in life)
    supply = town.pick(supply for supply in own if not supply.consumption)
    town.note(supply.stay.customer)
    return supply, models.Supply.objects.get(pk=supply.key)


@act(6, whole=True)
def order_power(town, life):
    stay = town.stay(life, "firm", "flexible")
    only_if(stay.stop == OPEN and all(s.stay is not stay for s in stay.site.supplies))
    start = town.day(stay.start)
    terms = some_terms(town, town.pick(CHANGEABLE))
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


def one_supply(supply):
    """The customer has had no other consumption here."""
    return sum(s.stay is supply.stay and not s.consumption for s in supply.stay.site.supplies) == 1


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
        supply.products[supply.start], supply.prices[supply.start], supply.row = terms, (3, 59), row
    elif kind == "end" and (supply.notice_months or supply.bound_until > date.min):
        departures.end(town, supply, "notice", stop, billed_until)
    elif kind == "end":
        mended = departures.change(town, supply, stop, billed_until, kind="mended")
        mended.left = {day: terms for day, terms in mended.left.items() if day < billed_until}
        supply.products.pop(supply.agreed_stop, None)
        supply.agreed_stop, supply.products[stop], supply.row = stop, SPOT, row


@act(6)
def give_notice(town, life):
    """On each ground. A second one moves the last day."""
    supply, row = supply_in(town, life)
    only_if(not supply.handed_on and one_supply(supply))
    ground = town.road("notice", "notice", "breach", "cause", "insolvency", "command")
    stop = town.day(max(supply.start + DAY, town.today + 13 * DAY if ground == "breach" else FIRST))
    monthly, billed_until = ground == "breach" or town.chance(50), hedges_billed_until(supply)
    town.note((ground, stop, monthly))
    waives = ground == "breach"
    only_if(ground != "cause" or row.contract.events.exists() or town.chance(5))
    if ground == "command":
        only_if(supply is [s for s in supply.stay.site.supplies if not s.consumption][-1])
        command("end_supply", supply.stay.site.meter, "--last-day", stop - DAY)
        earlier = [ending for ending in supply.endings if ending.kind == "notice"]
        waives, monthly = (
            (earlier[-1].waives_fees, earlier[-1].monthly) if earlier else (False, False)
        )
    else:
        whole = town.road("site", "site", "contract") == "contract"
        only_if(not whole or (supply.stay.site.kind != "prosumer" and stop < supply.stop))
        values = {"ground": ground, "stop_date": stop, "settle_monthly": monthly, "reason": ""}
        town.staff.use("end", row.contract if whole else row, **values)
    ending = departures.end(town, supply, "notice", stop, billed_until)
    ending.waives_fees, ending.monthly = waives, monthly


@act()
def warn_of_an_end(town, life):
    _supply, row = supply_in(town, life)
    town.staff.use("warn", row.contract, deadline=town.today + DAY, reason="Unpaid")


def leave_products(town, supply, start, billed_until, new=None, stop=OPEN):
    made = departures.change(town, supply, start, billed_until, new=new, until=stop)
    if not (new and new.product == "advisory"):
        for position in supply.positions:
            position.closed = min(position.closed, start)
    supply.products = Dated({day: terms for day, terms in supply.products.items() if day < start})
    supply.products |= {start: new or SPOT} | ({stop: SPOT} if stop < OPEN else {})
    if start <= supply.start:
        supply.row = None
    return made


@act(6)
def change_the_product(town, life):
    supply, row = supply_in(town, life)
    only_if(not supply.handed_on)
    terms, start = some_terms(town, town.pick(CHANGEABLE)), town.day(supply.start, supply.stop)
    start = month_of(start) if terms.product == "financial_fixed" else start
    stop, prices = some_stop(town, terms, start), some_prices(town, terms)
    town.note((terms, start, stop))
    billed_until = hedges_billed_until(supply)
    period = fields(terms) | {"start_date": start, "stop_date": stop if stop < OPEN else None}
    town.staff.use("change_product", row, **period, **price_fields(prices))
    leave_products(town, supply, start, billed_until, terms, stop)
    supply.prices = Dated({day: old for day, old in supply.prices.items() if day < start})
    supply.prices[start] = prices


@act()
def end_the_hedge(town, life):
    supply, row = supply_in(town, life)
    only_if(not supply.handed_on)
    start = town.day(max(supply.start, town.today + 13 * DAY), supply.stop)
    town.note(start)
    billed_until = hedges_billed_until(supply)
    town.staff.use("end_hedge", row, start_date=start)
    leave_products(town, supply, start, billed_until).waives_fees = True


@act(10, after="change_the_product")
def take_a_position(town, life):
    supply, row = supply_in(town, life)
    month = town.pick(m for m in MONTHS if supply.products.on(days_of(m)[-1]).product == "advisory")
    position = Position(month=month, kwh=town.pick([2000, 5000]), price=town.pick([70, 120]))
    town.note(position)
    town.staff.use(
        "hedge", row, month=Month.of(month), kwh=position.kwh, price_ore=decimal(position.price)
    )
    supply.positions.append(position)


@act(1, after="take_a_position")
def withdraw_a_months_positions(town, life):
    supply, row = supply_in(town, life)
    month = town.pick(position.month for position in supply.positions)
    town.note(month)
    town.staff.use("withdraw_positions", row, month=Month.of(month))
    # One that a change of product has closed within its month stays.
    supply.positions[:] = [
        position
        for position in supply.positions
        if position.month != month or position.closed < next_month(month)
    ]


@act(4, after="give_notice")
def pay_a_gain_at_once(town, life):
    supply, row = supply_in(town, life)
    only_if(supply.changes or supply.endings)
    for each in (*supply.changes, *supply.endings):
        if each.valued < town.today and each.valued not in town.facts.closes:
            load_close(town, each.valued)
    town.accepted_so_far()
    town.staff.use("pay", town.row(row.exits))


@act(4)
def transfer(town, life):
    supply, row = supply_in(town, life)
    site = supply.stay.site
    only_if(site.kind != "prosumer" and supply is site.supplies[-1])
    only_if(one_supply(supply))
    if supply.stay is site.stays[-1]:
        start = town.day(supply.start + DAY, min(supply.agreed_stop, min(supply.stop, STOP) + DAY))
        only_if(all(e.stop > start for e in supply.endings if e.kind == "notice"))
        stays.hand_on(town, life, supply.stay, start)
        town.accepted_so_far()
    stay = site.stays[site.stays.index(supply.stay) + 1]
    only_if(stay.stop == OPEN)
    start, buyer = stay.start, world.customer(stay.customer)
    town.note((stay.customer, start))
    town.staff.use("transfer", row.contract, to=buyer, start_date=start, consent=world.pdf_file())
    successor = copy(supply)
    successor.key, successor.stay, successor.start = buyer.supplies.get().pk, stay, start
    successor.products, successor.prices = Dated(supply.products), Dated(supply.prices)
    successor.add_ons = Dated({day: own for day, own in supply.add_ons.items() if day > start})
    successor.add_ons[start] = supply.add_ons.on(start)
    successor.positions = [copy(position) for position in supply.positions]
    successor.endings = [ending for ending in supply.endings if ending.kind == "notice"]
    successor.changes, successor.first_billed, successor.on_paper = [], {}, {}
    successor.predecessor, successor.indexed, successor.row = supply, False, None
    supply.endings, supply.successor = [], successor
    town.facts.supplies.append(successor)
    site.supplies.append(successor)


@act()
def switch_add_ons(town, life):
    supply, row = supply_in(town, life)
    kinds = ("extended_report", "live_readings", "no_guarantees")
    wanted = frozenset(kind for kind in kinds if town.chance(50))
    only_if(max(town.today, supply.start) < supply.stop)
    town.note(sorted(wanted))
    sites.switch_add_ons(row, set(wanted), today=town.today)
    supply.add_ons[max(town.today, supply.start)] = wanted


@act(1)
def choose_paper_or_not(town, life):
    number = supply_in(town, life)[0].stay.customer
    by_post = number in town.facts.by_post
    delivery = "email" if by_post else "post"
    change_details(world.customer(number), now=timezone.now(), delivery=delivery)
    for supply in (supply for supply in town.facts.supplies if supply.stay.customer == number):
        supply.on_paper = dict.fromkeys(billed_months(supply), by_post) | supply.on_paper
    town.facts.by_post ^= {number}


@act()
def change_the_markup(town, life):
    number = supply_in(town, life)[0].stay.customer
    start, by_index = town.day(town.today + 10 * DAY), town.chance(40)
    own = [supply for supply in town.facts.supplies if supply.stay.customer == number]
    only_if(not (by_index and any(supply.indexed for supply in own)))
    town.note((start, by_index))
    values = {"markup_ore": None, "monthly_fee": None, "index_percent": decimal("3.1")}
    values = values if by_index else price_fields((5, 69)) | {"index_percent": None}
    town.staff.use(
        "prices", models.PowerContract, product="", numbers=[number], start=start, **values
    )
    for supply in own:
        physical = supply.products.on(start).product == "physical_fixed"
        if supply.start <= start < supply.stop and not physical:
            markup, fee = (price * Fraction("1.031") for price in supply.prices.on(start))
            new = (rounded(markup, 4), rounded(fee)) if by_index else (5, 69)
            if new != supply.prices.on(start):
                supply.prices[start] = new
            supply.indexed |= by_index


@act(1)
def charge_a_one_off(town, life):
    supply, row = supply_in(town, life)
    amount = town.pick([10_000, 250, -288])
    charge = town.staff.use("one_off", row, text="Agreed", amount=decimal(amount), taxed=True)
    line = Line("one_off", Fraction(amount))
    town.facts.one_offs.append(
        OneOff(customer=supply.stay.customer, seller="supply", line=line, key=charge.pk)
    )


@act(3)
def collect_anothers_grid_invoice(town, life):
    supply, row = supply_in(town, life)
    only_if(not supply.stay.on("tariff", FIRST))
    amount, number = town.pick([1234, -200]), str(next(town.serials))
    sender = {"company": "Nett AS", "org_number": world.ORG_NUMBER, "number": number}
    town.staff.use("grid_invoice", row, amount=decimal(amount), on=town.today, **sender)
    line = Line("grid_rent", Fraction(amount), 0)
    town.facts.one_offs.append(OneOff(customer=supply.stay.customer, seller="supply", line=line))


def trade(town, name, day):
    trades = town.facts.portfolios[name].trades
    reference = f"T{len(trades)}"
    month = town.pick(month for month in MONTHS if month >= month_of(day))
    made = Trade(day=day, month=month, mwh=town.pick([7, 20]), price=town.pick([450, 700, 1300]))
    row = {"portfolio": name, "reference": reference, "trade_date": made.day, "area": AREA}
    row |= {"start_date": made.month, "end_date": days_of(made.month)[-1]}
    world.load(world.table(row | {"mwh": made.mwh, "nok_per_mwh": made.price}))
    trades[reference] = made
    return made


@act(4)
def load_a_trade(town, life):
    supply, _row = supply_in(town, life)
    name = town.pick(terms.portfolio for terms in supply.products.values() if terms.portfolio)
    town.note(trade(town, name, town.day(FIRST, town.today + DAY)))


@act(1, every=90)
def record_index_slices(town):
    """They are for later years, and must change nothing in this one."""
    Portfolio.objects.filter(kind__in=("forutsigbar", "balansert")).update(buys_from=FIRST)
    close = {"date": "2026-02-02", "area": "SYS", "start_date": "2027-01-01"}
    world.load(world.table(close | {"end_date": "2027-12-31", "nok_per_mwh": 500}))
    trading.record_index_slices(town.today)


def valuation_days(town):
    made = (each for s in town.facts.supplies for each in (*s.changes, *s.endings))
    return sorted({each.valued for each in made if each.valued < town.today})


def load_close(town, *some):
    prices = {day: town.pick([500, 900, 1500]) for day in some}
    delivery = {"start_date": "2026-01-01", "end_date": "2026-12-31"}
    rows = [
        {"date": day, "area": area, **delivery, "nok_per_mwh": price}
        for day, price in prices.items()
        for area in AREAS
    ]
    world.load(world.table(*rows))
    town.facts.closes |= prices


@act(4, every=10)
def load_closing_prices(town):
    """Those that exits wait for, and some corrections."""
    known = town.facts.closes
    load_close(
        town, *only_if([d for d in valuation_days(town) if d not in known or town.chance(20)])
    )
