"""Ending a supply, and handing it on."""

from copy import copy

from tests.lives.acts import departures, stays
from tests.lives.acts.power_agreements import (
    one_supply,
    supply_in,
)
from tests.lives.acts.power_markets import (
    load_close,
)
from tests.lives.acts.registry import act
from tests.lives.calculator.days import (
    DAY,
    FIRST,
    OPEN,
    STOP,
)
from tests.lives.calculator.facts import Dated
from tests.lives.staff import command, only_if
from tests.lives.town import hedges_billed_until
from tests.support import world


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
    # A supply that has not begun goes along, and begins on its own first day.
    successor, start = copy(supply), max(start, supply.start)
    successor.key, successor.stay, successor.start = buyer.supplies.get().pk, stay, start
    successor.products, successor.prices = Dated(supply.products), Dated(supply.prices)
    successor.add_ons = Dated({day: own for day, own in supply.add_ons.items() if day > start})
    successor.add_ons[start] = supply.add_ons.on(start)
    successor.positions = [copy(position) for position in supply.positions]
    successor.endings = [ending for ending in supply.endings if ending.kind == "notice"]
    successor.changes, successor.on_paper = [], {}
    successor.predecessor, successor.indexed, successor.row = supply, False, None
    supply.endings, supply.successor = [], successor
    town.facts.supplies.append(successor)
    site.supplies.append(successor)
