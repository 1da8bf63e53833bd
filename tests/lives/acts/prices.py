"""Price versions: superseded, continued, announced and published."""

from datetime import date
from fractions import Fraction

from billing.contracts.grid_services.models import TariffDraft
from tariffs.core.models import in_force
from tariffs.fibre.models import FibrePriceList, IndexAdjustment
from tariffs.grid.models import FeeList, TariffVersion
from tariffs.levies.models import PublicRate
from tariffs.schemes.models import NorgesprisPrice, SupportRate
from tariffs.supply.models import AddOnRate, VariablePrice
from tests.lives.acts.registry import act
from tests.lives.calculator.days import DAY, FIRST, month_of
from tests.lives.calculator.lines import rounded
from tests.lives.calculator.price_lists import ADD_ONS, AREAS
from tests.lives.staff import only_if
from tests.lives.town import decimal

LEVIES = ("electricity_tax", "reduced_electricity_tax", "enova_private", "enova_business")
# By the name in the record: the model, what picks its versions, and the fields that may change.
VERSIONS = {
    "fore-nu100": (TariffVersion, {"tariff__code": "fore-nu100"}, ["manual_meter_monthly"]),
    "fore-nt3a": (TariffVersion, {"tariff__code": "fore-nt3a"}, ["fixed_monthly"]),
    "fees": (FeeList, {}, ["reopening", "temporary_supply", "small_cabinet", "pole_protection"]),
    "support": (SupportRate, {}, ["threshold_ore"]),
    "norgespris": (NorgesprisPrice, {}, ["price_ore"]),
    "fibre": (FibrePriceList, {}, ["minimum", "short_rate", "establishment_per_end"]),
    **{name: (PublicRate, {"kind": name}, ["value"]) for name in LEVIES},
    **{
        name: (AddOnRate, {"kind": name}, ["value"])
        for name in (*ADD_ONS, "extended_report", "live_readings")
    },
    "variable NO3": (VariablePrice, {"area": "NO3", "is_cap": False}, ["price_ore"]),
}
OFTEN = ["fore-nu100", "fore-nt3a", "fees", "support", "norgespris", "fibre", "fibre"] * 2


def version_on(name, day):
    model, which, _fields = VERSIONS[name]
    # A variable price is announced, corrected and withdrawn by acts of its own.
    only_if(model is not VariablePrice)
    return model.standing().get(in_force(day), **which)


def edit(town, name, version, since):
    """Give a fresh copy another price."""
    old, field = town.facts.price(name, since), town.pick(VERSIONS[name][2])
    value = rounded(
        old[field] * Fraction(town.pick([80, 110, 125]), 100), 0 if old[field] > 20 else 2
    )
    value = int(value) if value.denominator == 1 else value
    town.note((name, since, field, float(value)))
    setattr(version, field, decimal(value))
    version.save()
    town.facts.prices[name][since] = old | {field: value}


@act(3, every=30)
def supersede_a_price(town):
    name, day = town.pick([*VERSIONS, *OFTEN]), town.day(FIRST, town.today + DAY)
    copy = town.staff.use("supersede", version_on(name, day))
    edit(town, name, copy, town.facts.prices[name].since(day))


@act(3, every=12)
def continue_a_price(town):
    name, day = town.pick([*VERSIONS, *OFTEN]), town.day(month_of(town.today - 20 * DAY))
    day = month_of(day) if name in (*LEVIES, "paper_invoice") else day
    only_if(day > FIRST and day not in town.facts.prices[name])
    only_if(name != "norgespris" or len(town.facts.prices[name]) == 1)
    edit(town, name, town.staff.use("new_version", version_on(name, day), start_date=day), day)


@act(1, every=40, whole=True)
def publish_a_tariff(town):
    name, day = town.pick(["fore-nu100", "fore-nt3a"]), town.day(town.today + 12 * DAY)
    percents = {"energy_percent": decimal(7), "fixed_percent": decimal(10)}
    version = version_on(name, town.today)
    town.note((name, day))
    draft = town.staff.use("make", TariffDraft, version=version, start_date=day, **percents)
    town.staff.use("publish", draft)
    old, more = town.facts.price(name, town.today), Fraction(110, 100)
    town.facts.prices[name][day] = old | {
        "energy": [rounded(ore * Fraction(107, 100)) for ore in old["energy"]],
        "steps": {kw: rounded(price * more) for kw, price in old["steps"].items()},
        "bands": {kw: rounded(price * more) for kw, price in old["bands"].items()},
        "fixed_monthly": rounded(old["fixed_monthly"] * more),
    }


@act(1, every=20)
def announce_a_variable_price(town):
    area, is_cap, day = town.pick(AREAS), town.chance(40), town.day(town.today + 5 * DAY)
    ore = town.pick([80, 105])
    town.note((area, is_cap, day, ore))
    values = {"area": area, "is_cap": is_cap, "start_date": day, "price_ore": decimal(ore)}
    town.staff.use("announce", VariablePrice, **values)
    town.facts.prices[f"{'cap' if is_cap else 'variable'} {area}"][day] = {"price_ore": ore}


def some_variable_price(town):
    """One that is announced, with the record's prices of its kind and its first day among them."""
    price = town.row(VariablePrice.standing())
    prices = town.facts.prices[f"{'cap' if price.is_cap else 'variable'} {price.area}"]
    town.note((price.area, price.is_cap, price.start_date))
    return price, prices, prices.since(price.start_date)


@act(1, every=25)
def correct_a_variable_price(town):
    price, prices, since = some_variable_price(town)
    ore = prices[since]["price_ore"] + town.pick([-7, -7, 4])
    town.note(ore)
    town.staff.use("correct", price, price_ore=decimal(ore))
    prices[since] = {"price_ore": ore}


@act(1, every=25, after="announce_a_variable_price")
def withdraw_a_variable_price(town):
    price, prices, since = some_variable_price(town)
    only_if(since > FIRST)
    town.staff.use("withdraw", price, earlier_runs_on=True)
    del prices[since]


@act(1, every=50)
def adjust_fibre_by_the_index(town):
    day = town.pick([date(2026, 1, 1), date(2026, 8, 10), town.day()])
    only_if(day not in town.facts.index_adjustments)
    town.note(day)
    IndexAdjustment.objects.create(start_date=day, percent=decimal("3.3"))
    town.facts.index_adjustments[day] = Fraction("3.3")
