"""All that a month of grid contracts is priced by, read in a fixed number of queries."""

from collections.abc import Sequence
from datetime import date

from django.utils.translation import gettext_lazy as _

from billing.contracts.grid.facts import FactBook, FactSpan
from billing.contracts.grid.models import (
    Agreement,
    GridContract,
    HomesReport,
    RmeDecision,
    TariffChange,
)
from billing.records.metering import queries as metering
from tariffs.core.models import covering, edges, overlapping
from tariffs.core.operations import Usage, usage
from tariffs.errors import Held
from tariffs.grid import queries as grid_tariffs
from tariffs.grid.models import Tariff
from tariffs.grid.prices import TariffSpan
from tariffs.grouping import grouped_by
from tariffs.levies.queries import MonthRates
from tariffs.market.prices import SpotMonth
from tariffs.market.queries import spot_month
from tariffs.periods import Month
from tariffs.schemes.models import NorgesprisPrice, SupportRate


class GridMonthBook:
    """The values, prices, facts and agreements of some contracts in one month."""

    def __init__(self, month: Month, contracts: Sequence[GridContract]) -> None:
        self.month = month
        points = {contract.point_id for contract in contracts}
        during = overlapping(month.days)
        begun = {"contract__in": [c.pk for c in contracts], "start_date__lt": month.stop}
        self.metered = metering.month_of(points, month)
        self.earlier_totals = metering.complete_totals(points, before=month)
        self.facts = FactBook(points, (contract.point for contract in contracts))
        self.site_contracts = self.facts.contracts
        self.tariff_changes = grouped_by("contract_id", TariffChange.objects.filter(**begun))
        reports = HomesReport.objects.filter(contract__point__in=points, start_date__lt=month.stop)
        self._reports = grouped_by("contract_id", reports)
        agreements = Agreement.objects.filter(during, point__in=points, cancelled=False)
        self.agreements = grouped_by("point_id", agreements.prefetch_related("period"))
        self.decisions = grouped_by(
            "point_id", RmeDecision.objects.filter(during, point__in=points)
        )
        tariff_ids = {contract.tariff_id for contract in contracts if contract.tariff_id}
        tariff_ids |= {c.tariff_id for changes in self.tariff_changes.values() for c in changes}
        self.tariffs = Tariff.objects.in_bulk(tariff_ids)
        self.prices = grid_tariffs.versions_in(month, tariff_ids)
        self.versions = grouped_by("tariff_id", self.prices)
        self.rates = MonthRates(month)
        self.support_rates = list(SupportRate.standing().filter(during))
        self.norgespris_prices = list(NorgesprisPrice.standing().filter(during))
        self._spot: dict[str, SpotMonth] = {}

    def spot(self, area: str) -> SpotMonth:
        if area not in self._spot:
            self._spot[area] = spot_month(area, self.month)
        return self._spot[area]

    def reports_of(self, contract: GridContract) -> list[HomesReport]:
        """Give the same as `GridContract.reported_homes`, without a query."""
        own = (
            c
            for c in self.site_contracts[contract.point_id]
            if c.customer_id == contract.customer_id
        )
        return sorted((r for c in own for r in self._reports[c.pk]), key=lambda r: r.start_date)

    def tariff_on(self, contract: GridContract, day: date) -> Tariff:
        changes = [c for c in self.tariff_changes[contract.pk] if c.start_date <= day]
        return self.tariffs[changes[-1].tariff_id if changes else contract.tariff_id]

    def tariff_spans(
        self, contract: GridContract, fact_spans: Sequence[FactSpan], usages: list[Usage]
    ) -> tuple[TariffSpan, ...]:
        """Cut the days by tariff version, and note each in `usages`. Raises `Held` on a gap."""
        turns = {change.start_date for change in self.tariff_changes[contract.pk]}
        spans: list[TariffSpan] = []
        for same_use, use in ((s, f.use) for days, f in fact_spans for s in days.split(turns)):
            tariff, group = self.tariff_on(contract, same_use.start), grid_tariffs.group_of(use)
            versions = [v for v in self.versions[tariff.pk] if getattr(v, group)]
            for part in same_use.split(edges(versions)):
                version = covering(versions, part.start)
                if version is None:
                    raise no_prices(tariff.code, part.start)
                spans.append(TariffSpan(part, self.prices[version]))
                usages.append(usage(version, part.stop))
        return tuple(spans)


def no_prices(tariff_code: str, day: date) -> Held:
    return Held(
        _(
            "The tariff %(tariff)s has no prices for this kind of customer on "
            "%(day)s. Add a tariff version, or change the contract's tariff."
        ),
        tariff=tariff_code,
        day=day,
    )
