"""A row of a customer list, and the writes that a list's rows add up to."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import TypedDict, TypeVar

from django.db import models
from django.utils.translation import gettext as _

from billing.contracts.grid.models import Agreement, GridContract, HomesReport
from billing.contracts.grid.stays import Stay
from billing.records.access.authors import Author
from billing.records.access.details import change_many
from billing.records.bulk import assign_ids, copy_rows
from billing.records.customers.models import Customer
from billing.records.metering.models import MeteringPoint
from tariffs.periods import Days

M = TypeVar("M", bound=models.Model)

# The list's name for a field, where that is another.
COLUMNS = {"tariff_id": "tariff", "stop_date": "end_date"}


class ContractCells(TypedDict, total=False):
    """What a row says of its grid contract. It always gives the use."""

    use: str
    annual_kwh: int
    reduced_tax: bool
    industry_code: str
    tariff_id: int
    stop_date: date


class HomesCells(TypedDict, total=False):
    dwellings: int
    holiday_homes: int
    other_use_percent: Decimal


@dataclass
class RegisterRow:
    """One customer at one site. The cells that were left empty are not in its mappings."""

    line: int
    number: str
    meter_id: str
    start_date: date
    customer: Mapping[str, object]
    point: Mapping[str, object]
    contract: ContractCells
    homes: HomesCells
    norgespris_from: date | None
    # The day from which its facts hold, where that is not its first.
    changed_from: date | None = None
    # It has a cell for the last day, and that is empty.
    open_ended: bool = False


# Reports a fault or a note. It is called with the row, the text and the column.
Tell = Callable[[RegisterRow, str, str], None]


@dataclass
class Placed:
    """A row with the contracts that it speaks for: its own, and that one's reopenings."""

    row: RegisterRow
    point: MeteringPoint
    span: list[GridContract]
    is_new: bool
    changed: bool
    # The days on which other rows for the same contract date a change.
    dated_rows: set[date | None]
    tariff_id: int | None = None

    @property
    def days(self) -> Days:
        return Stay(self.span).days if self.span[0].has_days else self.span[0].days


class Edits:
    """Gathers what is added and changed, until the whole list is known to be sound."""

    def __init__(self, fault: Tell, note: Tell) -> None:
        self.fault, self.note = fault, note
        kinds = (Customer, MeteringPoint, GridContract, HomesReport, Agreement)
        self._added: dict[type[models.Model], list[models.Model]] = {kind: [] for kind in kinds}
        self._unsaved: set[int] = set()
        self._changed: dict[int, tuple[models.Model, set[str]]] = {}
        # What changes in known customers' details, by their keys.
        self._details: dict[int, dict[str, object]] = {}
        self._said: dict[tuple[int, str, date | None], tuple[object, int]] = {}

    def add(self, record: M) -> M:
        self._added[type(record)].append(record)
        self._unsaved.add(id(record))
        return record

    def is_new(self, record: models.Model) -> bool:
        return id(record) in self._unsaved

    def changed(self, record: models.Model, fields: Iterable[str]) -> None:
        if not self.is_new(record):
            self._changed.setdefault(id(record), (record, set()))[1].update(fields)

    def agrees(
        self,
        row: RegisterRow,
        record: models.Model,
        name: str,
        value: object,
        day: date | None = None,
    ) -> bool:
        """Report a fault and give False if an earlier row says otherwise about the same day."""
        earlier, line = self._said.setdefault((id(record), name, day), (value, row.line))
        if earlier != value:
            cause = _("Line %(line)s says something else.") % {"line": line}
            self.fault(row, cause, COLUMNS.get(name, name))
        return earlier == value

    def assign(self, row: RegisterRow, record: models.Model, values: Mapping[str, object]) -> bool:
        """Set a row's undated values on a record. Returns whether any was another."""
        changed: dict[str, object] = {}
        for column, value in values.items():
            field = "address" if column == "site_address" else column
            if not self.agrees(row, record, column, value):
                continue
            if column == "national_id" and isinstance(record, Customer):
                if not record.has_national_id(str(value)):
                    record.set_national_id(str(value))
                    changed[field] = value
            elif getattr(record, field) != value:
                setattr(record, field, value)
                changed[field] = value
        if changed and isinstance(record, Customer) and not self.is_new(record):
            self._details.setdefault(record.pk, {}).update(changed)
        elif changed:
            self.changed(record, changed)
        return bool(changed)

    def write(self, by: Author, now: datetime) -> None:
        change_many(self._details, by=by, now=now)
        # Changes first: a contract must have ended before the next can begin.
        for record, fields in self._changed.values():
            record.save(update_fields=fields)
        assign_ids(self._added[GridContract])
        for report in self._added[HomesReport]:
            if isinstance(report, HomesReport):
                report.contract_id = report.contract.pk
        for agreement in self._added[Agreement]:
            if isinstance(agreement, Agreement) and agreement.listed_for:
                agreement.listed_for_id = agreement.listed_for.pk
        for records in self._added.values():
            copy_rows(records)
