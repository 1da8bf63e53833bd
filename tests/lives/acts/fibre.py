"""Fibre leases, from the offer to the end."""

from datetime import date
from fractions import Fraction

from django.utils import timezone

from billing.contracts.fibre import models
from billing.contracts.fibre.operations import defaults, leases, offers
from billing.invoicing.models import Charge
from portal.demo.fibre import ask as ask_for_fibre
from tests.lives.acts import paying
from tests.lives.acts.registry import act
from tests.lives.calculator.days import DAY, FIRST, OPEN, months_later
from tests.lives.calculator.facts import Lease, OneOff
from tests.lives.calculator.fibre import bound_until
from tests.lives.calculator.lines import Line
from tests.lives.staff import ask, only_if
from tests.lives.town import decimal
from tests.support import world

# The ends, the metres between them, and whether both are in the Oslo area.
STRETCHES = (
    ("Oslo S", "Lysaker", 7270, True),
    ("Oslo S", "Ski", 24_040, True),
    ("Hamar", "Elverum", 32_120, False),
)


def found(town, number):
    """Some leases are nearly two years old, so that a renewal begins within the town's months."""
    if len(town.facts.leases) >= 2 and town.chance(75):
        offer(town, number)
        return
    town.go_to(date(2024, 2, 10) + town.dice.randrange(120) * DAY)
    accept(town, lease := offer(town, number, old=True))
    receive_security(town, lease)
    deliver(town, lease, town.today)
    town.go_to(FIRST)


def offer(town, number, *, old=False):
    first, last, metres, oslo = town.pick(STRETCHES)
    terms = {"pairs": town.pick([1, 2]), "years": 2 if old else town.pick([2, 5, 10])}
    request = ask_for_fibre(world.customer(number), first, last, timezone.now(), **terms)
    prepaid, security = not old and town.chance(50), town.pick([0, 20_000, 20_000])
    asked = {"security": decimal(security), "in_advance": prepaid}
    town.staff.use("send_offer", request, planned_date=request.wanted_date, **asked)
    terms |= {"offered": town.today, "offered_prices": town.facts.price("fibre", town.today)}
    lease = Lease(
        customer=number,
        case_key=request.case_id,
        metres=metres,
        oslo=oslo,
        prepaid=prepaid,
        **terms,
    )
    town.facts.leases.append(lease)
    town.diary[number].append(f"{town.today}: {lease}")
    if not old and town.chance(70):
        accept(town, lease)
    return lease


def accept(town, lease):
    row = models.Offer.objects.get(request__case=lease.case_key)
    (made,) = offers.accept(row, user=town.signatory(lease.customer), now=timezone.now())
    lease.key, lease.in_advance = made.pk, lease.prepaid


def deliver(town, lease, on):
    report = {"metres": lease.metres + 30, "attenuation_db": decimal(2), "report": world.pdf_file()}
    town.staff.use("deliver", row_of(lease), on=on, **report)
    lease.delivered = on


def receive_security(town, lease):
    required = models.Security.objects.filter(offer__request__case=lease.case_key, state="required")
    for security in required:
        town.staff.use("received", security, reference="G-1")


def row_of(lease):
    return models.Lease.objects.get(pk=lease.key)


def lease_in(town, life, wanted=lambda lease: lease.delivered):
    lease = town.pick(each for each in town.facts.leases if each.customer in life and wanted(each))
    town.note(f"offered {lease.offered}")
    return lease


def awaited(lease):
    return lease.key and not (lease.delivered or lease.called_off)


@act(1, whole=True)
def ask_for_another_lease(town, life):
    number = lease_in(town, life, bool).customer
    only_if(sum(lease.customer == number for lease in town.facts.leases) < 3)
    only_if(not models.Default.objects.filter(customer__number=number, blocked_date__isnull=False))
    offer(town, number)


@act(12, after="ask_for_another_lease")
def accept_an_offer(town, life):
    accept(
        town,
        lease_in(town, life, lambda lease: not lease.key and town.today < lease.offered + 33 * DAY),
    )


@act(14, after="ask_for_another_lease")
def deliver_a_lease(town, life):
    lease = lease_in(town, life, awaited)
    if town.chance(85):
        receive_security(town, lease)
        own = town.invoices(life).filter(contract_id=lease.key, total__gt=0)
        for invoice in own.filter(credit_note=None, payment=None):
            paying.pay_in_full(town, invoice)
        town.accepted_so_far()
    day = town.day(town.today - 10 * DAY, town.today + DAY)
    town.note(day)
    deliver(town, lease, day)


@act(3, after="ask_for_another_lease")
def call_off_a_lease(town, life):
    lease = lease_in(town, life, awaited)
    town.staff.use("call_off", row_of(lease))
    lease.called_off = True


@act(whole=True)
def order_an_extra(town, life):
    lease = lease_in(town, life, lambda lease: lease.key)
    work = {"text": "Splicing", "labour": decimal(1000), "materials": decimal("234.50")}
    if town.road("tool", "request") == "tool":
        town.staff.use("extra", row_of(lease), **work)
    else:
        town.staff.approve(ask(lease.customer, "fibre_extra", lease=lease.key, work="x"), **work)
    line, key = Line("fibre_extra", Fraction("1357.95")), Charge.objects.latest("pk").pk
    town.facts.one_offs.append(OneOff(customer=lease.customer, seller="fibre", line=line, key=key))


@act(4)
def switch_the_invoicing(town, life):
    lease = lease_in(town, life, lambda lease: lease.key)
    chosen = {"monthly": town.chance(60), "in_advance": town.chance(50)}
    town.note(chosen)
    town.staff.use("invoicing", row_of(lease), **chosen)
    for own in town.facts.leases:
        if own.customer == lease.customer and own.key and own.stop > town.today:
            vars(own).update(chosen)


@act(5)
def renew_a_lease(town, life):
    lease, years = lease_in(town, life), town.pick([2, 5, 10])
    only_if((lease.delivered < FIRST and not lease.renewals) or town.chance(10))
    town.note(years)
    leases.renew(
        row_of(lease), years=years, user=town.signatory(lease.customer), now=timezone.now()
    )
    lease.renewals.append((max(bound_until(lease), town.today), years))
    lease.stop = OPEN


@act(3)
def give_notice_on_a_lease(town, life):
    lease = lease_in(town, life)
    town.staff.use("give_notice", row_of(lease))
    lease.stop = max(bound_until(lease), months_later(town.today, 3))


@act(3)
def end_a_lease_early(town, life):
    lease = lease_in(town, life)
    stop, amount = town.day(lease.delivered), town.pick([0, 3000, 10_000])
    town.note((stop, amount))
    town.staff.use("end_early", row_of(lease), stop_date=stop, amount=decimal(amount))
    lease.stop, lease.early_end = stop, amount


@act()
def handle_a_default(town, life):
    lease = lease_in(town, life, lambda lease: lease.key)
    road = town.road("notice", "block", "lift")
    if road == "notice":
        only_if(defaults.overdue(world.customer(lease.customer), town.today).exists())
        town.staff.use("default", row_of(lease))
    else:
        standing = models.Default.objects.filter(customer__number=lease.customer, lifted_date=None)
        town.staff.use(road, town.row(standing.filter(date__lte=town.today - 13 * DAY)))


@act(4)
def draw_on_security(town, life):
    security = town.row(models.Security.objects.filter(customer__number__in=life))
    only_if(defaults.overdue(security.customer, town.today + 30 * DAY).exists())
    amount = town.pick([1000, 15_000])
    town.staff.use("draw", security, amount=decimal(amount), bankruptcy_date=town.today)
    town.facts.drawn[life[0]] += amount
