"""The biller that invoicing calls to price supplied sites."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal

from django.conf import settings
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils.translation import gettext_lazy as _

from billing.contracts.grid import access
from billing.contracts.supply.charges import exit_costs, settlements
from billing.contracts.supply.charges.hours import hours_behind
from billing.contracts.supply.charges.lines import NAMES
from billing.contracts.supply.charges.month_book import SupplyMonthBook
from billing.contracts.supply.charges.pricing import FrozenSupplyFacts, price_month
from billing.contracts.supply.models import KIND, AddOn, Exit, LeftProduct, ProductPeriod, Supply
from billing.contracts.supply.operations import pass_through, supply_days
from billing.contracts.supply.queries import members
from billing.contracts.supply.queries.loading import with_related
from billing.invoicing.billers import Biller, DerivedCharge, Priced, StoredJson, Subject
from billing.invoicing.models import Claim, Invoice, InvoiceLine
from billing.records.customers.roles import Service
from billing.records.metering.models import PointChange
from billing.records.metering.own_days import OwnDays
from tariffs.core.models import covering
from tariffs.core.operations import usage
from tariffs.errors import Held
from tariffs.money import kwh
from tariffs.periods import DAY, Days, Month
from tariffs.supply.models import AddOnRate, Trade
from tariffs.supply.products import Product

PHYSICAL_MOST_DUE_DAYS = 14
DEVICE = AddOnRate.Kind.LIVE_DEVICE


class SupplyBiller(Biller[Supply]):
    """Bills each supply monthly, in arrears (power terms § 3.2)."""

    kind = KIND
    service = Service.SUPPLY
    details_template = "billing/contracts/supply/invoice_details.html"
    line_names = {**NAMES, **exit_costs.NAMES, "grid_rent": _("Grid rent")}
    derived_codes = (*exit_costs.NAMES, DEVICE.value)
    hours_behind = staticmethod(hours_behind)

    def own_days(self, customer_id: int, sources: StoredJson) -> OwnDays:
        return access.own_days(access.Occupant(customer_id), sources["point"])

    def contracts(self) -> QuerySet[Supply]:
        return with_related(Supply.objects.all())

    def subject(self, contract: Supply) -> Subject:
        return Subject(contract.customer, str(contract), contract.point.meter_id)

    def due_days(self, contract: Supply) -> int:
        """A physical fixed price has at most 14 days to pay (power terms § 9.1.2)."""
        days = super().due_days(contract)
        physical = any(p.product == Product.PHYSICAL_FIXED for p in contract.products.all())
        return min(days, PHYSICAL_MOST_DUE_DAYS) if physical else days

    def collect(self, invoices: Sequence[Invoice]) -> None:
        pass_through.collect(invoices)

    def collects_from(self) -> set[int]:
        return pass_through.customers()

    def collected_on(self, invoice: Invoice) -> Iterable[Invoice]:
        return pass_through.collected_on(invoice)

    def months_due(self, contract: Supply, month: Month) -> list[Month]:
        """A supply that has ended is still billed for months in which it has hedges to settle."""
        until = contract.settled_until or contract.stop_date
        return [month] if month.days.clip(contract.start_date, until) else []

    def unbilled(self, month: Month) -> Iterable[int]:
        claimed = Claim.standing(KIND).filter(contract_id=OuterRef("pk"), month=month.start)
        tails = Supply.objects.filter(
            ~Exists(claimed), stop_date__lt=month.stop, settled_until__gt=month.start
        )
        return {*super().unbilled(month), *tails.values_list("pk", flat=True)}

    def prepare(self, month: Month, on: date) -> None:
        stale = Claim.standing(KIND).filter(stale=True).values_list("month", flat=True)
        settlements.settle({month, *map(Month.of, filter(None, stale.distinct()))}, on)

    def price(
        self,
        month: Month,
        contracts: Sequence[Supply],
        facts: Mapping[int, FrozenSupplyFacts],
        on: date,
    ) -> dict[int, Priced | Held]:
        book, results = SupplyMonthBook(month, contracts), settlements.PortfolioResults(month, on)
        return self.price_each(contracts, lambda s: price_month(book, results, s, facts.get(s.pk)))

    def with_derived_charges(self) -> Q:
        # An exit goes when a move-out is undone, and what it was billed must then be given back.
        billed = InvoiceLine.objects.filter(month=None, code__in=self.derived_codes)
        live = AddOn.objects.filter(kind=AddOn.Kind.LIVE_READINGS)
        return (
            Q(pk__in=Exit.objects.values("supply"))
            | Q(pk__in=live.values("supply"))
            | Q(pk__in=billed.values("invoice__contract_id"))
        )

    def derived_charges(
        self, contracts: Sequence[Supply], on: date
    ) -> dict[int, list[DerivedCharge] | Held]:
        costs = exit_costs.ExitCostBook(contracts)
        device_rates = list(AddOnRate.standing().filter(kind=DEVICE))
        found: dict[int, list[DerivedCharge] | Held] = {}
        for supply in contracts:
            own = costs.of(supply)
            charges = [charge for cost in own for charge in cost.charges]
            missing = next((cost.missing for cost in own if cost.missing), None)
            found[supply.pk] = missing or [*charges, *_device(supply, device_rates)]
        return found

    def affected_by(self, topic: str, keys: Collection[str], days: Days) -> Q | None:
        if topic in ("all", "supply_prices"):
            return self.claims_of(Supply.objects.all(), days)
        onwards = Days(days.start, date.max)
        if topic == "portfolio":
            return self.claims_of(members.ever_in(keys), onwards)
        if topic == "area":
            moved = PointChange.objects.filter(price_area__in=keys).values("point")
            sites = Supply.objects.filter(Q(point__price_area__in=keys) | Q(point__in=moved))
            traded = Trade.objects.filter(area__in=keys).values("portfolio")
            return self.claims_of(sites, days) | self.claims_of(members.ever_in(traded), days)
        if topic not in ("point", "supply"):
            return None
        sites = Supply.objects.filter(point__in=keys)
        if topic == "supply":
            # The two sides of a transfer share the hedges that stand.
            points = Supply.objects.filter(pk__in=keys).values("point")
            transferred = Q(continues__isnull=False) | Q(successor__isnull=False)
            sites = Supply.objects.filter(Q(pk__in=keys) | Q(transferred, point__in=points))
        # What one site uses, and when it is a member, changes every other member's share.
        portfolios = {
            *ProductPeriod.objects.filter(supply__in=sites).values_list("portfolio", flat=True),
            *LeftProduct.objects.filter(exit__supply__in=sites).values_list("portfolio", flat=True),
        } - {None}
        return self.claims_of(sites, days) | self.claims_of(members.ever_in(portfolios), onwards)

    def upgrade(self, on: date) -> None:
        supply_days.follow(set(Supply.objects.values_list("point", flat=True)), on)

    def faults(self) -> Iterator[str]:
        points = list(Supply.objects.values_list("point", flat=True).distinct())
        for start in range(0, len(points), settings.CHUNK_SIZE):
            for supply, days in supply_days.out_of_line(
                points[start : start + settings.CHUNK_SIZE]
            ):
                last = "no end" if days.stop == date.max else days.last
                yield (
                    f"{KIND}-{supply.pk} ({supply.point.meter_id}) runs {supply.period_text}. "
                    f"Its contract and the customer's stay give {days.start} to {last}."
                )

    def present(self, invoice: Invoice) -> dict[str, Decimal]:
        details = invoice.details
        return {"kwh": kwh(details["wh"]), "estimated_kwh": kwh(details["estimated_wh"])}


def _device(supply: Supply, rates: Sequence[AddOnRate]) -> list[DerivedCharge]:
    """The device that live readings need, at their first day's price (power terms § 13.2)."""
    live = [a for a in supply.add_ons.all() if a.kind == AddOn.Kind.LIVE_READINGS]
    first = min((add_on.start_date for add_on in live), default=None)
    if first is None or first >= supply.days.stop:
        return []
    # Live readings that were running before a transfer came with their device.
    if first <= supply.start_date and any(each.has_days for each in supply.predecessors):
        return []
    rate = covering(rates, first)
    if rate is None:
        return []
    return [
        DerivedCharge(
            DEVICE.value, DEVICE.label, rate.value, first, usages=[usage(rate, first + DAY)]
        )
    ]
