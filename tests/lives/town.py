"""Many customers who share a clock and the bill runs, and the record of what they have done."""

from collections import Counter, defaultdict
from datetime import date, datetime, time
from decimal import Decimal
from fractions import Fraction
from itertools import count
from random import Random

import numpy as np
from django.utils import timezone

from billing.contracts.grid.models import GridContract
from billing.contracts.supply.models import KIND as SUPPLY
from billing.invoicing.models import Invoice, InvoiceLine
from billing.jobs.runs import operations as runs
from billing.jobs.runs.summaries import progress_of
from billing.records.customers.models import Customer
from billing.records.metering.models import MeteringPoint
from billing.records.metering.operations import SeriesKey, store_values
from billing.records.metering.series import MEASURED, Incoming
from portal.demo import made_up
from tariffs.periods import OSLO, Month
from tests.lives.calculator import price_lists
from tests.lives.calculator.days import DAY, FIRST, MONTHS, STOP, days, days_of, hours, next_month
from tests.lives.calculator.facts import Dated, Facts, Stay
from tests.lives.checks import state_of_the_books
from tests.lives.staff import Staff, only_if
from tests.support import world

SELLERS = ("grid", "supply", "fibre")
# The first customers of every town, so that there is someone to chase.
ALWAYS_LATE = 5
PRIVATE = ("home", "shared", "manual")
MUNICIPALITIES = ("0301", "5025", "5025", "1804", "5601")
SPOT = (-100, 200, 400, 600, 777, 1000, 1234, 3000)
WH = {
    "home": (400, 1500, 2000, 3333, 7000),
    "shared": (9000, 14_500, 30_000),
    "flexible": (50_000, 110_000, 160_500),
    "other": (5000, 8000, 10_000, 15_250),
}


def decimal(number):
    number = Fraction(number)
    return Decimal(number.numerator) / number.denominator


def by_turns(day, pair):
    return [pair[hour % 2] for hour in range(hours(day))]


class Town:
    def __init__(self, seed, traveller, thorough):
        self.dice, self.traveller = Random(seed), traveller
        self.facts = Facts(prices=price_lists.at_the_start())
        self.serials = count(1)
        self.go_to(FIRST)
        self.staff, self.second = Staff("first@example.com"), Staff("second@example.com")
        self.sellers = {service: world.seller(service) for service in SELLERS}
        # A life is a list of customer numbers: the first holder of a site, and those who follow.
        self.lives = []
        # Customers pay ahead, or each invoice in time, or only when an act says so.
        self.habits = defaultdict(list)
        self.months_run = []
        self.payouts_checked = 0
        self.tally = Counter()
        self.diary = defaultdict(list)
        self.last_done = {}
        # The act in hand, what the diary will say of it, and the roads that it has chosen.
        self.act, self.notes, self.roads = None, [], []
        self.roads_known, self.roads_taken = defaultdict(set), defaultdict(set)
        self.thorough = thorough

    def go_to(self, day):
        self.today = day
        self.traveller.move_to(datetime.combine(day, time(12), OSLO).timestamp())

    def pick(self, some):
        return self.dice.choice(only_if(list(some)))

    def road(self, *roads, of=None):
        """One of the ways to do an act. A thorough town first tries those that are not taken."""
        name = of or self.act
        self.roads_known[name] |= set(roads)
        new = [road for road in roads if road not in self.roads_taken[name]]
        road = self.pick(new if new and self.thorough else roads)
        self.roads.append((name, road))
        self.note(road)
        return road

    def row(self, rows):
        return self.pick(rows.order_by("pk"))

    def chance(self, percent):
        return self.dice.randrange(100) < percent

    def day(self, start=FIRST, stop=STOP):
        """Back in time as readily as ahead, and often the first of a month."""
        some = days(max(start, FIRST), min(stop, STOP, self.today + 45 * DAY))
        firsts = [day for day in some if day.day == 1]
        return self.pick(firsts if firsts and self.chance(35) else some)

    def note(self, text):
        self.notes.append(str(text))

    def accepted_so_far(self):
        """From here on, a refusal must leave the books as they are."""
        self.books = state_of_the_books()

    def new_customer(self, *, company):
        serial = next(self.serials)
        row = world.customer_row(serial)
        details = {name: row[name] for name in ("name", "address", "postcode", "city")}
        details["org_number"] = made_up.org_number(serial) if company else ""
        habit = self.pick(["ahead"] * 9 + ["punctual"] * 4 + ["late"] * 2)
        habit = "late" if serial <= ALWAYS_LATE else habit
        has_account = habit != "ahead" and self.chance(75)
        details["bank_account"] = made_up.bank_account(serial) if has_account else ""
        by_post = company and self.chance(20)
        customer = Customer.objects.create(
            number=row["customer_number"],
            email=f"{serial}@example.com",
            delivery="post" if by_post else "email",
            **details,
        )
        if by_post:
            self.facts.by_post.add(customer.number)
        self.habits[habit].append(customer.number)
        return customer

    def signatory(self, number):
        member = world.customer(number).memberships.first()
        if member:
            return member.user
        return world.user(f"signs{number}@example.com", world.customer(number), "signatory")

    def stays(self, life):
        return [stay for site in self.facts.sites for stay in site.stays if stay.customer in life]

    def stay(self, life, *kinds):
        """A leaver had Norgespris for February, and is kept for a late correction."""
        own = (stay for stay in self.stays(life) if stay.site.kind != "leaver")
        return self.pick(stay for stay in own if not kinds or stay.site.kind in kinds)

    def invoices(self, life):
        return Invoice.objects.filter(customer__number__in=life).defer("details")

    def store(self, wanted):
        """Load the record's values for some sites, each with days of one month."""
        arrivals = {}
        for site, own in wanted:
            month = Month.of(own[0])
            first = dict(zip(days_of(own[0]), np.cumsum([0, *map(hours, days_of(own[0]))])))  # noqa: B905
            slots = 4 * np.concatenate([first[day] + np.arange(hours(day)) for day in own])
            for direction, values in (("consumption", site.used), ("production", site.fed)):
                if values:
                    wh = np.array([each for day in own for each in values[day]])
                    incoming = Incoming(slots, wh, wh * 0 + MEASURED, wh * 0 + 60, wh * 0)
                    arrivals[SeriesKey(site.key, direction, month)] = incoming
            site.missing -= set(own)
        store_values(arrivals, source="test")

    def run(self, service, month):
        run = runs.start(
            seller=self.sellers[service],
            month=Month.of(month),
            invoice_date=self.today,
            dry=False,
            by="test",
            now=timezone.now(),
        )
        self.work(run)

    def work(self, run):
        while runs.work_next(run):
            pass
        assert not progress_of(run).failed, "A chunk of the run failed. The log says why."

    @property
    def months_ended(self):
        return [month for month in MONTHS if next_month(month) <= self.today]


def new_stay(site, customer, start, use, tariff):
    terms = {"use": use, "tariff": tariff, "reduced_tax": False, "annual_kwh": None}
    terms |= {"homes": (2, 1, 0), "plant": (500, 2_000_000, 3)}
    dated = {name: Dated.always(value) for name, value in terms.items()}
    site.stays.append(Stay(site=site, customer=customer, start=start, terms=dated))
    return site.stays[-1]


def pattern(town, site):
    return [town.dice.choice(WH.get(site.kind, WH["other"])) for _turn in range(2)]


def point_of(site):
    return MeteringPoint.objects.get(pk=site.key)


def contract_of(stay, index=0):
    return GridContract.objects.get(pk=stay.keys[index])


def billed_months(supply, *codes):
    """What the terms freeze depends on which months have been invoiced, never on their amounts."""
    lines = InvoiceLine.objects.filter(
        invoice__contract_kind=SUPPLY, invoice__contract_id=supply.key
    )
    lines = lines.filter(code__in=codes) if codes else lines
    return set(lines.exclude(month=None).values_list("month", flat=True))


def hedges_billed_until(supply):
    months, holder = set(), supply
    while holder:
        months |= billed_months(holder, "hedge", "cap_premium")
        holder = holder.predecessor
    return min(next_month(max(months)), supply.stop) if months else date.min
