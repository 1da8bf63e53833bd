"""Closures, flexible load, temporary supply and connections."""

from datetime import timedelta

from django.utils import timezone

from billing.contracts.connections import operations as connections
from billing.contracts.connections.models import Connection
from billing.contracts.grid.models import GridContract
from billing.contracts.grid_services import models
from billing.records.cases import operations as cases
from tariffs.grid.models import Tariff
from tests.lives.acts import paying
from tests.lives.acts.registry import act
from tests.lives.calculator import facts
from tests.lives.calculator.days import DAY, FIRST, OPEN, STOP
from tests.lives.calculator.lines import VAT
from tests.lives.staff import ask, only_if
from tests.lives.town import point_of

CONTACT = {"name": "Kari", "phone": "90000000", "second_name": "", "second_phone": ""}


def closable(town, life):
    stay = town.stay(life, "home", "firm", "flexible", "shared", "debtor")
    only_if(stay.on("tariff", stay.start) and all(each.reopened for each in stay.closures))
    return stay


def note_closure(stay, key, start, **more):
    stay.closures.append(facts.Closure(key=key, start=start, **more))


@act(3, whole=True)
def close_a_site(town, life):
    stay = closable(town, life)
    start = town.day(stay.start + DAY, stay.stop)
    town.note((stay.customer, start))
    case = ask(stay.customer, "close", contract=stay.keys[-1], start_date=town.today)
    town.staff.approve(case, start_date=start)
    note_closure(stay, models.Closure.objects.latest("pk").pk, start)


@act(12, whole=True, after="close_a_site")
def reopen_a_site(town, life):
    stay = town.pick(s for s in town.stays(life) if s.closures and not s.closures[-1].reopened)
    closure = stay.closures[-1]
    values = {"on": town.day(closure.start + DAY, stay.stop), "with_fee": town.chance(75)}
    town.note(values)
    if town.road("tool", "request") == "tool":
        town.staff.use("reopen", models.Closure.objects.get(pk=closure.key), **values)
    else:
        town.staff.approve(
            ask(stay.customer, "reopen", closure=closure.key, on=town.today), **values
        )
    closure.reopened, closure.with_fee = values["on"], values["with_fee"]
    stay.keys.append(GridContract.objects.latest("pk").pk)


@act(4, after="close_a_site")
def mend_a_closure(town, life):
    stay = town.stay(life)
    closure = town.pick(each for each in stay.closures if (each.reopened or each.start) < stay.stop)
    start = town.day(closure.start - 15 * DAY, closure.start + 15 * DAY)
    reopened = closure.reopened and town.day(start + DAY, start + 40 * DAY)
    flags = {name: town.chance(50) for name in ("for_debt", "with_fee", "with_fixed_charge")}
    town.note((start, reopened, flags))
    row = models.Closure.objects.get(pk=closure.key)
    town.staff.use("mend", row, start_date=start, reopened_date=reopened, **flags)
    vars(closure).update(start=start, reopened=reopened, **flags)


@act(1, whole=True)
def order_pole_protection(town, life):
    stay = town.stay(life, "home", "firm")
    only_if(not stay.closures)
    town.staff.approve(ask(stay.customer, "pole_protection", contract=stay.keys[0]))
    key = models.ProtectedPole.objects.latest("pk").pk
    town.facts.poles.append(facts.Pole(key=key, stay=stay, day=town.today))


@act(1, after="order_pole_protection")
def mend_pole_protection(town, life):
    pole = town.pick(each for each in town.facts.poles if each.stay.customer in life)
    day, with_fee = town.day(FIRST, town.today + DAY), town.chance(60)
    town.note((day, with_fee))
    town.staff.use("mend", models.ProtectedPole.objects.get(pk=pole.key), on=day, with_fee=with_fee)
    pole.day, pole.with_fee = day, with_fee


@act(20, whole=True)
def agree_on_flexible_load(town, life):
    stay = town.stay(life, "flexible")
    only_if(not stay.flexible and stay.stop > town.today)
    terms = {
        "start_date": town.day(stay.start, min(stay.stop, town.today + 5 * DAY)),
        "tariff": Tariff.objects.get(code="fore-nt3ar"),
        "ordinary_tariff": Tariff.objects.get(code="fore-nt3a"),
    }
    town.note((stay.customer, terms["start_date"]))
    if town.road("tool", "request") == "tool":
        point = point_of(stay.site)
        town.staff.use("enter", models.FlexibleAgreement, point=point, **terms, **CONTACT)
    else:
        wanted = {"contract": stay.keys[-1], "start_date": town.today}
        town.staff.approve(ask(stay.customer, "flexible", **wanted, **CONTACT), **terms)
    key = models.FlexibleAgreement.objects.latest("pk").pk
    stay.flexible = facts.Flexible(key=key, start=terms["start_date"])


@act(3, after="agree_on_flexible_load")
def end_flexible_load(town, life):
    agreed = only_if(town.stay(life, "flexible").flexible)
    stop = town.day(agreed.start)
    town.note(stop)
    town.staff.use("end", models.FlexibleAgreement.objects.get(pk=agreed.key), stop_date=stop)
    agreed.stop = stop


@act(6, whole=True, after="agree_on_flexible_load")
def disconnect(town, life):
    """It is reconnected, or the customer asks for power back and loses the tariff."""
    stay = town.stay(life, "flexible")
    row = models.FlexibleAgreement.objects.get(pk=only_if(stay.flexible).key)
    only_if(stay.flexible.start <= town.today < min(stay.flexible.stop, stay.stop))
    only_if(not stay.closures or stay.closures[-1].reopened)
    now, way = timezone.now(), town.road("reconnect", "power_back", "request")
    off = town.staff.use("disconnect", row, at=now - timedelta(hours=1))
    if way == "request":
        town.staff.approve(ask(stay.customer, "power_back", contract=stay.keys[-1]))
    else:
        town.staff.use(way, off, at=now)
    if way != "reconnect":
        stay.flexible.asked_back = min(stay.flexible.asked_back, town.today)


def builder(town, life):
    only_if(not town.stays(life) and all(lease.customer not in life for lease in town.facts.leases))
    return life[0]


@act(4, whole=True)
def order_temporary_supply(town, life):
    number, northern = builder(town, life), town.chance(25)
    only_if(sum(each.customer == number for each in town.facts.temporaries) < 2)
    place = {
        "address": "Tomta 1",
        "municipality": "5601" if northern else "5025",
        "use": "household",
    }
    wanted = {"amperes": town.pick([63, 100]), "cabinet": town.chance(80)}
    start, out_of_hours = town.day(), town.chance(30)
    town.note((start, wanted))
    case = ask(number, "temporary", start_date=town.today, **place, **wanted)
    town.staff.approve(case, start_date=start, out_of_hours=out_of_hours)
    key = models.TemporarySupply.objects.latest("pk").pk
    terms = {"start": start, "out_of_hours": out_of_hours, "vat": 0 if northern else VAT}
    town.facts.temporaries.append(facts.Temporary(key=key, customer=number, **terms, **wanted))


def temporary_in(town, life):
    supply = town.pick(each for each in town.facts.temporaries if each.customer in life)
    return supply, models.TemporarySupply.objects.get(pk=supply.key)


@act(4, whole=True, after="order_temporary_supply")
def end_temporary_supply(town, life):
    supply, row = temporary_in(town, life)
    stop = town.day(supply.start)
    town.note(stop)
    if town.road("tool", "request") == "request":
        only_if(supply.stop == OPEN)
        case = ask(supply.customer, "temporary_end", supply=supply.key, stop_date=STOP)
        town.staff.approve(case, stop_date=stop)
    else:
        town.staff.use("end", row, stop_date=stop)
    supply.stop = stop


@act(3, after="order_temporary_supply")
def mend_temporary_supply(town, life):
    supply, row = temporary_in(town, life)
    start, flags = town.day(), {"out_of_hours": town.chance(50), "with_fee": town.chance(70)}
    town.note((start, flags))
    town.staff.use("mend", row, start_date=start, **flags)
    vars(supply).update(start=start, **flags)


def connection_in(town, life, *states):
    own = (each for each in town.facts.connections if each.customer in life)
    connection = town.pick(each for each in own if each.state in states)
    return connection, Connection.objects.get(pk=connection.key)


@act(8, whole=True)
def apply_for_a_connection(town, life):
    """Staff make an offer, which is mostly accepted at once. Shared works get one joiner."""
    number, known = builder(town, life), town.facts.connections
    only_if(all(c.state in ("finished", "dropped") for c in known if c.customer == number))
    joined = [each.joins for each in known]
    first = next((c for c in known if c.shared and c.state == "finished" and c not in joined), None)
    terms = {"kw": town.pick([10, 20]), "estimate": 50_000, "shared": 0 if first else 90_000}
    terms |= {"prepaid": town.chance(50), "joins": first}
    place = {"address": "Tomta 1", "municipality": "5025", "use": "household"}
    row = ask(number, "connection", work="new", kw=terms["kw"], **place).connection
    row.joins_id = first and first.key
    row.save()
    row.costs.create(kind="labour", text="Own", estimated=terms["estimate"])
    if shared := terms["shared"]:
        row.costs.create(
            kind="materials", text="Line", estimated=shared, actual=shared, shared=True
        )
    town.staff.use("send_offer", row, valid_through=town.today, prepaid=terms["prepaid"])
    state = town.pick(["accepted"] * 5 + ["offered"])
    if state == "accepted":
        connections.accept(row.offers.get(), user=town.signatory(number), now=timezone.now())
    town.note((state, terms["prepaid"]))
    known.append(facts.Connection(key=row.pk, customer=number, state=state, **terms))


@act(12, after="apply_for_a_connection")
def start_a_connection(town, life):
    connection, row = connection_in(town, life, "accepted")
    if connection.prepaid and town.chance(80):
        own = town.invoices(life).filter(contract_kind="connection", contract_id=row.pk)
        for invoice in own.filter(total__gt=0, credit_note=None, payment=None):
            paying.pay_in_full(town, invoice)
        town.accepted_so_far()
    town.staff.use("start", row, guarantee="G-1")
    connection.state = "started"


@act(12, whole=True, after="start_a_connection")
def finish_a_connection(town, life):
    connection, row = connection_in(town, life, "started")
    actual = town.pick([45_000, 54_000])
    row.costs.filter(shared=False).update(actual=actual)
    town.staff.use("finish", row, on=town.today)
    connection.state, connection.actual = "finished", actual


@act(after="apply_for_a_connection")
def call_off_a_connection(town, life):
    connection, row = connection_in(town, life, "offered", "accepted")
    if town.road("decline", "withdraw") == "decline":
        town.staff.use("decline", row, reason="No capacity")
    else:
        only_if(not connection.prepaid or town.chance(20))
        cases.withdraw(row.case, now=timezone.now())
    connection.state = "dropped"
