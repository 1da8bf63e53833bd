"""Editing dated facts and tariffs in memory, so that a file can do it in bulk."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from itertools import pairwise

from billing.contracts.grid.models import CONTRACT_FACTS, ContractChange, GridContract, TariffChange
from billing.records.metering.dated import FactChange, value_on
from billing.records.metering.models import MeteringPoint, PointChange
from tariffs.periods import DAY, Days

DATED = (*CONTRACT_FACTS, "tariff_id")
# What a reopened contract takes over from the one that was closed.
HANDED_ON = (*DATED, "permanent_home_date", "industry_code")


class Timeline:
    """One metering point's or contract's first values and dated changes."""

    def __init__(self, record: MeteringPoint | GridContract, changes: Iterable[FactChange]) -> None:
        self.record, self._changes = record, list(changes)
        self.first_edited: set[str] = set()
        self._edited: dict[int, FactChange] = {}

    @classmethod
    def read(cls, record: MeteringPoint | GridContract) -> "Timeline":
        tariffs = record.tariff_changes.all() if isinstance(record, GridContract) else ()
        return cls(record, [*record.changes.all(), *tariffs])

    def _of(self, name: str) -> list[FactChange]:
        own = (change for change in self._changes if name in change.stated())
        return sorted(own, key=lambda change: change.start_date)

    def on(self, name: str, day: date) -> object:
        return value_on(self.record, self._of(name), name, day)

    def during(self, name: str, days: Days) -> list[tuple[date, object]]:
        """List the value on the first of these days, and each later one with its day."""
        later = (c.start_date for c in self._of(name) if days.start < c.start_date < days.stop)
        return [(day, self.on(name, day)) for day in (days.start, *later)]

    def changes_on(self, day: date) -> bool:
        return any(change.start_date == day and change.stated() for change in self._changes)

    def set_first(self, name: str, value: object) -> None:
        if getattr(self.record, name) != value:
            setattr(self.record, name, value)
            self.first_edited.add(name)

    def set_from(self, name: str, value: object, day: date) -> None:
        """Set a fact from a day until its next change. A row that changes nothing is dropped."""
        change = self._change_on(name, day)
        needed = self.on(name, day - DAY) != value
        if needed or name in change.stated():
            setattr(change, name, value if needed else getattr(type(change)(), name))
            self._edited[id(change)] = change

    def set_from_start(self, name: str, value: object, start: date) -> None:
        """Set a fact from the record's first day, by its first value unless a row overrides it."""
        if any(change.start_date <= start for change in self._of(name)):
            self.set_from(name, value, start)
        else:
            self.set_first(name, value)

    def _change_on(self, name: str, day: date) -> FactChange:
        for change in self._changes:
            if change.start_date == day and name in change.facts:
                return change
        if isinstance(self.record, MeteringPoint):
            change = PointChange(point=self.record, start_date=day)
        elif name in TariffChange.facts:
            change = TariffChange(contract=self.record, start_date=day)
        else:
            change = ContractChange(contract=self.record, start_date=day)
        self._changes.append(change)
        return change

    def save(self) -> None:
        if self.first_edited:
            self.record.save(update_fields=self.first_edited)
        for change in self._edited.values():
            if change.stated():
                change.save()
            elif change.pk:
                change.delete()
        self.first_edited, self._edited = set(), {}


class StayTimeline:
    """A contract's timeline and those of its reopenings, read and edited as one."""

    def __init__(self, contracts: Sequence[GridContract], timelines: Sequence[Timeline]) -> None:
        self._parts = list(zip(contracts, timelines, strict=True))

    @classmethod
    def read(cls, contracts: Sequence[GridContract]) -> "StayTimeline":
        return cls(contracts, [Timeline.read(contract) for contract in contracts])

    def _part_on(self, day: date) -> tuple[GridContract, Timeline]:
        begun = [part for part in self._parts if part[0].start_date <= day]
        return begun[-1] if begun else self._parts[0]

    def on(self, name: str, day: date) -> object:
        return self._part_on(day)[1].on(name, day)

    def during(self, name: str, days: Days) -> list[tuple[date, object]]:
        parts = days.split({contract.start_date for contract, _timeline in self._parts})
        return [item for part in parts for item in self._part_on(part.start)[1].during(name, part)]

    def set_from(self, name: str, value: object, day: date) -> None:
        contract, timeline = self._part_on(day)
        with self._handing_on():
            if day <= contract.start_date:
                timeline.set_from_start(name, value, contract.start_date)
            else:
                timeline.set_from(name, value, day)

    def move_reopening(self, start: date) -> None:
        """Hand the dated changes over on another day, so that every day keeps its facts."""
        (_closed, earlier), (reopened, later) = self._parts[:2]
        first, last = sorted((reopened.start_date, start))
        for name in DATED:
            values = dict(self.during(name, Days(first, last + DAY)))
            later.set_first(name, self.on(name, start))
            for day, value in values.items():
                own, other = (earlier, later) if day <= start else (later, earlier)
                own.set_from(name, value, day)
                other.set_from(name, other.on(name, day - DAY), day)

    def set_undated(self, name: str, value: object) -> None:
        with self._handing_on():
            self._parts[0][1].set_first(name, value)

    @contextmanager
    def _handing_on(self) -> Iterator[None]:
        before = self.handed_on()
        yield
        self.hand_on(before)

    def handed_on(self) -> list[dict[str, object]]:
        """List what holds for each closed contract on the day that it is reopened."""
        return [
            {name: closed.on(name, reopened.start_date) for name in HANDED_ON}
            for (_contract, closed), (reopened, _timeline) in pairwise(self._parts)
        ]

    def hand_on(self, before: Sequence[dict[str, object]]) -> None:
        """Pass an edit of a closed contract on to its reopening, unless that has its own value.

        `before` is what `handed_on` gave before the edit.
        """
        for ((_, closed), (reopened, own)), was in zip(pairwise(self._parts), before, strict=False):
            for name in (name for name in HANDED_ON if getattr(reopened, name) == was[name]):
                own.set_first(name, closed.on(name, reopened.start_date))

    def save(self) -> None:
        for _contract, timeline in self._parts:
            timeline.save()
