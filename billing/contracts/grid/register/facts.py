"""The dated facts in a customer list. A row states them for its own days."""

from collections.abc import Mapping
from datetime import date

from django.db.models import Max
from django.utils.translation import gettext as _

from billing.contracts.grid.charges import KIND
from billing.contracts.grid.models import (
    CONTRACT_FACTS,
    ContractChange,
    GridContract,
    HomesReport,
    TariffChange,
)
from billing.contracts.grid.register.rows import COLUMNS, Edits, Placed, RegisterRow
from billing.contracts.grid.stays import UNDONE
from billing.contracts.grid.timelines import StayTimeline, Timeline
from billing.invoicing.models import Claim
from billing.records.metering.models import POINT_FACTS, MeteringPoint, PointChange
from tariffs import formats
from tariffs.grouping import grouped_by
from tariffs.periods import Month
from tariffs.use import SHARED_USES

REPORTED = ("dwellings", "holiday_homes", "other_use_percent", "addresses", "fuse_amperes")


class ListedFacts:
    """Sets the facts that rows state. It must be given the rows in the order of their days."""

    def __init__(
        self, contracts: Mapping[int, list[GridContract]], known: list[int], edits: Edits
    ) -> None:
        self.contracts, self.edits = contracts, edits
        at_known = {"contract__point__in": known}
        self.point_changes = grouped_by("point_id", PointChange.objects.filter(point__in=known))
        self.contract_changes = grouped_by(
            "contract_id",
            [*ContractChange.objects.filter(**at_known), *TariffChange.objects.filter(**at_known)],
        )
        self.reports = grouped_by("contract_id", HomesReport.objects.filter(**at_known))
        self.timelines: dict[int, Timeline] = {}
        # Each change of a stored fact: the row, the column and the first day that it reaches.
        self.restated: list[tuple[RegisterRow, str, date]] = []

    def take(self, placed: Placed) -> bool:
        """Take a row's facts, and return whether anything stored has changed."""
        row, contract, before = placed.row, placed.span[0], len(self.restated)
        if not contract.has_days:
            self.edits.note(row, str(UNDONE), "start_date")
            return False
        if row.changed_from and not placed.days.start <= row.changed_from < placed.days.stop:
            self.edits.fault(row, _("It must be one of the row's own days."), "changed_from")
            return False
        own = {name: value for name, value in row.contract.items() if name in CONTRACT_FACTS}
        own |= {"tariff_id": placed.tariff_id} if placed.tariff_id else {}
        site = {name: row.point[name] for name in POINT_FACTS if name in row.point}
        for name, value in self._unset(placed, placed.point, site).items():
            self._take_site_fact(placed, name, value)
        for name, value in self._unset(placed, contract, own).items():
            self._take_own_fact(placed, name, value)
        code = {name: value for name, value in row.contract.items() if name == "industry_code"}
        coded = [self.edits.assign(row, each, code) for each in placed.span]
        self._take_homes(placed)
        if row.changed_from and len(self.restated) == before:
            self._note_idle_date(placed, row.changed_from)
        return any(coded) or len(self.restated) > before

    def use_on(self, placed: Placed, day: date) -> str:
        contract = placed.span[0]
        if self.edits.is_new(contract) and id(contract) not in self.timelines:
            return contract.use
        return str(self._stay_timeline(placed).on("use", max(day, contract.start_date)))

    def _unset(
        self, placed: Placed, record: MeteringPoint | GridContract, values: dict[str, object]
    ) -> dict[str, object]:
        """The first row of a new record gives its first values. Returns what is left to take."""
        row, day = placed.row, placed.row.changed_from or placed.row.start_date
        values = {n: v for n, v in values.items() if self.edits.agrees(row, record, n, v, day)}
        if record.use if isinstance(record, GridContract) else record.municipality:
            return values
        for name, value in values.items():
            setattr(record, name, value)
        return {}

    def _timeline(self, record: MeteringPoint | GridContract) -> Timeline:
        if id(record) not in self.timelines:
            stored = (
                self.contract_changes if isinstance(record, GridContract) else self.point_changes
            )
            self.timelines[id(record)] = Timeline(record, stored.get(record.pk, ()))
        return self.timelines[id(record)]

    def _stay_timeline(self, placed: Placed) -> StayTimeline:
        return StayTimeline(placed.span, [self._timeline(contract) for contract in placed.span])

    def _day_to_set(
        self, placed: Placed, name: str, value: object, held: list[tuple[date, object]]
    ) -> date | None:
        """Give the day from which a row changes a fact, or None if it says nothing new.

        `held` is what is stored for the row's days.
        """
        row = placed.row
        day = row.changed_from or row.start_date
        later = [(start, other) for start, other in held if start > day]
        on_the_day = held[len(held) - len(later) - 1][1]
        known_later = not row.changed_from and any(other == value for _start, other in later)
        if later and later[-1][1] != value and later[-1][0] not in placed.dated_rows:
            text = _("A change that is dated %(day)s still holds from then.")
            self.edits.note(row, text % {"day": formats.day(later[-1][0])}, COLUMNS.get(name, name))
        return None if value == on_the_day or known_later else day

    def _take_site_fact(self, placed: Placed, name: str, value: object) -> None:
        timeline, at_site = self._timeline(placed.point), self.contracts[placed.point.pk]
        day = self._day_to_set(placed, name, value, timeline.during(name, placed.days))
        if day is None:
            return
        # What is stored for the next customer's days is not this row's to change.
        stored = (c.start_date for c in at_site if c.has_days and not self.edits.is_new(c))
        following = min((start for start in stored if start >= placed.days.stop), default=None)
        kept = timeline.on(name, following) if following else None
        never_known = not placed.row.changed_from and timeline.on(name, date.max) is None
        if day <= at_site[0].start_date or never_known:
            timeline.set_from_start(name, value, day)
        else:
            timeline.set_from(name, value, day)
        if following and kept is not None:
            timeline.set_from(name, kept, following)
        self.restated.append((placed.row, name, day))

    def _take_own_fact(self, placed: Placed, name: str, value: object) -> None:
        timeline, contract = self._stay_timeline(placed), placed.span[0]
        held = timeline.during(name, placed.days)
        approved = contract.permanent_home_date
        if name == "use" and approved and value != held[-1][1]:
            held.append(
                (max(approved, held[-1][0]), contract.counted_use(str(held[-1][1]), approved))
            )
        day = self._day_to_set(placed, name, value, held)
        if day and (name != "tariff_id" or self._may_change_tariff(placed, day)):
            timeline.set_from(name, value, day)
            self.restated.append((placed.row, COLUMNS.get(name, name), day))

    def _may_change_tariff(self, placed: Placed, day: date) -> bool:
        """A billed contract's tariff is changed from a date, never by a row that has none."""
        contract, row = placed.span[0], placed.row
        billed = Claim.standing(KIND).filter(contract_id__in=[c.pk for c in placed.span if c.pk])
        if contract.tariff_id is None and day > contract.start_date:
            cause = _("A site that comes into our grid needs a row of its own from that day.")
        elif not row.changed_from and billed.exists():
            cause = _(
                "The contract has been billed on another tariff. "
                "Date the change with changed_from, or on the contract in the admin."
            )
        elif not row.changed_from and contract.pk and contract.flexible.exists():
            cause = _("The tariff follows a flexible-load agreement. End that in the admin.")
        else:
            return True
        self.edits.fault(row, cause, "tariff")
        return False

    def _take_homes(self, placed: Placed) -> None:
        row, contract = placed.row, placed.span[0]
        if not row.homes:
            return
        column, day = next(iter(row.homes)), row.changed_from or row.start_date
        if row.contract["use"] not in SHARED_USES:
            homes = row.homes.get("dwellings", 0) + row.homes.get("holiday_homes", 0)
            if homes > 1 or row.homes.get("other_use_percent"):
                text = _("It counts only for a housing company or a farm grid.")
                self.edits.note(row, text, column)
            return
        # A contract that is not saved yet has no key, so it goes by the object.
        own = self.reports[contract.pk or -id(contract)]
        reports = [*own, *(r for later in placed.span[1:] for r in self.reports[later.pk])]
        reports.sort(key=lambda report: report.start_date)
        begun = [report for report in reports if report.start_date <= day]
        said = begun[-1:] if row.changed_from else reports
        if any(all(getattr(r, k) == v for k, v in row.homes.items()) for r in said):
            return
        report = begun[-1] if begun else None
        if report is None or (row.changed_from and report.start_date < day):
            kept = {name: getattr(report, name) for name in REPORTED} if report else {}
            report = self.edits.add(HomesReport(contract=contract, start_date=day, **kept))
            own.append(report)
        self.edits.assign(row, report, row.homes)
        self.restated.append((row, column, day))
        if (
            reports
            and reports[-1].start_date > day
            and reports[-1].start_date not in placed.dated_rows
        ):
            text = _("A change that is dated %(day)s still holds from then.")
            self.edits.note(row, text % {"day": formats.day(reports[-1].start_date)}, column)

    def _note_idle_date(self, placed: Placed, day: date) -> None:
        timelines = [self._timeline(placed.point), *map(self._timeline, placed.span)]
        reports = (r for c in placed.span for r in self.reports[c.pk or -id(c)])
        dated = any(t.changes_on(day) for t in timelines) or any(
            r.start_date == day for r in reports
        )
        if not dated and day > placed.row.start_date:
            text = _("Nothing changes on that day, since the row's values hold before it too.")
            self.edits.note(placed.row, text, "changed_from")

    def write(self) -> None:
        """Store the dated changes. The contracts and sites must be stored first."""
        for timeline in self.timelines.values():
            timeline.save()
        self._note_billed_months()

    def _note_billed_months(self) -> None:
        # No month is priced by the yearly estimate.
        restated = [item for item in self.restated if item[1] != "annual_kwh"]
        claims = Claim.objects.filter(
            released=False,
            month__isnull=False,
            invoice__customer__number__in={row.number for row, _column, _day in restated},
        )
        sites = claims.values_list("invoice__customer__number", "invoice__meter_id")
        billed = {(number, meter): last for number, meter, last in sites.annotate(Max("month"))}
        for row, column, day in restated:
            last = billed.get((row.number, row.meter_id))
            if last and day < Month.of(last).stop:
                text = _("It is changed from %(day)s, so billed months will be corrected.")
                self.edits.note(row, text % {"day": formats.day(day)}, column)
