"""One supply's month, priced from the facts as they stand."""

from collections.abc import Iterator
from decimal import Decimal
from typing import TypedDict

import numpy as np

from billing.contracts.supply.charges.lines import NAMES, MonthLines
from billing.contracts.supply.charges.month_book import SupplyMonthBook
from billing.contracts.supply.charges.settlements import PortfolioResults
from billing.contracts.supply.models import Supply
from billing.contracts.supply.queries import hedge_days
from billing.invoicing.billers import Priced
from billing.records.customers.models import Customer
from billing.records.metering import plausibility
from billing.records.metering.models import Direction
from tariffs import formats
from tariffs.core.operations import Usage
from tariffs.levies.pricing import vat_percent
from tariffs.money import Line, rounded
from tariffs.periods import Days
from tariffs.supply.models import AddOnRate
from tariffs.supply.products import Product

PROSUMER_LIMIT_WH = 100_000


class FrozenSupplyFacts(TypedDict, total=False):
    """What a month's first billing fixes, so that a correction uses the same."""

    revision: int
    on_paper: bool


def price_month(
    book: SupplyMonthBook,
    results: PortfolioResults,
    supply: Supply,
    earlier: FrozenSupplyFacts | None,
) -> Priced:
    """Price a supply's month. Raises `Held` while a value or a price is missing.

    `earlier` holds the facts that the month's first billing fixed, if it has been billed.
    """
    month, point = book.month, supply.point
    supplied = _supplied_days(book, supply)
    hedged = hedge_days.within(
        [*hedge_days.hedged_spans(supply), *hedge_days.monthly_spans(supply)], month.days
    )
    every = [*supplied, *(span.days for span in hedged)]
    if not every:
        return Priced(None, [])
    covered = Days(min(days.start for days in every), max(days.stop for days in every))
    metered = book.quarters[supply.direction][point.pk]
    frozen: FrozenSupplyFacts = {
        "revision": metered.revision,
        "on_paper": supply.customer.channel == Customer.Delivery.POST,
        **(earlier or {}),
    }
    usages: list[Usage] = []
    zones, vacant_caps = [], hedge_days.vacant_spans(supply, Product.CAPPED_SPOT)
    for zone, area, vat in _zones(book, supply, covered, usages):
        zone_lines = MonthLines(book, supply, area, vat, usages)
        for days in filter(None, (own.clip(*zone) for own in supplied)):
            zone_lines.add_supply(days)
        for agreed, days in hedge_days.within(hedged, zone):
            zone_lines.add_hedge(agreed, days, frozen["revision"])
            if agreed.portfolio:
                fee_ore = results.of(agreed.portfolio).settlement.fee_ore
                for part in filter(None, (own.clip(*days) for own in supplied)):
                    zone_lines.add_management_fee(agreed.portfolio, fee_ore, part)
        for agreed, days in hedge_days.within(vacant_caps, zone):
            zone_lines.add_premium(agreed, days)
        zones.append(zone_lines)
    if with_report := next((s for s in zones if s.report_fee is not None), None):
        with_report.add_report_fee()
    last = zones[-1]
    lines = [line for zone_lines in zones for line in zone_lines.lines()]
    lines += _shares(results, supply, hedged, last.vat)
    kind = AddOnRate.Kind.PAPER_INVOICE
    if frozen["on_paper"] and (fee := book.add_on(kind, covered, usages)):
        lines.append(_amount(kind.value, str(kind.label), fee, last.vat))
    own_hours = np.zeros(month.hours, dtype=np.bool_)
    for days in supplied:
        own_hours[month.hours_of(days)] = True
    used, estimated = metered.hours.wh[own_hours], metered.hours.estimated[own_hours]
    consumes = supply.direction == Direction.CONSUMPTION
    last_day = (supplied[-1] if supplied else covered).last
    return Priced(
        days=covered,
        lines=lines,
        details={
            "area": last.area,
            "contract": str(supply.contract),
            "binding": supply.contract.binding_text,
            "ends": formats.day(supply.days.last) if supply.stop_date else "",
            "product": [[str(label), text] for label, text in supply.product_on(last_day).facts()],
            "wh": int(used.sum()),
            "estimated_wh": int(used[estimated].sum()),
            "estimated_hours": int(estimated.sum()),
            "over_limit": not consumes and bool((used > PROSUMER_LIMIT_WH).any()),
        },
        facts=frozen,
        sources={
            "point": point.pk,
            "direction": supply.direction,
            "revision": metered.revision,
            "area": last.area,
            "spot": book.spot(last.area).version,
        },
        usages=usages,
        doubts=plausibility.doubts(
            month=month,
            used=used,
            fuse_amperes=book.facts.on(supply.customer_id, point.pk, last_day).fuse_amperes,
            volts=point.volts,
            earlier_totals=book.earlier_totals.get(point.pk, {}).values() if consumes else (),
        )
        if supplied
        else [],
    )


def _supplied_days(book: SupplyMonthBook, supply: Supply) -> list[Days]:
    """The supply's days on which the customer holds the site (power terms § 2.1)."""
    days = supply.within(book.month.days)
    stays = book.stays.of(supply.customer_id, supply.point_id)
    return [own for stay in stays if days and (own := days.clip(*stay))]


def _zones(
    book: SupplyMonthBook, supply: Supply, days: Days, usages: list[Usage]
) -> list[tuple[Days, str, Decimal]]:
    """The days, cut where the price area or the VAT rate changes."""
    zones: list[tuple[Days, str, Decimal]] = []
    rate_of = book.rates.recording(usages)
    for part in days.split(book.facts.turns(supply.point_id)):
        facts = book.facts.on(supply.customer_id, supply.point_id, part.start)
        vat = vat_percent(private=facts.private, municipality=facts.municipality, rate_of=rate_of)
        if zones and zones[-1][1:] == (facts.price_area, vat):
            part = Days(zones.pop()[0].start, part.stop)
        zones.append((part, facts.price_area, vat))
    return zones


def _shares(
    results: PortfolioResults, supply: Supply, hedged: list[hedge_days.ProductDays], vat: Decimal
) -> Iterator[Line]:
    """The site's lines from each portfolio's result for the month (power terms § 9.4)."""
    own = {span.agreed.portfolio for span in hedged if span.agreed.portfolio}
    for portfolio in sorted(own, key=lambda portfolio: portfolio.pk):
        for code, amount in results.of(portfolio).amounts[supply.pk].items():
            if amount or code == "hedge":
                yield _amount(code, f"{NAMES[code]}, {portfolio}", amount, vat)


def _amount(code: str, text: str, price: Decimal, vat: Decimal) -> Line:
    return Line(code, text, Decimal(1), "each", price, rounded(price), vat)
