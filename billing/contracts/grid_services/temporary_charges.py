"""Temporary supply: its fee and the cabinet's weekly rent (grid terms, provisoriske anlegg)."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from datetime import date
from decimal import Decimal

from django.db.models import Q, QuerySet
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from billing.contracts.grid.pricing.fees import Fees, fee_name
from billing.contracts.grid_services.models import TemporarySupply
from billing.invoicing.billers import Biller, DerivedCharge, Priced, Subject
from billing.records.customers.roles import Service
from tariffs.core.models import covering
from tariffs.core.operations import Usage, usage
from tariffs.errors import Held
from tariffs.grid.models import FeeList
from tariffs.levies.pricing import vat_percent
from tariffs.levies.queries import MonthRates, VatZone
from tariffs.money import Line
from tariffs.periods import DAY, Days, Month
from tariffs.use import is_private

KIND = "temporary"
SMALL_CABINET_AMPERES = 80
FEES = ("temporary_supply", "temporary_out_of_hours")


class TemporaryBiller(Biller[TemporarySupply]):
    kind = KIND
    service = Service.GRID
    details_template = "billing/contracts/grid_services/temporary_details.html"
    heading = _("Temporary supply")
    line_names = {"cabinet": _("Cabinet rent"), **{name: fee_name(name) for name in FEES}}
    derived_codes = FEES

    def contracts(self) -> QuerySet[TemporarySupply]:
        return TemporarySupply.objects.select_related("customer")

    def subject(self, contract: TemporarySupply) -> Subject:
        customer = contract.customer
        return Subject(customer, contract.address, consumer=not customer.org_number)

    def vat_zone(self, contract: TemporarySupply, day: date) -> VatZone:
        return VatZone(is_private(contract.use), contract.municipality)

    def with_derived_charges(self) -> Q:
        return Q(pk__isnull=False)

    def derived_charges(
        self, contracts: Sequence[TemporarySupply], on: date
    ) -> dict[int, list[DerivedCharge] | Held]:
        fees = Fees()
        found: dict[int, list[DerivedCharge] | Held] = {}
        for supply in contracts:
            try:
                found[supply.pk] = [connection_fee(supply, fees)] if supply.with_fee else []
            except Held as held:
                found[supply.pk] = held.with_traceback(None)
        return found

    def affected_by(self, topic: str, keys: Collection[str], days: Days) -> Q | None:
        if topic == "temporary":
            return self.claims_of(TemporarySupply.objects.filter(pk__in=keys), days)
        return self.claims_of(self.contracts(), days) if topic in ("all", "fees") else None

    def price(
        self,
        month: Month,
        contracts: Sequence[TemporarySupply],
        facts: Mapping[int, object],
        on: date,
    ) -> dict[int, Priced | Held]:
        lists, rates = list(FeeList.standing()), MonthRates(month)

        def price(supply: TemporarySupply) -> Priced:
            days, usages = supply.within(month.days), list[Usage]()
            private, municipality = self.vat_zone(supply, month.start)
            vat = vat_percent(
                private=private, municipality=municipality, rate_of=rates.recording(usages)
            )
            weeks = _weeks_begun(supply, days, lists, usages) if days and supply.cabinet else {}
            text = gettext("Cabinet rent, %(amperes)s A") % {"amperes": supply.amperes}
            lines = [
                Line("cabinet", text, Decimal(count), "week", rent, rent * count, vat)
                for rent, count in weeks.items()
            ]
            return Priced(days, lines, usages=usages)

        return self.price_each(contracts, price)


def connection_fee(supply: TemporarySupply, fees: Fees) -> DerivedCharge:
    """Price connection and removal by the list of the first day. Raises `Held` without one."""
    name = "temporary_out_of_hours" if supply.out_of_hours else "temporary_supply"
    return fees.charge(name, supply.start_date)


def _weeks_begun(
    supply: TemporarySupply, days: Days, lists: list[FeeList], usages: list[Usage]
) -> Counter[Decimal]:
    """Count the weeks that begin on these days, by their rent."""
    weeks: Counter[Decimal] = Counter()
    for first in (each for each in days.each() if (each - supply.start_date).days % 7 == 0):
        fees = covering(lists, first)
        if fees is None:
            raise Held(_("No list of fees covers %(day)s. Enter one."), day=first)
        usages.append(usage(fees, first + DAY))
        small = supply.amperes <= SMALL_CABINET_AMPERES
        weeks[fees.small_cabinet if small else fees.large_cabinet] += 1
    return weeks
