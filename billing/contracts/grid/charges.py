"""Grid contracts as charges."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from datetime import date

from django.db.models import F, Q, QuerySet
from django.utils.translation import gettext_lazy as _

from billing.contracts.grid import access
from billing.contracts.grid.facts import FactSpan, facts_on
from billing.contracts.grid.models import GridContract, TariffChange
from billing.contracts.grid.pricing import details, feed_in
from billing.contracts.grid.pricing.hours import hours_behind
from billing.contracts.grid.pricing.month_book import GridMonthBook
from billing.contracts.grid.pricing.schemes import TaxedSpan, price_site_schemes
from billing.contracts.grid.pricing.stored import FrozenFacts, Sources
from billing.contracts.grid.stays import Stays
from billing.invoicing.billers import Biller, Priced, StoredJson, Subject
from billing.invoicing.models import Invoice
from billing.records.customers.roles import Service
from billing.records.metering import plausibility
from billing.records.metering import queries as metering
from billing.records.metering.models import PointChange
from billing.records.metering.own_days import OwnDays
from tariffs.core.operations import Usage
from tariffs.errors import Held
from tariffs.grid.models import TariffVersion
from tariffs.grid.prices import Method
from tariffs.grid.pricing import SiteSpan, price_changing_site
from tariffs.levies.pricing import LevySpan, price_levies, vat_percent
from tariffs.levies.queries import VatZone
from tariffs.periods import Days, Integers, Month
from tariffs.use import is_private

KIND = "grid"


class GridRentBiller(Biller[GridContract]):
    """Prices the months of grid contracts. `grid_services.charges` adds their fees."""

    kind = KIND
    service = Service.GRID
    details_template = "billing/contracts/grid/invoice_details.html"
    line_names = {
        "energy": _("Energy charge"),
        "capacity": _("Capacity charge"),
        "demand": _("Demand charge"),
        "fixed": _("Fixed charge"),
        "manual_meter": _("Manually read meter"),
        "electricity_tax": _("Electricity tax"),
        "enova": _("Enova levy"),
        "feed_in_fixed": _("Feed-in, fixed charge"),
        "feed_in_energy": _("Feed-in, energy charge"),
        "norgespris": "Norgespris",
        "stromstotte": _("Electricity support (strømstøtte)"),
    }

    def contracts(self) -> QuerySet[GridContract]:
        return GridContract.objects.exclude(tariff=None).select_related("customer", "point")

    def subject(self, contract: GridContract) -> Subject:
        point = contract.point
        consumer = is_private(contract.use) and not contract.customer.org_number
        return Subject(contract.customer, point.address, point.meter_id, consumer)

    def why_corrected(self, contract: GridContract) -> str:
        if contract.has_days:
            return ""
        return str(_("You were billed for days on which you did not have this site."))

    def price(
        self,
        month: Month,
        contracts: Sequence[GridContract],
        facts: Mapping[int, FrozenFacts],
        on: date,
    ) -> dict[int, Priced | Held]:
        book = GridMonthBook(month, contracts)
        history = details.monthly_use(book, contracts)

        def price(contract: GridContract) -> Priced:
            days = contract.within(month.days)
            if days is None:
                return Priced(None, [])
            priced = price_days(book, contract, days, facts.get(contract.pk))
            priced.details = {**priced.details, "history": history[contract.pk]}
            return priced

        return self.price_each(contracts, price)

    def vat_zone(self, contract: GridContract, day: date) -> VatZone:
        stay = Stays([contract.point_id]).around(contract)
        return facts_on(stay.contract_on(day) if stay else contract, day).vat_zone

    def unbilled(self, month: Month) -> Iterable[int]:
        undone = self.contracts().filter(stop_date=F("start_date")).values_list("pk", flat=True)
        return set(super().unbilled(month)) - set(undone)

    def affected_by(self, topic: str, keys: Collection[str], days: Days) -> Q | None:
        contracts = GridContract.objects.all()
        if topic == "point":
            contracts = contracts.filter(point__in=keys)
        elif topic == "area":
            moved = PointChange.objects.filter(price_area__in=keys).values("point")
            contracts = contracts.filter(Q(point__price_area__in=keys) | Q(point__in=moved))
        elif topic == "grid_contract":
            # Reported homes and plants also hold for a later contract at the site.
            contracts = contracts.filter(point__in=contracts.filter(pk__in=keys).values("point"))
        elif topic == "tariff":
            contracts = contracts.filter(_has_tariff(keys))
        elif topic != "all":
            return None
        claims = self.claims_of(contracts, days)
        if topic == "point":
            # Weekly peaks count for the eleven months that follow.
            weekly = TariffVersion.objects.filter(method=Method.FIVE_WEEKS).values("tariff")
            later = Days(days.start, Month.of(days.last).plus(11).stop)
            claims |= self.claims_of(contracts.filter(_has_tariff(weekly)), later)
        return claims

    hours_behind = staticmethod(hours_behind)

    def own_days(self, customer_id: int, sources: StoredJson) -> OwnDays:
        return access.own_days(access.Occupant(customer_id), sources["point"])

    def present(self, invoice: Invoice) -> dict[str, object]:
        return details.present(invoice)


def _has_tariff(tariffs: Iterable[object]) -> Q:
    changed = TariffChange.objects.filter(tariff__in=tariffs).values("contract")
    return Q(tariff__in=tariffs) | Q(pk__in=changed)


def price_days(
    book: GridMonthBook, contract: GridContract, days: Days, frozen: FrozenFacts | None = None
) -> Priced:
    """Price some of a contract's days in the book's month. Raises `Held` if a fact is missing.

    `frozen` is what the month's first billing stored.
    """
    month, point = book.month, contract.point
    # A decision to stop credits reaches no month that was billed before it came.
    known = frozen["decisions"] if frozen else [d.pk for d in book.decisions[point.pk]]
    decisions = [d for d in book.decisions[point.pk] if d.repay or d.pk in known]
    usages: list[Usage] = []
    rate_of = book.rates.recording(usages)
    fact_spans = book.facts.fact_spans(contract, days)
    taxed = [
        TaxedSpan(
            own,
            facts,
            vat_percent(private=facts.private, municipality=facts.municipality, rate_of=rate_of),
        )
        for own, facts in fact_spans
    ]
    spans = book.tariff_spans(contract, fact_spans, usages)
    if any(span.prices.feed_in_price is not None for span in spans):
        return feed_in.price(book, contract, spans, {"decisions": known}, usages)
    hours, revision = book.metered[point.pk]
    metering.require_values(hours, month, days)
    rent = price_changing_site(
        month=month,
        hourly=hours.wh,
        spans=spans,
        sites=[SiteSpan(own, vat, f.fuse_amperes, f.manual_meter) for own, f, vat in taxed],
        history=lambda: last_twelve_months(contract, days),
    )
    levies = [LevySpan(own, f.private, f.municipality, f.reduced_tax, vat) for own, f, vat in taxed]
    lines = rent.lines + price_levies(month=month, hourly=hours.wh, spans=levies, rate_of=rate_of)
    stops = [stop for decision in decisions if (stop := decision.within(days))]
    scheme_lines, spot = price_site_schemes(book, contract, taxed, usages=usages, stops=stops)
    sources: Sources = {
        "point": point.pk,
        "revision": revision,
        "days": [str(day) for day in days],
        **spot,
    }
    _own, last, last_vat = taxed[-1]
    return Priced(
        days=days,
        lines=lines + scheme_lines,
        details=details.describe(
            tariff=book.tariff_on(contract, days.last),
            area=last.price_area,
            use=last.use,
            vat=last_vat,
            used=hours.wh[month.hours_of(days)],
            estimated=hours.estimated[month.hours_of(days)],
            capacity=rent.capacity,
            prices=spans[-1].prices,
        ),
        facts={"decisions": known},
        sources=sources,
        usages=usages,
        doubts=_doubts(book, contract, fact_spans),
        consumer=last.private and not contract.customer.org_number,
        no_time_limit=any(decision.repay for decision in decisions),
    )


def _doubts(
    book: GridMonthBook, contract: GridContract, fact_spans: Sequence[FactSpan]
) -> list[Held]:
    month, point = book.month, contract.point
    hourly = book.metered[point.pk].hours.wh
    by_fuse: dict[int | None, list[Integers]] = {}
    for days, facts in fact_spans:
        by_fuse.setdefault(facts.fuse_amperes, []).append(hourly[month.hours_of(days)])
    found, total = [], 0
    for amperes, parts in by_fuse.items():
        peak = max(int(part.max()) for part in parts)
        found += plausibility.above_fuse(month, peak, amperes, point.volts)
        total += sum(int(part.sum()) for part in parts)
    earlier = book.earlier_totals.get(point.pk, {}).values()
    return found + plausibility.above_earlier_use(month, total, earlier)


def last_twelve_months(
    contract: GridContract, days: Days
) -> Iterator[tuple[Month, Integers, Days]]:
    """Yield the contract's own hours, for weekly peaks. Raises `Held` if any is missing."""
    first: date = max(contract.start_date, Month.of(days.start).plus(-11).start)
    for month, hours in metering.months_of(contract.point_id, Days(first, days.stop)).items():
        if own := month.days.clip(first, days.stop):
            metering.require_values(hours, month, own)
            yield month, hours.wh, own
