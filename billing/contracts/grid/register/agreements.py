"""The Norgespris agreements in a customer list."""

from collections.abc import Mapping
from datetime import date

from django.db.models import Q
from django.utils.translation import gettext as _

from billing.contracts.grid.models import Agreement, GridContract
from billing.contracts.grid.register.facts import ListedFacts
from billing.contracts.grid.register.rows import Edits, Placed
from billing.contracts.grid.stays import stays_among
from tariffs import formats
from tariffs.core.models import covering
from tariffs.grouping import grouped_by
from tariffs.schemes.models import NorgesprisPeriod
from tariffs.use import is_private

COLUMN = "norgespris_from"


class ListedAgreements:
    """Adds and moves the agreements that rows state."""

    def __init__(
        self, contracts: Mapping[int, list[GridContract]], known: list[int], edits: Edits
    ) -> None:
        self.contracts, self.edits = contracts, edits
        self.periods = list(NorgesprisPeriod.objects.all())
        stored = Agreement.objects.filter(point__in=known)
        self.agreements = grouped_by("point_id", stored.order_by("start_date"))
        evidence = Q(order__isnull=False) | Q(in_elhub__isnull=False)
        self.ordered = set(stored.filter(evidence).values_list("pk", flat=True))

    def take(self, placed: Placed, facts: ListedFacts) -> bool:
        """Take a row's Norgespris date, and return whether an agreement was added or moved."""
        row, start = placed.row, placed.row.norgespris_from
        if start is None or not placed.span[0].has_days:
            return False
        agreements = self.agreements[placed.point.pk]
        if same := [agreement for agreement in agreements if agreement.start_date == start]:
            # A cancelled one counts here, so that an old list does not bring it back.
            if all(agreement.cancelled for agreement in same):
                self.edits.note(row, _("That agreement is cancelled, and stays so."), COLUMN)
            return False
        period = covering(self.periods, start)
        if not (is_private(row.contract["use"]) or is_private(facts.use_on(placed, start))):
            self.edits.fault(row, _("Norgespris is only for private use."), COLUMN)
        elif period is None:
            self.edits.fault(
                row, _("No Norgespris period covers %(day)s.") % {"day": start}, COLUMN
            )
        else:
            standing = (a for a in agreements if not a.cancelled and a.period_id == period.pk)
            if known := next((a for a in standing if a.days.stop > start), None):
                return self._move(placed, known, start)
            agreement = Agreement(point_id=placed.point.pk, period=period, start_date=start)
            agreement.stop_date, agreement.listed_for = period.stop_date, placed.span[0]
            agreements.append(self.edits.add(agreement))
            return True
        return False

    def _move(self, placed: Placed, agreement: Agreement, start: date) -> bool:
        if reason := self._why_fixed(placed, agreement, start):
            text = _("The Norgespris date is not changed, and stays %(day)s. %(reason)s")
            facts = {"day": formats.day(agreement.start_date), "reason": reason}
            self.edits.note(placed.row, text % facts, COLUMN)
            return False
        if not self.edits.agrees(placed.row, agreement, COLUMN, start):
            return False
        agreement.start_date = start
        self.edits.changed(agreement, ["start_date"])
        return True

    def _why_fixed(self, placed: Placed, agreement: Agreement, start: date) -> str:
        """Say why the row may not move the agreement, or nothing if it may.

        A list moves only an agreement that a list made, and only for the customer who has it.
        """
        if agreement.pk in self.ordered:
            return _("It was ordered in the portal, on a form or in Elhub, and that date holds.")
        stays = stays_among(self.contracts[placed.point.pk])
        first = next((stay for stay in stays if stay.days.stop > agreement.start_date), None)
        if first and first.days.stop <= placed.row.start_date:
            return _("It is inherited from an earlier occupant.")
        if first is None or start < agreement.start_date:
            return ""
        if first.days.start >= placed.days.stop:
            return _("It belongs to a later occupant.")
        if max(first.days.start, agreement.start_date) < placed.row.start_date:
            return _("It began before this row's days.")
        return ""
