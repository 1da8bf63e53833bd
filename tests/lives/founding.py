"""A town on its first day: the prices, the sites and who has them."""

from datetime import date
from fractions import Fraction
from itertools import chain, cycle, islice

from billing.contracts.grid.models import GridContract
from billing.contracts.supply.models import PowerContract
from billing.records.metering.models import MeteringPoint
from tariffs.fibre.models import FibrePriceList, Segment
from tariffs.supply import models as supply_prices
from tests.lives.acts import fibre, files, paying, power
from tests.lives.calculator import price_lists
from tests.lives.calculator.days import DAY, FIRST, MONTHS, STOP, days, days_of
from tests.lives.calculator.facts import Agreement, Dated, Portfolio, Site
from tests.lives.town import MUNICIPALITIES, PRIVATE, SPOT, by_turns, decimal, new_stay, pattern
from tests.support import world

# Every town has these. The members of a portfolio come three together.
CAST = (
    *("debtor", "home", "firm", "lessee", "lessee", "member", "member", "member", "flexible"),
    *("shared", "manual", "plant", "prosumer", "firm", "builder", "home", "firm", "home"),
    *("leaver", "leaver", "firm", "builder", "lessee", "flexible", "firm", "home", "home"),
    *("firm", "member", "member", "member"),
)
# A larger town goes on with these.
OTHERS = (
    *("home", "firm", "home", "firm", "lessee", "home", "builder", "firm", "home", "lessee"),
    *("flexible", "home", "firm", "builder", "home", "firm", "shared", "home", "prosumer"),
    *("home", "firm", "lessee", "home", "plant", "builder"),
)


def found(town, size):
    _enter_prices(town)
    rows = []
    for kind in islice(chain(CAST, cycle(OTHERS)), size):
        customer = town.new_customer(company=kind not in ("home", "manual", "builder", "leaver"))
        town.lives.append([customer.number])
        if kind in ("lessee", "builder"):
            town.signatory(customer.number)
        if kind == "lessee":
            fibre.found(town, customer.number)
        elif kind != "builder":
            rows.append(_site(town, kind, customer))
    world.load(world.table(*rows))
    _find_keys(town)
    plants = [files.plant_row(s.stays[0], FIRST) for s in town.facts.sites if s.kind == "plant"]
    world.load(world.table(*plants))
    MeteringPoint.objects.filter(fuse_amperes__isnull=False).update(volts=400)
    MeteringPoint.objects.filter(manual_meter=True).update(profile="even")
    power.found(town)
    paying.pay_ahead(town)
    collected = [s.key for s in town.facts.supplies if town.chance(25)]
    PowerContract.objects.filter(sites__in=collected).update(collects_grid_from=FIRST)


def _enter_prices(town):
    facts = town.facts
    for kind, value in price_lists.ADD_ONS.items():
        supply_prices.AddOnRate.objects.create(kind=kind, value=value, start_date=date(2026, 1, 1))
    for area in price_lists.AREAS:
        supply_prices.VariablePrice.objects.create(
            area=area, price_ore=95, start_date=date(2026, 1, 1)
        )
        for month in MONTHS:
            pair = town.dice.choices(SPOT, k=2)
            facts.spot[area] |= {day: by_turns(day, pair) for day in days_of(month)}
    # The published list begins after the town's months, and some leases are two years old.
    FibrePriceList.objects.update(start_date=date(2024, 1, 1))
    Segment.objects.update(pairs=500)
    files.load_tariff(10)
    files.load_profile(town)
    for name in ("a", "b"):
        kind = town.dice.choice(["forutsigbar", "balansert", "optimal", "nordisk_aktiv"])
        index = kind in ("forutsigbar", "balansert")
        fees = {"fee_ore": Fraction("3.3")} if index else {"success_percent": 20}
        fees |= {"trade_fee": 2} if kind == "nordisk_aktiv" else {}
        facts.portfolios[name] = Portfolio(kind=kind, **fees)
        supply_prices.Portfolio.objects.create(
            name=name, kind=kind, **{field: decimal(fee) for field, fee in fees.items()}
        )


def _site(town, kind, customer):
    pick = town.dice.choice
    use, tariffs = {
        "home": (
            pick(["household"] * 2 + ["holiday_home"]),
            ["fore-nu100", "viermie-2026", "loaded"],
        ),
        "manual": ("household", ["fore-nu100"]),
        "leaver": ("household", ["fore-nu100"]),
        "shared": ("housing_company", ["fore-nu100"]),
        "flexible": ("business", ["fore-nt3a"]),
        "debtor": ("business", ["fore-nt3a"]),
        "plant": ("business", ["fore-nim1"]),
    }.get(kind, ("business", ["fore-nt3a", "fore-nu100", "", ""]))
    # So that every town has one.
    if kind == "home" and not any(site.kind == "home" for site in town.facts.sites):
        use = "holiday_home"
    tariff = pick(tariffs) if use == "household" or kind != "home" else "fore-nu100"
    point = {
        "municipality": pick(MUNICIPALITIES),
        "price_area": pick(price_lists.AREAS),
        "manual_meter": kind == "manual",
    }
    site = Site(
        kind=kind,
        meter=world.meter_id(int(customer.number) - 1000),
        facts={name: Dated.always(value) for name, value in point.items()},
    )
    estimated = kind == "member" or (use == "business" and town.chance(65))
    start = FIRST + pick([0, 0, 0, 10]) * DAY if kind in ("home", "firm") else FIRST
    stay = new_stay(site, customer.number, start, use, tariff)
    stay.terms["annual_kwh"] = Dated.always(pick([60_000, 100_000]) if estimated else None)
    site.missing = set(days(FIRST, STOP))
    for month in MONTHS:
        used, fed = pattern(town, site), pattern(town, site)
        used = {"plant": [0, 0], "manual": [pick([1000, 2000, 6000])] * 2}.get(kind, used)
        site.used |= {day: by_turns(day, used) for day in days_of(month)}
        if kind in ("plant", "prosumer"):
            site.fed |= {day: by_turns(day, fed) for day in days_of(month)}
    town.facts.sites.append(site)
    row = files.customer_row(stay)
    row |= {"annual_kwh": stay.on("annual_kwh", start) or "", "manual_meter": int(kind == "manual")}
    row |= {"dwellings": 2, "holiday_homes": 1} if kind == "shared" else {}
    row |= {"fuse_amperes": 200} if kind == "flexible" else {}
    if kind == "leaver":
        stay.stop = MONTHS[1]
        row["end_date"] = stay.stop - DAY
    if kind == "leaver" or (kind in PRIVATE and town.chance(45)):
        site.agreements.append(Agreement(start=start, ordered=start, by_file=True))
        row["norgespris_from"] = start
    return row


def _find_keys(town):
    rows = GridContract.objects.values_list("point__meter_id", "point", "pk")
    keys = {meter: rest for meter, *rest in rows}
    for site in town.facts.sites:
        site.key, *site.stays[0].keys = keys[site.meter]
