"""What comes on a power invoice besides the product: add-ons, markups and single amounts."""

from fractions import Fraction

from billing.contracts.supply import models
from billing.contracts.supply.operations import add_on_choices
from tests.lives.acts.power_agreements import price_fields, supply_in
from tests.lives.acts.registry import act
from tests.lives.calculator.days import DAY, FIRST
from tests.lives.calculator.facts import OneOff
from tests.lives.calculator.lines import Line, rounded
from tests.lives.staff import only_if
from tests.lives.town import billed_months, decimal
from tests.support import world


@act()
def switch_add_ons(town, life):
    supply, row = supply_in(town, life)
    kinds = ("extended_report", "live_readings", "no_guarantees")
    wanted = frozenset(kind for kind in kinds if town.chance(50))
    only_if(max(town.today, supply.start) < supply.stop)
    town.note(sorted(wanted))
    add_on_choices.switch_add_ons(row, set(wanted), today=town.today)
    supply.add_ons[max(town.today, supply.start)] = wanted


@act(1)
def choose_paper_or_not(town, life):
    number = supply_in(town, life)[0].stay.customer
    by_post = number in town.facts.by_post
    delivery = "email" if by_post else "post"
    world.change(world.customer(number), delivery=delivery)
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
                supply.repriced |= {start}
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
