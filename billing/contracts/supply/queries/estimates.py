"""How much a site is expected to use in a year."""

from collections.abc import Collection
from datetime import date
from functools import cached_property

from django.utils.translation import gettext_lazy as _

from billing.contracts.grid.facts import FactBook
from billing.contracts.supply.models import Supply
from billing.records.metering.queries import complete_totals
from tariffs.errors import Held
from tariffs.periods import DAY, LAST_YEAR, Month

MONTHS_COUNTED = 12


class Estimates:
    """The expected yearly use of some sites, read when it is first needed."""

    def __init__(self, point_ids: Collection[int]) -> None:
        self._point_ids = point_ids

    @cached_property
    def facts(self) -> FactBook:
        return FactBook(self._point_ids)

    @cached_property
    def _totals(self) -> dict[int, dict[date, int]]:
        return complete_totals(self._point_ids, before=Month(LAST_YEAR, 1))

    def yearly_kwh(self, supply: Supply, *, on: date, known_by: date) -> int:
        """The grid company's estimate for a day (power terms §§ 9.4, 12).

        A missing estimate is never zero. The last twelve metered months stand in: those that had
        ended by `known_by`, or if there are none, those that had begun by `on`. Raises `Held` if
        there are none of those either.
        """
        if estimate := self._stated(supply, on):
            return estimate
        totals = self._totals.get(supply.point_id, {})
        ended = Month.of(min(known_by, on + DAY)).start
        months = [m for m in sorted(totals) if m < ended] or [m for m in sorted(totals) if m <= on]
        if not months:
            raise Held(
                _("The expected yearly use of %(meter)s is not known. Enter it on the site."),
                meter=supply.point.meter_id,
            )
        latest = months[-MONTHS_COUNTED:]
        return sum(totals[month] for month in latest) * 12 // len(latest) // 1000

    def _stated(self, supply: Supply, on: date) -> int | None:
        stays = self.facts.contracts[supply.point_id]
        if all(contract.customer_id != supply.customer_id for contract in stays) and supply.site:
            # The move-in is undone. Its contract has no days, but still has the estimate.
            return self.facts.of(supply.site, on).annual_kwh
        return self.facts.on(supply.customer_id, supply.point_id, on).annual_kwh
