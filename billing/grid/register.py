"""Bringing customers, sites and contracts in line with a list of them, in bulk.

A value that a row leaves out keeps what is stored.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import pairwise
from typing import Any

from django.db import models, transaction
from django.utils.translation import gettext as _

from billing.customers.models import Customer, Seller
from billing.grid.charges import KIND
from billing.grid.models import Agreement, GridContract, HomesReport
from billing.grid.operations import service_of
from billing.invoicing.models import Claim
from billing.metering.models import MeteringPoint
from tariffs.core.database import assign_ids, copy_rows, lock_named
from tariffs.core.models import covering
from tariffs.core.staff import Service
from tariffs.grouping import grouped_by
from tariffs.schemes.models import NorgesprisPeriod
from tariffs.use import SHARED_USES, is_private


@dataclass
class RegisterRow:
    line: int
    number: str
    meter_id: str
    start_date: date
    customer: dict[str, Any]
    point: dict[str, Any]
    contract: dict[str, Any]
    homes: dict[str, Any]
    norgespris_from: date | None


# Told the row, the cause and the column.
Fault = Callable[[RegisterRow, str, str], None]


@transaction.atomic
def update_register(
    rows: Sequence[RegisterRow], *, fault: Fault, before_writing: Callable[[], None]
) -> Counter[str]:
    """`before_writing` is the caller's chance to refuse, once every fault has been told."""
    lock_named("register")
    register = _Register(rows, fault)
    counts = Counter(register.take(row) for row in rows)
    register.check_overlaps()
    before_writing()
    register.write()
    return counts


class _Register:
    def __init__(self, rows: Sequence[RegisterRow], fault: Fault) -> None:
        self.fault = fault
        self.sellers = dict(Seller.objects.values_list("service", "pk"))
        self.periods = list(NorgesprisPeriod.objects.all())
        self.customers = Customer.objects.in_bulk({r.number for r in rows}, field_name="number")
        self.points = MeteringPoint.objects.in_bulk(
            {r.meter_id for r in rows}, field_name="meter_id"
        )
        known = {"point__in": [point.pk for point in self.points.values()]}
        self.contracts = grouped_by("point_id", GridContract.objects.filter(**known))
        self.agreements = grouped_by("point_id", Agreement.objects.filter(**known))
        reports = HomesReport.objects.filter(contract__point__in=known["point__in"])
        self.reports = grouped_by("contract_id", reports)
        self.new: dict[type[models.Model], list[Any]] = {
            Customer: [Customer(number=n) for n in self._absent(rows, "number", self.customers)],
            MeteringPoint: [
                MeteringPoint(meter_id=m) for m in self._absent(rows, "meter_id", self.points)
            ],
            GridContract: [],
            HomesReport: [],
            Agreement: [],
        }
        assign_ids(self.new[Customer])
        assign_ids(self.new[MeteringPoint])
        self.customers |= {customer.number: customer for customer in self.new[Customer]}
        self.points |= {point.meter_id: point for point in self.new[MeteringPoint]}
        self.unsaved = {id(row) for added in self.new.values() for row in added}
        self.changed: dict[int, tuple[models.Model, set[str]]] = {}
        self.said: dict[tuple[int, str], tuple[Any, int]] = {}
        self.row_of: dict[int, RegisterRow] = {}
        self.links: set[tuple[int, int]] = set()

    @staticmethod
    def _absent(rows: Sequence[RegisterRow], key: str, known: dict[str, Any]) -> list[str]:
        return [
            value for value in dict.fromkeys(getattr(r, key) for r in rows) if value not in known
        ]

    def take(self, row: RegisterRow) -> str:
        customer, point = self.customers[row.number], self.points[row.meter_id]
        changed = self._assign(row, customer, row.customer)
        changed |= self._assign(row, point, row.point)
        if not point.address:
            point.address = f"{customer.address}, {customer.postcode} {customer.city}"
        key = customer.pk, row.start_date
        same = (c for c in self.contracts[point.pk] if (c.customer_id, c.start_date) == key)
        contract = next(same, None)
        is_new = contract is None
        if contract is None:
            contract = self._add(GridContract(customer=customer, point=point, start_date=key[1]))
            self.contracts[point.pk].append(contract)
        self.row_of[id(contract)] = row
        changed |= self._assign(row, contract, self._terms(row, contract))
        changed |= self._take_homes(row, contract)
        changed |= self._take_agreement(row, contract)
        if seller := self.sellers.get(service_of(contract)):
            self.links.add((customer.pk, seller))
        elif service_of(contract) == Service.GRID:
            cause = _("There is no grid company. Add it as a seller, or run “setup --example”.")
            self.fault(row, cause, "tariff")
        return "new" if is_new else "changed" if changed else "same"

    def _add(self, row: Any) -> Any:
        self.new[type(row)].append(row)
        self.unsaved.add(id(row))
        return row

    def _assign(self, row: RegisterRow, target: Any, values: dict[str, Any]) -> bool:
        """Set a row's values on a record, unless an earlier row said something else."""
        changed = set()
        for column, value in values.items():
            earlier, line = self.said.setdefault((id(target), column), (value, row.line))
            field = "address" if column == "site_address" else column
            if earlier != value:
                cause = _("Line %(line)s says something else.") % {"line": line}
                self.fault(
                    row, cause, {"tariff_id": "tariff", "stop_date": "end_date"}.get(column, column)
                )
            elif column == "national_id":
                if not target.has_national_id(value):
                    target.set_national_id(value)
                    changed |= {"national_id_encrypted", "national_id_hash"}
            elif getattr(target, field) != value:
                setattr(target, field, value)
                changed.add(field)
        if changed and id(target) not in self.unsaved:
            self.changed.setdefault(id(target), (target, set()))[1].update(changed)
        return bool(changed)

    def _terms(self, row: RegisterRow, contract: GridContract) -> dict[str, Any]:
        """A billed contract's tariff is changed from a date, never by a row that has none."""
        tariff_id = row.contract.get("tariff_id", contract.tariff_id)
        if contract.pk is None or tariff_id == contract.tariff_id:
            return row.contract
        if not Claim.standing(KIND).filter(contract_id=contract.pk).exists():
            return row.contract
        if not contract.tariff_changes.filter(tariff=tariff_id).exists():
            cause = _(
                "The contract has been billed on another tariff. "
                "Enter the change and its date on the contract in the admin."
            )
            self.fault(row, cause, "tariff")
        return row.contract | {"tariff_id": contract.tariff_id}

    def _take_homes(self, row: RegisterRow, contract: GridContract) -> bool:
        if not row.homes or contract.use not in SHARED_USES:
            return False
        # A contract that is not saved yet has no key, so it goes by the object.
        reports = self.reports[contract.pk or -id(contract)]
        if not reports:
            reports.append(self._add(HomesReport(contract=contract, start_date=row.start_date)))
        elif any(all(getattr(r, k) == v for k, v in row.homes.items()) for r in reports[1:]):
            return False
        return self._assign(row, reports[0], row.homes)

    def _take_agreement(self, row: RegisterRow, contract: GridContract) -> bool:
        start = row.norgespris_from
        agreements = self.agreements[contract.point_id]
        # A cancelled one counts here, so that an old list does not bring it back.
        if start is None or any(agreement.start_date == start for agreement in agreements):
            return False
        period = covering(self.periods, start)
        standing = [
            a for a in agreements if not a.cancelled and period and a.period_id == period.pk
        ]
        if not is_private(contract.use):
            cause = _("Norgespris is only for private use.")
        elif period is None:
            cause = _("No Norgespris period covers %(day)s.") % {"day": start}
        elif covering(standing, start):
            return False
        elif later := next((a for a in standing if a.start_date > start), None):
            return self._assign(row, later, {"start_date": start})
        else:
            agreement = Agreement(point_id=contract.point_id, period=period, start_date=start)
            agreement.stop_date = period.stop_date
            agreements.append(self._add(agreement))
            return True
        self.fault(row, cause, "norgespris_from")
        return False

    def check_overlaps(self) -> None:
        for contracts in self.contracts.values():
            contracts.sort(key=lambda contract: contract.start_date)
            for first, second in pairwise(contracts):
                if first.covers(second.start_date):
                    row = self.row_of.get(id(second)) or self.row_of[id(first)]
                    cause = _(
                        "Customer %(first)s has this metering point from %(start)s, and still on "
                        "%(day)s, when customer %(second)s begins. Give the first an end_date."
                    ) % {
                        "first": first.customer.number,
                        "start": first.start_date,
                        "second": second.customer.number,
                        "day": second.start_date,
                    }
                    self.fault(row, cause, "start_date")

    def write(self) -> None:
        # Changes first: a contract must have ended before the next can begin.
        for target, fields in self.changed.values():
            target.save(update_fields=fields)
        assign_ids(self.new[GridContract])
        for report in self.new[HomesReport]:
            report.contract_id = report.contract.pk
        for rows in self.new.values():
            copy_rows(rows)
        link = Customer.sellers.through
        link.objects.bulk_create(
            [link(customer_id=customer, seller_id=seller) for customer, seller in self.links],
            ignore_conflicts=True,
            batch_size=5000,
        )
