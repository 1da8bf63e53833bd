"""Grid contracts as charges."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import date
from typing import Any

from django.db.models import Q, QuerySet
from django.utils.translation import gettext_lazy as _

from billing.grid import details, feed_in
from billing.grid.hours import hours_behind
from billing.grid.models import GridContract, TariffChange
from billing.grid.month_book import MonthBook
from billing.grid.schemes import scheme_spans
from billing.invoicing.billers import Biller, Priced, Subject
from billing.invoicing.models import Invoice
from billing.metering import plausibility
from billing.metering import queries as metering
from tariffs.core.operations import Usage
from tariffs.core.staff import Service
from tariffs.errors import Held
from tariffs.grid.models import TariffVersion
from tariffs.grid.prices import Method
from tariffs.grid.pricing import price_grid_rent
from tariffs.levies.pricing import price_levies, vat_percent
from tariffs.periods import Days, Integers, Month
from tariffs.schemes.pricing import price_schemes
from tariffs.use import is_private

KIND = "grid"


class GridBiller(Biller[GridContract]):
    kind = KIND
    service = Service.GRID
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
        return Subject(contract.customer, point.address, point.meter_id, contract.is_consumer)

    def price(
        self,
        month: Month,
        contracts: Sequence[GridContract],
        facts: Mapping[int, dict[str, Any]],
        on: date,
    ) -> dict[int, Priced | Held]:
        book = MonthBook(month, contracts)
        history = details.monthly_use(book, contracts)

        def price(contract: GridContract) -> Priced:
            days = contract.within(month.days)
            if days is None:
                return Priced(None, [])
            priced = price_days(book, contract, days, facts.get(contract.pk))
            priced.details["history"] = history[contract.pk]
            return priced

        return self.price_each(contracts, price)

    def vat_zone(self, contract: GridContract) -> dict[str, Any]:
        return {"private": is_private(contract.use), "municipality": contract.point.municipality}

    def affected_by(self, topic: str, keys: Collection[str], days: Days) -> Q | None:
        contracts = GridContract.objects.all()
        if topic == "point":
            contracts = contracts.filter(point__in=keys)
        elif topic == "area":
            contracts = contracts.filter(point__price_area__in=keys)
        elif topic == "grid_contract":
            contracts = contracts.filter(pk__in=keys)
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

    def present(self, invoice: Invoice) -> dict[str, Any]:
        return details.present(invoice)


def _has_tariff(tariffs: Any) -> Q:
    changed = TariffChange.objects.filter(tariff__in=tariffs).values("contract")
    return Q(tariff__in=tariffs) | Q(pk__in=changed)


def facts_of(book: MonthBook, contract: GridContract) -> dict[str, Any]:
    point = contract.point
    return {
        "use": contract.use,
        "reduced_tax": contract.reduced_tax,
        "municipality": point.municipality,
        "area": point.price_area,
        "fuse_amperes": point.fuse_amperes,
        "manual_meter": point.manual_meter,
        # A decision to stop credits reaches no month that was billed before it came.
        "decisions": [decision.pk for decision in book.decisions[point.pk]],
    }


def price_days(
    book: MonthBook, contract: GridContract, days: Days, facts: dict[str, Any] | None = None
) -> Priced:
    """Price some of a contract's days in the book's month."""
    month, point = book.month, contract.point
    facts = facts or facts_of(book, contract)
    use, private = facts["use"], is_private(facts["use"])
    usages: list[Usage] = []
    rate_of = book.rates.recording(usages)
    vat = vat_percent(private=private, municipality=facts["municipality"], rate_of=rate_of)
    spans = book.tariff_spans(contract, days, use, usages)
    if any(span.prices.feed_in_price is not None for span in spans):
        return feed_in.price(book, contract, spans, facts, usages)
    hours, revision = book.metered[point.pk]
    metering.require_values(hours, month, days)
    used = hours.wh[month.hours_of(days)]
    rent = price_grid_rent(
        month=month,
        hourly=hours.wh,
        spans=spans,
        vat=vat,
        fuse_amperes=facts["fuse_amperes"],
        manual_meter=facts["manual_meter"],
        history=lambda: last_twelve_months(contract, days),
    )
    lines = rent.lines + price_levies(
        month=month,
        days=days,
        watt_hours=int(used.sum()),
        private=private,
        municipality=facts["municipality"],
        reduced_tax=facts["reduced_tax"],
        vat=vat,
        rate_of=rate_of,
    )
    sources = {"point": point.pk, "revision": revision, "days": [str(day) for day in days]}
    decisions = [d for d in book.decisions[point.pk] if d.repay or d.pk in facts["decisions"]]
    if private:
        stops = [stop for decision in decisions if (stop := decision.within(days))]
        schemes = scheme_spans(
            book, contract, days, use=use, area=facts["area"], usages=usages, stops=stops
        )
        if schemes:
            spot = book.spot(facts["area"])
            lines += price_schemes(hourly=hours.wh, spot=spot.hourly, spans=schemes, vat=vat)
            sources |= {"area": spot.area, "spot": spot.version}
    return Priced(
        days=days,
        lines=lines,
        details=details.describe(
            tariff=book.tariff_on(contract, days.last),
            area=facts["area"],
            use=contract.use_on(days.last, use),
            vat=vat,
            used=used,
            estimated=hours.estimated[month.hours_of(days)],
            capacity=rent.capacity,
            prices=spans[-1].prices,
        ),
        facts=facts,
        sources=sources,
        usages=usages,
        doubts=plausibility.doubts(
            month=month,
            used=used,
            fuse_amperes=point.fuse_amperes,
            volts=point.volts,
            earlier_totals=book.earlier_totals.get(point.pk, {}).values(),
        ),
        no_time_limit=any(decision.repay for decision in decisions),
    )


def last_twelve_months(
    contract: GridContract, days: Days
) -> Iterator[tuple[Month, Integers, Days]]:
    first: date = max(contract.start_date, Month.of(days.start).plus(-11).start)
    for month, hours in metering.months_of(contract.point_id, Days(first, days.stop)).items():
        if own := month.days.clip(first, days.stop):
            metering.require_values(hours, month, own)
            yield month, hours.wh, own
