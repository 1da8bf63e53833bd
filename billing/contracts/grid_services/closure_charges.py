"""What reopening a site costs: the fee, and the fixed charge for a short closure."""

from collections.abc import Sequence
from decimal import Decimal

from django.db.models import Q
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from billing.contracts.grid.facts import FactBook
from billing.contracts.grid.models import GridContract
from billing.contracts.grid.pricing.fees import Fees
from billing.contracts.grid.pricing.month_book import no_prices
from billing.contracts.grid_services.models import Closure
from billing.invoicing.billers import DerivedCharge
from tariffs import formats
from tariffs.core.models import covering, edges
from tariffs.core.operations import Usage, usage
from tariffs.errors import Held
from tariffs.grid.models import TariffVersion
from tariffs.grid.queries import group_of
from tariffs.grouping import grouped_by
from tariffs.levies.queries import VatRates
from tariffs.money import ZERO, rounded
from tariffs.periods import Days, Month, add_months

SHORT_TERM_MONTHS = 12


def charges_for(contracts: Sequence[GridContract]) -> dict[int, list[DerivedCharge] | Held]:
    """Price the reopenings, by the key of the contract that each began."""
    closed = Q(contract__in=[c.continues_id for c in contracts if c.continues_id])
    rows = Closure.objects.filter(closed).select_related("contract__tariff")
    closures = {c.contract_id: c for c in rows.prefetch_related("contract__tariff_changes__tariff")}
    book = _Book(list(closures.values()))
    found: dict[int, list[DerivedCharge] | Held] = {}
    for contract in contracts:
        closure = closures.get(contract.continues_id or 0)
        if closure and contract.has_days and closure.contract.closed_until == contract.start_date:
            try:
                found[contract.pk] = book.charges(closure, contract)
            except Held as held:
                found[contract.pk] = held.with_traceback(None)
    return found


class _Book:
    """All that some closures are priced by, read in a fixed number of queries."""

    def __init__(self, closures: Sequence[Closure]) -> None:
        contracts = [closure.contract for closure in closures]
        tariffs = {contract.tariff_id for contract in contracts}
        tariffs |= {change.tariff_id for c in contracts for change in c.tariff_changes.all()}
        versions = TariffVersion.standing().filter(tariff__in=tariffs).prefetch_related("steps")
        self.versions = grouped_by("tariff_id", versions)
        self.facts, self.fees = FactBook({contract.point_id for contract in contracts}), Fees()
        self.vat_rates = VatRates()

    def charges(self, closure: Closure, reopened: GridContract) -> list[DerivedCharge]:
        day = reopened.start_date
        facts, days = self.facts.of(reopened, day), Days(closure.start_date, day)
        vat = self.vat_rates.on(day, facts.vat_zone)
        charges = []
        if closure.with_fee:
            fee = "reopening_manual" if facts.manual_meter else "reopening"
            charges.append(self.fees.charge(fee, day, vat))
        # Grid terms, item 3: for a customer who wishes to close, and reopens within a year.
        by_choice = closure.with_fixed_charge and not closure.for_debt
        if by_choice and day <= add_months(days.start, SHORT_TERM_MONTHS):
            usages: list[Usage] = []
            amount = self._lowest_fixed_charge(closure.contract, days, usages)
            text = format_lazy(_("Fixed charge while closed, {days}"), days=formats.period(days))
            charges.append(
                DerivedCharge("short_term", text, amount, day, usages=usages, vat_percent=vat)
            )
        return charges

    def _lowest_fixed_charge(
        self, contract: GridContract, days: Days, usages: list[Usage]
    ) -> Decimal:
        """Price the closed days at the lowest step, rounded for each month and tariff version."""
        turns = {change.start_date for change in contract.tariff_changes.all()}
        turns |= self.facts.turns(contract.point_id) | {month.start for month in days.months()}
        turns |= edges(version for own in self.versions.values() for version in own)
        lengths: dict[tuple[Month, TariffVersion], int] = {}
        for part in days.split(turns):
            tariff = contract.tariff_on(part.start)
            if tariff is None:
                continue
            group = group_of(self.facts.of(contract, part.start).use)
            version = covering(
                (v for v in self.versions[tariff.pk] if getattr(v, group)), part.start
            )
            if version is None:
                raise no_prices(tariff.code, part.start)
            usages.append(usage(version, part.stop))
            key = Month.of(part.start), version
            lengths[key] = lengths.get(key, 0) + part.length
        return sum(
            (
                rounded(_lowest_yearly(version) * length / (12 * month.days.length))
                for (month, version), length in lengths.items()
            ),
            ZERO,
        )


def _lowest_yearly(version: TariffVersion) -> Decimal:
    steps = list(version.steps.all())
    return version.fixed_monthly * 12 + (steps[0].yearly_price if steps else 0)
