"""A few sites whose occupants, members and staff change at random, and a record of who has what.

The record is kept by plain sets of days, and never asks the product.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date
from random import Random

from django.urls import reverse
from django.utils import timezone

from billing.contracts.grid import operations as grid
from billing.contracts.grid.models import GridContract
from billing.contracts.supply.models import AddOn, Supply
from billing.records.customers.models import Customer, StaffRole
from portal.demo import made_up
from tariffs.periods import DAY, Days
from tests.billing.contracts.supply.steps import contract_row
from tests.billing.records.access import steps
from tests.support import world

DAYS = Days(date(2026, 4, 1), date(2026, 7, 1)).each()
MONTHS = ("2026-04", "2026-05", "2026-06")
SERVICES = ("grid", "supply", "fibre")


@dataclass
class Site:
    contract: GridContract
    in_our_grid: bool
    holder: dict = field(default_factory=dict)
    supplied: set = field(default_factory=set)

    @property
    def last_stay(self):
        return [day for day in DAYS if self.holder.get(day) == self.contract.customer.number]


class Street:
    def __init__(self, seed):
        self.dice, self.diary, self.months_billed = Random(seed), [], 0
        self.serials = iter(range(11, 99))
        # By customer number, the services that have them. By user, customers and services.
        self.sellers, self.members, self.roles = (defaultdict(set) for _each in range(3))
        self.owners = {}
        self.guest = world.user("gjest@example.com")
        self.members[self.guest] = set()
        self.clerk = world.staff_user("read_only", service="supply")
        self.roles[self.clerk] = {"supply"}
        for service in ("grid", "supply"):
            self.roles[world.staff_user("billing", service=service)] = {service}
        first = {"start_date": DAYS[0], "annual_kwh": 20_000}
        self.sites = [
            Site(world.site(1, **first), in_our_grid=True),
            Site(world.business(2, **first), in_our_grid=True),
            Site(world.business(3, tariff="", **first), in_our_grid=False),
        ]
        for month in MONTHS:
            world.spot(month, 1)
            for site in self.sites:
                world.use(site.contract, month, [1, 2])
        for site in self.sites:
            self._moved_in(site, DAYS[0])
        for site in self.sites[1:]:
            self._supply(site, DAYS[0])

    def live(self, count):
        """Each kind of step at least once, in any order."""
        kinds = [self.move_in, self.move_out, self.undo_move_in, self.supply, self.bill]
        kinds += [self.share, self.remove, self.change_role, self.move_in, self.move_in]
        drawn = kinds + self.dice.choices(kinds, k=count - len(kinds))
        self.dice.shuffle(drawn)
        for step in drawn:
            self.diary.append((step.__name__, step(self.dice.choice(self.sites))))

    def move_in(self, site):
        if days := [day for day in site.last_stay[1:] if day < timezone.localdate()]:
            start, serial = self.dice.choice(days), next(self.serials)
            use = "household" if site is self.sites[0] else "business"
            row = world.customer_row(serial)
            customer = Customer.objects.create(
                number=row["customer_number"],
                org_number=made_up.org_number(serial) if use == "business" else "",
                **{name: row[name] for name in ("name", "address", "postcode", "city")},
            )
            site.contract = grid.move_in(
                site.contract, customer=customer, start_date=start, use=use
            )
            grid.change_facts(site.contract, {"annual_kwh": 20_000}, start_date=start)
            self._moved_in(site, start)
            return customer.number, start
        return None

    def move_out(self, site):
        if days := site.last_stay[1:]:
            stop = self.dice.choice(days)
            grid.move_out(site.contract, stop_date=stop)
            self._vacated(site, stop)
            return site.contract.customer.number, stop
        return None

    def undo_move_in(self, site):
        """The days then belong to nobody, and the site is left alone."""
        if site.last_stay and site.last_stay[0] > DAYS[0]:
            grid.undo_move_in(site.contract, give_back=False)
            self._vacated(site, site.last_stay[0])
            return site.contract.customer.number
        return None

    def supply(self, site):
        if site is not self.sites[0] and site.last_stay and not site.supplied & {*site.last_stay}:
            return self._supply(site, self.dice.choice(site.last_stay))
        return None

    def bill(self, _site):
        if self.months_billed < 2:
            world.bill(MONTHS[self.months_billed])
            self.months_billed += 1

    def share(self, site):
        customer = site.contract.customer
        code = steps.share(self.owners[customer.number], customer, self.guest.email, "viewer")
        steps.use_code(self.guest, code)
        self.members[self.guest].add(customer.number)
        return customer.number

    def remove(self, _site):
        if not (shared := sorted(self.members[self.guest])):
            return None
        number = self.dice.choice(shared)
        member = self.guest.memberships.get(customer__number=number)
        url = reverse("remove_access", args=[member.pk])
        world.fresh(self.owners[number]).post(url)
        self.members[self.guest].remove(number)
        return number

    def change_role(self, _site):
        self.roles[self.clerk] = set(self.dice.sample(SERVICES, self.dice.choice([1, 2])))
        self.clerk.staff_roles.all().delete()
        for service in self.roles[self.clerk]:
            StaffRole.objects.create(
                user=self.clerk, seller=world.seller(service), role="read_only"
            )
        return self.roles[self.clerk]

    def own_customers(self, user):
        if not user.is_staff:
            return self.members[user]
        return {number for number, sellers in self.sellers.items() if sellers & self.roles[user]}

    def own_days(self, user, site):
        if not user.is_staff:
            return {day for day, number in site.holder.items() if number in self.members[user]}
        roles = self.roles[user]
        if "grid" in roles and (site.in_our_grid or "supply" in roles):
            return set(DAYS)
        if "supply" in roles:
            return site.supplied if site.in_our_grid else set(site.holder)
        return set()

    def _moved_in(self, site, start):
        customer = site.contract.customer
        self._vacated(site, start)
        site.holder |= {day: customer.number for day in DAYS if day >= start}
        self.sellers[customer.number].add("grid" if site.in_our_grid else "supply")
        level = "signatory" if customer.org_number else "manager"
        owner = world.user(f"{customer.number}@example.com", customer, level)
        self.owners[customer.number], self.members[owner] = owner, {customer.number}

    def _vacated(self, site, stop):
        site.holder = {day: number for day, number in site.holder.items() if day < stop}
        site.supplied = {day for day in site.supplied if day < stop}

    def _supply(self, site, start):
        customer, last = site.contract.customer, self.dice.choice(site.last_stay[-30:])
        last = max(start, last) if self.dice.random() < 0.3 else date(2026, 12, 31)
        row = contract_row("spot", start_date=start, end_date=last)
        row |= {"customer_number": customer.number, "meter_id": site.contract.point.meter_id}
        world.load(world.table(row))
        supply = Supply.objects.latest("pk")
        AddOn.objects.create(supply=supply, kind="extended_report", start_date=start)
        site.supplied |= {day for day in site.last_stay if start <= day < last + DAY}
        self.sellers[customer.number].add("supply")
        return customer.number, start, last
