"""A customer's use over time, and the month so far. Only the contract's own days are shown."""

from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import NamedTuple, cast

from billing.contracts.grid.access import Occupant, own_days, own_hours
from billing.contracts.grid.charges import price_days
from billing.contracts.grid.facts import FactSpan
from billing.contracts.grid.models import GridContract
from billing.contracts.grid.pricing import details
from billing.contracts.grid.pricing.month_book import GridMonthBook
from billing.contracts.grid.pricing.stored import SchemeBasis
from billing.invoicing.billers import Priced, StoredJson
from billing.records.metering.own_days import OwnDays
from billing.records.metering.series import Hours
from tariffs.errors import Held
from tariffs.grid.energy import hourly_prices
from tariffs.market.prices import to_kroner
from tariffs.money import amounts_with_vat, kwh, total_of
from tariffs.periods import DAY, Days, Month
from tariffs.schemes.pricing import SCHEMES


class OwnUse:
    """The hours of some days, read once."""

    def __init__(self, contract: GridContract, days: Days) -> None:
        self.days = contract.within(days)
        viewer = Occupant(contract.customer_id)
        self.months = own_hours(viewer, contract.point_id, self.days) if self.days else {}

    def total(self, days: Days) -> Decimal | None:
        """Add up the kWh of the contract's own days among these. Gives None if no hour is known."""
        own = self.days.clip(*days) if self.days else None
        parts = [
            (self.months[month], month.hours_of(part))
            for month in (own.months() if own else ())
            if own and (part := month.days.clip(*own))
        ]
        if not any(hours.known[span].any() for hours, span in parts):
            return None
        return kwh(sum(int(hours.wh[span].sum()) for hours, span in parts))


class HourOfUse(NamedTuple):
    start: datetime
    kwh: Decimal | None
    estimated: bool
    # In øre/kWh, with VAT for a consumer.
    spot: Decimal | None
    grid: Decimal | None


def hours_of_day(contract: GridContract, day: date) -> list[HourOfUse]:
    """List a day's use and prices, hour by hour."""
    if not (contract.covers(day) and _own_days(contract).has(day)):
        return []
    month, days = Month.of(day), Days(day, day + DAY)
    book = GridMonthBook(month, [contract])
    facts = book.facts.of(contract, day)
    hours, spot = book.metered[contract.point_id].hours, book.spot(facts.price_area)
    ore = 100 + (facts.vat_on(day) if contract.is_consumer_on(day) else Decimal(0))
    try:
        spans = (
            book.tariff_spans(contract, [FactSpan(days, facts)], []) if contract.tariff_id else ()
        )
    except Held:
        spans = ()
    grid = hourly_prices(month, spans) if spans else {}
    span = month.hours_of(days)
    return [
        HourOfUse(
            month.clock.starts[hour],
            kwh(int(hours.wh[hour])) if hours.known[hour] else None,
            bool(hours.estimated[hour]),
            to_kroner(int(spot.hourly[hour])) * ore if spot.known[hour] else None,
            grid[hour] * ore if hour in grid else None,
        )
        for hour in range(span.start, span.stop)
    ]


@dataclass
class SoFar:
    """The running month, priced through its last whole day of values."""

    days: Days
    with_vat: bool
    lines: list[tuple[str, Decimal]]
    total: Decimal
    capacity: details.ShownCapacity | None
    # How much the measure may rise before the next step, and that step's monthly price.
    room: Decimal | None
    next_step_price: Decimal | None
    cap_kwh: Decimal | None
    cap_used_kwh: Decimal


def month_so_far(contract: GridContract, today: date) -> SoFar | None:
    """What the month would be billed if it ended with its last whole day of values."""
    month = Month.of(today)
    own = contract.within(month.days)
    if own is None or contract.tariff_id is None:
        return None
    book = GridMonthBook(month, [contract])
    hours = book.metered[contract.point_id].hours
    # Prices may lag behind the values, and matter only to those who have a scheme.
    priced = hours.known.copy()
    for part, facts in book.facts.fact_spans(contract, own):
        priced[month.hours_of(part)] &= book.spot(facts.price_area).final[month.hours_of(part)]
    for usable in (hours.known, priced):
        days = month.whole_days(own, usable)
        try:
            if days:
                return _so_far(contract, days, price_days(book, contract, days), hours)
        except Held:
            continue
    return None


def _so_far(contract: GridContract, days: Days, priced: Priced, hours: Hours) -> SoFar:
    lines, consumer = priced.lines, contract.is_consumer_on(days.last)
    amounts = amounts_with_vat(lines) if consumer else [line.amount for line in lines]
    described: StoredJson = priced.details
    capacity = details.present_capacity(described.get("capacity"))
    room = price = None
    if capacity and capacity.peaks and capacity.next_step:
        threshold, yearly = capacity.next_step
        vat = Decimal(described["vat"]) if consumer else 0
        room, price = threshold - Decimal(capacity.measure), yearly / 12 * (100 + vat) / 100
    bases = (line.basis for line in lines if line.code in SCHEMES and line.basis)
    caps = [cast(SchemeBasis, basis)["cap"] for basis in bases]
    month = Month.of(days.start)
    used = int(hours.wh[: month.hours_of(days).stop].sum())
    # The cap counts from the 1st, so what is used of it would tell of whoever lived there before.
    if not _own_days(contract).has_all(Days(month.start, days.stop)):
        caps = []
    return SoFar(
        days=days,
        with_vat=consumer,
        lines=[(line.text, amount) for line, amount in zip(lines, amounts, strict=True)],
        total=total_of(lines) if consumer else sum(amounts, Decimal(0)),
        capacity=capacity,
        room=room,
        next_step_price=price,
        cap_kwh=kwh(caps[-1]) if caps else None,
        cap_used_kwh=kwh(min(used, caps[-1]) if caps else 0),
    )


def _own_days(contract: GridContract) -> OwnDays:
    return own_days(Occupant(contract.customer_id), contract.point_id)
