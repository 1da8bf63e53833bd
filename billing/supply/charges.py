"""Supplied sites as charges."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils.translation import gettext_lazy as _

from billing.customers.models import Customer
from billing.invoicing.billers import Biller, Priced, Subject
from billing.invoicing.models import Claim, Invoice
from billing.metering import plausibility
from billing.metering.models import Direction
from billing.supply import settlements
from billing.supply.hours import hours_behind
from billing.supply.models import Supply
from billing.supply.month_book import MonthBook, with_terms
from billing.supply.statement import NAMES, Statement
from tariffs import formats
from tariffs.core.operations import Usage
from tariffs.core.staff import Service
from tariffs.errors import Held
from tariffs.levies.pricing import vat_percent
from tariffs.money import Line, kwh, rounded
from tariffs.periods import Days, Month
from tariffs.supply.models import AddOnRate
from tariffs.supply.products import Product
from tariffs.use import Use, is_private

KIND = "supply"
PHYSICAL_MOST_DUE_DAYS = 14
PROSUMER_LIMIT_WH = 100_000


class SupplyBiller(Biller[Supply]):
    kind = KIND
    service = Service.SUPPLY
    line_names = {**NAMES, "grid_rent": _("Grid rent")}
    never_corrected = ("hedge", "cap_credit", "success_fee", "trade_fee", "paper_invoice")
    hours_behind = staticmethod(hours_behind)

    def contracts(self) -> QuerySet[Supply]:
        return with_terms(Supply.objects.all())

    def subject(self, contract: Supply) -> Subject:
        return Subject(contract.customer, str(contract), contract.point.meter_id)

    def due_days(self, contract: Supply) -> int:
        days = super().due_days(contract)
        physical = any(p.product == Product.PHYSICAL_FIXED for p in contract.products.all())
        return min(days, PHYSICAL_MOST_DUE_DAYS) if physical else days

    def months_due(self, contract: Supply, month: Month) -> list[Month]:
        return [month] if contract.within(month.days) or _tail(contract, month) else []

    def unbilled(self, month: Month) -> Iterable[int]:
        claimed = Claim.standing(KIND).filter(contract_id=OuterRef("pk"), month=month.start)
        tails = Supply.objects.filter(
            ~Exists(claimed), stop_date__lt=month.stop, settled_until__gt=month.start
        )
        return [*super().unbilled(month), *tails.values_list("pk", flat=True)]

    def prepare(self, month: Month, on: date) -> None:
        settlements.settle(month, on)

    def price(
        self,
        month: Month,
        contracts: Sequence[Supply],
        facts: Mapping[int, dict[str, Any]],
        on: date,
    ) -> dict[int, Priced | Held]:
        book, results = MonthBook(month, contracts), settlements.Results(month, on)
        return self.price_each(contracts, lambda s: _price(book, results, s, facts.get(s.pk)))

    def affected_by(self, topic: str, keys: Collection[str], days: Days) -> Q | None:
        paths = {"point": "point__in", "area": "point__price_area__in", "supply": "pk__in"}
        if topic in paths:
            return self.claims_of(Supply.objects.filter(**{paths[topic]: keys}), days)
        return (
            self.claims_of(Supply.objects.all(), days)
            if topic in ("all", "supply_prices")
            else None
        )

    def present(self, invoice: Invoice) -> dict[str, Any]:
        details = invoice.details
        return {"kwh": kwh(details["wh"]), "estimated_kwh": kwh(details["estimated_wh"])}


def _tail(supply: Supply, month: Month) -> Days | None:
    if supply.stop_date and supply.settled_until:
        return month.days.clip(supply.stop_date, supply.settled_until)
    return None


def _price(
    book: MonthBook, results: settlements.Results, supply: Supply, facts: dict[str, Any] | None
) -> Priced:
    month, point = book.month, supply.point
    days, tail = supply.within(month.days), _tail(supply, month)
    covered = days or tail
    if covered is None:
        return Priced(None, [])
    facts = facts or {
        "area": point.price_area,
        "municipality": point.municipality,
        "private": is_private(book.uses.get((supply.customer_id, point.pk), Use.BUSINESS)),
    }
    usages: list[Usage] = []
    zone = {"private": facts["private"], "municipality": facts["municipality"]}
    vat = vat_percent(rate_of=book.rates.recording(usages), **zone)
    statement = Statement(book, supply, facts["area"], vat, usages)
    extra = []
    if days:
        statement.add_supply(days)
        extra = results.add_shares(statement, days)
    if tail:
        statement.add_tail(tail)
    if supply.customer.channel == Customer.Delivery.POST:
        kind = AddOnRate.Kind.PAPER_INVOICE
        if fee := book.add_on(kind, covered, usages):
            extra.append(
                Line(kind.value, str(kind.label), Decimal(1), "each", fee, rounded(fee), vat)
            )
    metered = statement.metered
    span = month.hours_of(days) if days else slice(0, 0)
    used, estimated = metered.hours.wh[span], metered.hours.estimated[span]
    consumes = supply.direction == Direction.CONSUMPTION
    period = supply.product_on(covered.last)
    return Priced(
        days=Days(covered.start, (tail or covered).stop),
        lines=statement.lines() + extra,
        details={
            "area": facts["area"],
            "contract": str(supply.contract),
            "binding": supply.contract.binding_text,
            "ends": formats.day(supply.days.last) if supply.stop_date else "",
            "product": [[str(label), text] for label, text in period.facts()],
            "wh": int(used.sum()),
            "estimated_wh": int(used[estimated].sum()),
            "estimated_hours": int(estimated.sum()),
            "over_limit": not consumes and bool((used > PROSUMER_LIMIT_WH).any()),
        },
        facts=facts,
        sources={
            "point": point.pk,
            "direction": supply.direction,
            "revision": metered.revision,
            "area": facts["area"],
            "spot": book.spot(facts["area"]).version,
        },
        usages=usages,
        doubts=plausibility.doubts(
            month=month,
            used=used,
            fuse_amperes=point.fuse_amperes,
            volts=point.volts,
            earlier_totals=book.earlier_totals.get(point.pk, {}).values() if consumes else (),
        )
        if days
        else [],
    )
