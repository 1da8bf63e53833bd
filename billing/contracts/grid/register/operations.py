"""Bringing customers, sites and contracts in line with a list of them, in bulk.

A value that a row leaves out keeps what is stored. One that it gives takes effect, or is said.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from datetime import date, datetime
from itertools import pairwise

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from billing.contracts.grid import flexible_tariffs, operations
from billing.contracts.grid.models import OPEN, GridContract
from billing.contracts.grid.register.agreements import ListedAgreements
from billing.contracts.grid.register.facts import ListedFacts
from billing.contracts.grid.register.rows import Edits, Placed, RegisterRow, Tell
from billing.contracts.grid.stays import (
    END_FIELDS,
    Stay,
    continuations,
    end_closure_for,
    stays_among,
    tell_followers,
)
from billing.records.access.authors import OPERATOR, Author
from billing.records.bulk import assign_ids
from billing.records.customers.models import Customer, Seller
from billing.records.customers.roles import Service
from billing.records.metering.models import POINT_FACTS, MeteringPoint
from tariffs import formats
from tariffs.core.locks import lock_named
from tariffs.grouping import grouped_by
from tariffs.periods import oslo_date


@transaction.atomic
def update_register(
    rows: Sequence[RegisterRow],
    *,
    fault: Tell,
    before_writing: Callable[[], None],
    note: Tell = lambda row, text, column: None,
    by: Author = OPERATOR,
    now: datetime | None = None,
) -> Counter[str]:
    """Take in the rows, and count them as new, changed or the same.

    Each fault is passed to `fault`. `before_writing` is then the caller's chance to refuse.
    """
    lock_named("register")
    now = now or timezone.now()
    on = oslo_date(now)
    rows = sorted(rows, key=lambda row: (row.start_date, row.changed_from or date.min))
    edits = Edits(fault, note)
    reopenings = _reopen(rows, edits, on)
    register = _Register(rows, edits)
    placed = [register.place(row) for row in rows]
    register.check_overlaps()
    facts = ListedFacts(register.contracts, register.known, edits)
    agreements = ListedAgreements(register.contracts, register.known, edits)
    for each in placed:
        each.is_new |= id(each.row) in reopenings
        register.choose_tariff(each)
        each.changed |= facts.take(each)
        each.changed |= agreements.take(each, facts)
        register.link(each)
    before_writing()
    register.write(by, now)
    facts.write()
    tell_followers(register.moved, on)
    return Counter("new" if p.is_new else "changed" if p.changed else "same" for p in placed)


def _reopen(rows: Sequence[RegisterRow], edits: Edits, on: date) -> set[int]:
    """A row that begins while its customer's site is closed reopens it. Returns those rows' ids."""
    closed = GridContract.objects.filter(closed_until__isnull=False)
    sites = set(closed.values_list("customer__number", "point__meter_id"))
    reopenings = set()
    for row in (row for row in rows if (row.number, row.meter_id) in sites):
        own = GridContract.objects.filter(customer__number=row.number, point__meter_id=row.meter_id)
        contract = own.filter(stop_date__lt=row.start_date, closed_until__gt=row.start_date).first()
        if contract and not own.filter(start_date__gte=row.start_date).with_days().exists():
            operations.reopen(contract, start_date=row.start_date, on=on)
            reopenings.add(id(row))
            text = _("The site was closed, and is reopened. Add any fee under closed sites.")
            edits.note(row, text, "start_date")
    return reopenings


class _Register:
    """The customers and sites of a list, and who holds which."""

    def __init__(self, rows: Sequence[RegisterRow], edits: Edits) -> None:
        self.edits = edits
        self.sellers = dict(Seller.objects.values_list("service", "pk"))
        self.customers = Customer.objects.in_bulk({r.number for r in rows}, field_name="number")
        self.points = MeteringPoint.objects.in_bulk(
            {r.meter_id for r in rows}, field_name="meter_id"
        )
        self.known = known = [point.pk for point in self.points.values()]
        self.contracts = grouped_by("point_id", GridContract.objects.filter(point__in=known))
        self.agreed = flexible_tariffs.agreed_at(known)
        numbers = dict.fromkeys(r.number for r in rows if r.number not in self.customers)
        meter_ids = dict.fromkeys(r.meter_id for r in rows if r.meter_id not in self.points)
        customers = [edits.add(Customer(number=number)) for number in numbers]
        points = [edits.add(MeteringPoint(meter_id=meter_id)) for meter_id in meter_ids]
        assign_ids(customers)
        assign_ids(points)
        self.customers |= {customer.number: customer for customer in customers}
        self.points |= {point.meter_id: point for point in points}
        self.listed: dict[tuple[str, str, date], set[date | None]] = {}
        for row in rows:
            self.listed.setdefault((row.number, row.meter_id, row.start_date), set()).add(
                row.changed_from
            )
        self.row_of: dict[int, RegisterRow] = {}
        self.links: set[tuple[int, int]] = set()
        # The known sites that change hands.
        self.moved: set[int] = set()

    def place(self, row: RegisterRow) -> Placed:
        """Take a row's customer, site and days."""
        customer, point = self.customers[row.number], self.points[row.meter_id]
        changed = self.edits.assign(row, customer, row.customer)
        undated = {name: value for name, value in row.point.items() if name not in POINT_FACTS}
        changed |= self.edits.assign(row, point, undated)
        if not point.address:
            point.address = f"{customer.address}, {customer.postcode} {customer.city}"
        contracts, key = self.contracts[point.pk], (customer.pk, row.start_date)
        same = [c for c in contracts if (c.customer_id, c.start_date) == key]
        if same:
            contract = max(same, key=lambda contract: contract.has_days)
            span = self._span(row, contract)
            changed |= self._take_end(row, span)
        else:
            span = [self._begin(row, customer, point)]
        self.row_of[id(span[0])] = row
        dated = self.listed[row.number, row.meter_id, row.start_date]
        return Placed(row, point, span, is_new=not same, changed=changed, dated_rows=dated)

    def _begin(self, row: RegisterRow, customer: Customer, point: MeteringPoint) -> GridContract:
        contract = GridContract(customer=customer, point=point, start_date=row.start_date)
        contract.stop_date = row.contract.get("stop_date")
        if contract.stop_date:
            self.edits.agrees(row, contract, "stop_date", contract.stop_date)
        if closed := end_closure_for(contract, self.contracts[point.pk]):
            self.edits.changed(closed, END_FIELDS)
        if not self.edits.is_new(point):
            self.moved.add(point.pk)
        self.contracts[point.pk].append(self.edits.add(contract))
        return contract

    def _span(self, row: RegisterRow, contract: GridContract) -> list[GridContract]:
        """List a row's contract and its reopenings, up to one that has a row of its own."""
        span = [contract]
        for later in continuations(contract, self.contracts[contract.point_id]):
            if (row.number, row.meter_id, later.start_date) in self.listed:
                break
            span.append(later)
        return span

    def _take_end(self, row: RegisterRow, span: list[GridContract]) -> bool:
        stop: date | None = row.contract.get("stop_date")
        first, last = span[0], (_with_days(span) or span)[-1]
        if stop is None:
            if row.open_ended and last.days_held.stop != OPEN and not self._goes_on(last):
                text = _("The contract has ended, and an empty cell does not undo that.")
                self.edits.note(row, text, "end_date")
            return False
        if not self.edits.agrees(row, first, "stop_date", stop):
            return False
        if stop == first.stop_date and first.closed_until and self._goes_on(first):
            # It is the day of a closure, after which the customer has reopened the site.
            return False
        if last.days_held.stop < stop:
            text = _("The last day was %(day)s, and is moved later. Check that the file is new.")
            self.edits.note(row, text % {"day": formats.day(last.days_held.last)}, "end_date")
        changed = Stay(span).end_at(stop)
        for contract in changed:
            self.edits.changed(contract, END_FIELDS)
            self.moved.add(contract.point_id)
        return bool(changed)

    def _goes_on(self, contract: GridContract) -> bool:
        following = contract.customer_id, contract.days_held.stop
        at_site = _with_days(self.contracts[contract.point_id])
        return any((other.customer_id, other.start_date) == following for other in at_site)

    def check_overlaps(self) -> None:
        for contracts in self.contracts.values():
            contracts.sort(key=lambda contract: contract.start_date)
            for first, second in pairwise(_with_days(contracts)):
                if second.start_date < first.days_held.stop:
                    row = self.row_of.get(id(second)) or self.row_of.get(id(first))
                    row = row or next(self.row_of[id(c)] for c in contracts if id(c) in self.row_of)
                    self.edits.fault(row, self._why_not_both(first, second), "start_date")

    def _why_not_both(self, first: GridContract, second: GridContract) -> str:
        stored = [c for c in (first, second) if id(c) not in self.row_of]
        facts = {
            "first": first.customer.number,
            "start": formats.day(first.start_date),
            "second": second.customer.number,
            "day": formats.day(second.start_date),
        }
        if len(stored) == 1 and first.customer_id == second.customer_id:
            return _(
                "The customer has this metering point from %(day)s. Move a first day on the "
                "contract in the admin, and date a change with changed_from."
            ) % {"day": formats.day(stored[0].start_date)}
        if len(stored) == 1 and first.start_date == second.start_date:
            return _(
                "Customer %(customer)s has this metering point from that day. "
                "A wrong customer is mended on the contract in the admin."
            ) % {"customer": stored[0].customer.number}
        return (
            _(
                "Customer %(first)s has this metering point from %(start)s, and still on "
                "%(day)s, when customer %(second)s begins. Give the first an end_date."
            )
            % facts
        )

    def choose_tariff(self, placed: Placed) -> None:
        """Give the row its tariff, but never a flexible one that an earlier occupant agreed to."""
        row, contract = placed.row, placed.span[0]
        placed.tariff_id, contracts = row.contract.get("tariff_id"), self.contracts[placed.point.pk]
        leaves_grid = placed.is_new and not (placed.tariff_id or contract.tariff_id)
        if leaves_grid and any(other.tariff_id for other in contracts):
            text = _("The site has been in our grid. With no tariff, it gets no grid invoice.")
            self.edits.note(row, text, "tariff")
        if agreed := self.agreed.get(placed.point.pk):
            stays = stays_among(contracts)
            earlier = flexible_tariffs.stays_before(contract, stays)
            own = {c.pk for stay in stays if contract in stay.contracts for c in stay.contracts}
            if any(a.contract_id in own and a.tariff_id == placed.tariff_id for a in agreed):
                # Their own agreement has its own dates.
                placed.tariff_id = None if contract.tariff_id else placed.tariff_id
                return
            ordinary = flexible_tariffs.for_newcomer(placed.tariff_id, agreed, earlier)
            if ordinary != placed.tariff_id:
                placed.tariff_id = ordinary
                self.edits.note(row, str(flexible_tariffs.NOT_INHERITED), "tariff")

    def link(self, placed: Placed) -> None:
        contract = placed.span[0]
        service = operations.service_of(contract)
        if seller := self.sellers.get(service):
            self.links.add((contract.customer_id, seller))
        elif service == Service.GRID:
            cause = _("There is no grid company. Add it as a seller, or run “setup --example”.")
            self.edits.fault(placed.row, cause, "tariff")

    def write(self, by: Author, now: datetime) -> None:
        self.edits.write(by, now)
        link = Customer.sellers.through
        link.objects.bulk_create(
            [link(customer_id=customer, seller_id=seller) for customer, seller in self.links],
            ignore_conflicts=True,
            batch_size=5000,
        )


def _with_days(contracts: Sequence[GridContract]) -> list[GridContract]:
    return [contract for contract in contracts if contract.has_days]
