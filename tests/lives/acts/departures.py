"""Writing down how a supply or a product was left, with what § 4.4 freezes at that moment."""

from contextlib import contextmanager
from copy import copy

from tests.lives.calculator.days import STOP, days, working_day_before
from tests.lives.calculator.facts import Departure
from tests.lives.calculator.hedges import HEDGES, endings_of
from tests.lives.town import hedges_billed_until


def departure(town, kind, stop, billed_until):
    ahead = kind == "change" and stop > town.today
    return Departure(
        kind=kind,
        serial=next(town.serials),
        stop=stop,
        registered=town.today,
        valued=working_day_before(stop if ahead else town.today),
        billed_until=billed_until,
    )


def end(town, supply, kind, stop, billed_until):
    """An earlier day is a new ending. A later one moves those that there are."""
    moved = [ending for ending in supply.endings if ending.kind == kind and ending.stop <= stop]
    for ending in moved:
        ending.stop = stop
    if not moved:
        supply.endings.append(departure(town, kind, stop, billed_until))
    return (moved or supply.endings)[-1]


@contextmanager
def moving(town, stay, stop):
    """Around an operation that gives a stay another end."""
    supplies = [s for s in stay.site.supplies if s.stay is stay and not s.consumption]
    billed = {supply: hedges_billed_until(supply) for supply in supplies}
    yield
    stay.stop = stop
    for supply in supplies:
        if stop < supply.agreed_stop and not supply.handed_on:
            end(town, supply, "move", max(stop, supply.start), billed[supply])
        else:
            supply.endings = [ending for ending in supply.endings if ending.kind != "move"]


def change(town, supply, start, billed_until, *, kind="change", new=None, until=STOP):
    """The hedges from a day on are left, but for those that the `new` terms go on with."""
    billed_until = max([billed_until, *(ending.billed_until for ending in endings_of(supply))])
    made = departure(town, kind, start, billed_until)
    made.positions = [copy(position) for position in supply.positions]
    for day in days(start, min(supply.agreed_stop, STOP)):
        terms = supply.products.on(day)
        if terms.product in HEDGES and not (terms == new and day < until):
            made.left[day] = terms
    if made.left:
        supply.changes.append(made)
    return made
