"""Who has a site, and the facts about it."""

from datetime import date

from billing.contracts.grid import operations as grid
from billing.contracts.grid_services.models import Misplaced
from tariffs.grid.models import Tariff
from tests.lives.acts import files
from tests.lives.acts.departures import moving
from tests.lives.acts.registry import act
from tests.lives.calculator.days import DAY, FIRST, OPEN, STOP
from tests.lives.calculator.price_lists import AREAS
from tests.lives.staff import ask, command, only_if
from tests.lives.town import MUNICIPALITIES, contract_of, new_stay
from tests.support import world

CHANGING = ("home", "firm", "member", "flexible", "shared", "prosumer")


@act(6)
def move_out(town, life):
    """Or mend the last day, either way."""
    stay = town.stay(life)
    stop = town.day(stay.start + DAY)
    road = town.road("command", *["tool", "file"] * 4)
    town.note((stay.customer, stop))
    with moving(town, stay, stop):
        if road == "tool":
            town.staff.use("move_out", contract_of(stay), stop_date=stop)
        elif road == "file":
            only_if(not stay.closures)
            world.load(world.table(files.customer_row(stay) | {"end_date": stop - DAY}))
        else:
            only_if(
                all(other.start >= stop for other in stay.site.stays if other.start > stay.start)
            )
            command("move_out", stay.site.meter, "--last-day", stop - DAY)


@act(1, whole=True)
def report_a_move(town, life):
    stay = town.stay(life)
    stop = town.day(stay.start + DAY)
    town.note((stay.customer, stop))
    address = {"address": "Nyveien 1", "postcode": "7374", "city": "Røros"}
    with moving(town, stay, stop):
        case = ask(stay.customer, "move", contract=stay.keys[-1], stop_date=stop - DAY, **address)
        town.staff.approve(case)


@act(after="move_out")
def undo_a_move_out(town, life):
    stay = town.stay(life)
    only_if(stay.stop < OPEN)
    with moving(town, stay, OPEN):
        grid.move_out(contract_of(stay), stop_date=OPEN)


@act(4, whole=True)
def move_in(town, life):
    previous = town.stay(life, "home", "firm", "member", "flexible", "prosumer").site.stays[-1]
    start = previous.stop if previous.stop < OPEN and town.chance(60) else town.day(previous.start)
    hand_on(town, life, previous, start)


def hand_on(town, life, previous, start):
    site, stop = previous.site, min(start, previous.stop)
    only_if(len(site.stays) < 3)
    use = "household" if site.kind == "home" else "business"
    # The newcomer gets the ordinary tariff.
    tariff = previous.terms["tariff"].on(stop - DAY)
    customer = town.new_customer(company=use == "business")
    town.note((customer.number, start))
    with moving(town, previous, stop):
        if previous.stop <= start and town.chance(40):
            on_site = {name: site.facts[name].on(start) for name in ("municipality", "price_area")}
            columns = {"meter_id": site.meter, "start_date": start, "use": use, "tariff": tariff}
            serial = int(customer.number) - 1000
            world.load(world.table(world.customer_row(serial, **columns, **on_site)))
        else:
            values = {"customer": customer, "start_date": start, "use": use}
            town.staff.use("move_in", contract_of(previous), **values)
    stay = new_stay(site, customer.number, start, use, tariff)
    stay.keys.append(customer.grid_contracts.get().pk)
    life.append(customer.number)
    if site.kind == "member":
        grid.change_facts(contract_of(stay), {"annual_kwh": 80_000}, start_date=start)
        set_fact(stay, "annual_kwh", 80_000, start)


@act(2, after="move_in")
def undo_a_move_in(town, life):
    stays = town.stay(life, "home", "firm", "flexible").site.stays
    only_if(len(stays) > 1)
    index = town.pick(range(1, len(stays)))
    former, stay = stays[index - 1], stays[index]
    only_if(all(supply.stay is not stay for supply in stay.site.supplies))
    give_back = town.chance(70)
    town.note((stay.customer, give_back))
    with moving(town, former, stay.stop if give_back else former.stop):
        town.staff.use("undo_move_in", contract_of(stay), give_back=give_back)
    # Only the registered customer may order, and this one never was.
    for agreement in stay.site.agreements:
        if agreement.ordered_by == stay.customer:
            agreement.stop = agreement.start
    stay.stop = stay.start
    stays.remove(stay)


@act(1)
def mend_the_first_day(town, life):
    stay = town.stay(life, "home")
    only_if(not stay.closures and all(len(dated) == 1 for dated in stay.terms.values()))
    contract = contract_of(stay)
    contract.start_date = town.day(FIRST, stay.stop)
    town.note((stay.customer, contract.start_date))
    grid.save_contract(contract)
    stay.start = contract.start_date


def some_fact(town, stay):
    choices = {
        "municipality": MUNICIPALITIES,
        "price_area": AREAS,
        "reduced_tax": [True, False],
        "annual_kwh": [20_000, 100_000, 250_000],
    }
    if stay.site.kind == "home":
        choices |= {"manual_meter": [True, False]}
        if all(own.terms["tariff"].on(own.start) == "fore-nu100" for own in stay.site.stays):
            choices |= {"use": ["household", "holiday_home", "business"]}
    name = town.pick(choices)
    return name, town.pick(choices[name])


def set_fact(stay, name, value, day):
    if name in stay.site.facts:
        stay.site.facts[name].change(day, value)
    elif day <= stay.start:
        stay.terms[name][date.min] = value
    else:
        stay.terms[name].change(day, value)


@act(5)
def change_a_fact(town, life):
    stay = town.stay(life, *CHANGING)
    (name, value), day = some_fact(town, stay), town.day(stay.start, stay.stop)
    town.note((stay.customer, name, value, day))
    town.staff.use("change_from", contract_of(stay), start_date=day, **{name: value})
    set_fact(stay, name, value, day)


@act(3)
def load_a_changed_row(town, life):
    stay = town.stay(life, *CHANGING)
    only_if(stay is stay.site.stays[-1] and not stay.closures and not stay.flexible)
    name, value = some_fact(town, stay)
    stated = {name: int(value) if isinstance(value, bool) else value}
    if town.chance(50):
        day = town.day(stay.start + DAY, stay.stop)
        row = files.customer_row(stay, day) | stated | {"changed_from": day}
    else:
        only_if(len(stay.terms.get(name) or stay.site.facts[name]) == 1)
        day, row = stay.start, files.customer_row(stay) | stated
    town.note((stay.customer, name, value, day))
    files.load(town, world.table(row))
    if day == stay.start and name in stay.site.facts and len(stay.site.stays) == 1:
        stay.site.facts[name][date.min] = value
    else:
        set_fact(stay, name, value, day)


@act()
def change_the_tariff(town, life):
    stay = town.stay(life, "firm", "member", "prosumer")
    only_if(stay.on("tariff", stay.start))
    code, day = town.pick(["fore-nu100", "fore-nt3a"]), town.day(stay.start, stay.stop)
    town.note((stay.customer, code, day))
    grid.change_tariff(contract_of(stay), Tariff.objects.get(code=code), start_date=day)
    set_fact(stay, "tariff", code, day)


@act(every=60)
def move_sites_on_the_wrong_tariff(town):
    if not town.staff.listed(Misplaced).exists():
        own = (site.stays[-1] for site in town.facts.sites if site.kind in ("firm", "shared"))
        small = (s for s in own if s.stop == OPEN and s.on("tariff", STOP) == "fore-nu100")
        files.correct(town, town.pick(small).site, town.pick(town.months_run), [160_000] * 2)
        town.accepted_so_far()
    listed = town.staff.listed(Misplaced)
    stays = {key: s for site in town.facts.sites for s in site.stays for key in s.keys}
    rows = only_if(list(listed.order_by("pk")))
    only_if(all(stays[row.pk].on("tariff", STOP) == "fore-nu100" for row in rows))
    values = {"tariff": Tariff.objects.get(code="fore-nt3a"), "start_date": town.day(town.today)}
    if town.road("all", "one") == "all":
        town.staff.use("move_all", Misplaced, **values)
    else:
        rows = rows[:1]
        town.staff.use("move", rows[0], **values)
    for row in rows:
        set_fact(stays[row.pk], "tariff", "fore-nt3a", values["start_date"])


@act(4)
def report_homes(town, life):
    stay = town.stay(life, "shared")
    until = min([stay.stop, *(closure.start for closure in stay.closures)])
    day, homes = town.day(stay.start, until), (town.pick([1, 3]), 1, town.pick([0, 15, 30]))
    town.note((day, homes))
    values = dict(zip(("dwellings", "holiday_homes", "other_use_percent"), homes, strict=True))
    grid.report_homes(contract_of(stay), start_date=day, **values)
    stay.terms["homes"][day] = homes


@act(1, early=True)
def approve_a_permanent_home(town, life):
    stay = town.stay(life, "home")
    only_if(stay.on("tariff", town.today) == "fore-nu100" and stay.permanent_home == OPEN)
    only_if(stay.start <= town.today and stay.stop == OPEN and not stay.closures)
    if stay.on("use", town.today) != "holiday_home":
        grid.change_facts(contract_of(stay), {"use": "holiday_home"}, start_date=town.today)
        set_fact(stay, "use", "holiday_home", town.today)
        town.accepted_so_far()
    day = town.day()
    town.note(day)
    approval = {"attachment": world.pdf_file()}
    case = ask(stay.customer, "permanent_home", approval, contract=stay.keys[0], start_date=day)
    town.staff.approve(case, start_date=day)
    stay.permanent_home = day
