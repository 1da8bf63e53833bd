"""What a grid invoice keeps and shows besides its lines."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime
from decimal import Decimal
from typing import NamedTuple, NotRequired, TypedDict

from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise

from billing.contracts.grid.models import GridContract
from billing.contracts.grid.pricing.month_book import GridMonthBook
from billing.invoicing.models import Invoice
from billing.output import charts
from billing.records.metering import queries as metering
from tariffs import formats
from tariffs.grid.models import Tariff
from tariffs.grid.peaks import Peak
from tariffs.grid.prices import GridPrices, Method, Step
from tariffs.grid.pricing import Capacity, step_name
from tariffs.money import ZERO, kwh
from tariffs.periods import Days, Integers, Mask, Month
from tariffs.schemes.pricing import SCHEMES


class StoredCapacity(TypedDict):
    """What set the step or the demand charge. Numbers and times are kept as text."""

    method: str
    measure: str
    # The start and the kW of each peak.
    peaks: list[list[str]]
    step: NotRequired[str]
    # The next step's threshold and yearly price.
    next: NotRequired[list[str]]


class RentDetails(TypedDict):
    """What an invoice for grid rent keeps besides its lines."""

    tariff: str
    area: str
    use: str
    vat: str
    wh: int
    estimated_wh: int
    estimated_hours: int
    capacity: NotRequired[StoredCapacity]
    # See `monthly_use`.
    history: NotRequired[list[int | None]]


class ShownCapacity(NamedTuple):
    """A `StoredCapacity` as pages and the PDF show it."""

    explanation: StrOrPromise
    measure: str
    peaks: list[Peak]
    step: str
    next_step: Step | None


def describe(
    *,
    tariff: Tariff,
    area: str,
    use: str,
    vat: Decimal,
    used: Integers,
    estimated: Mask,
    capacity: Capacity | None,
    prices: GridPrices,
) -> RentDetails:
    """Gather what an invoice keeps. `used` and `estimated` are for the contract's own hours."""
    described: RentDetails = {
        "tariff": tariff.name,
        "area": area,
        "use": use,
        "vat": str(vat),
        "wh": int(used.sum()),
        "estimated_wh": int(used[estimated].sum()),
        "estimated_hours": int(estimated.sum()),
    }
    if capacity:
        described["capacity"] = {
            "method": capacity.method,
            "measure": str(capacity.measure),
            "peaks": [[peak.start.isoformat(), str(peak.kw)] for peak in capacity.peaks],
        }
        if capacity.step is not None:
            unit = "A" if capacity.method == Method.FUSE else "kW"
            described["capacity"]["step"] = step_name(prices.steps, capacity.step, unit)
            if following := prices.steps[capacity.step + 1 :]:
                described["capacity"]["next"] = [str(value) for value in following[0]]
    return described


def monthly_use(
    book: GridMonthBook, contracts: Sequence[GridContract]
) -> dict[int, list[int | None]]:
    """Wh from January last year through the billed month, for the customer's own days only."""
    window = Days(Month(book.month.year - 1, 1).start, book.month.stop)
    months = list(window.months())
    bounds = [month.days for month in months]
    use: dict[int, list[int | None]] = {}
    # The billed month, and any that the customer had only part of, are summed from their hours.
    parts: dict[Month, list[tuple[GridContract, Days]]] = defaultdict(list)
    for contract in contracts:
        totals = book.earlier_totals.get(contract.point_id, {})
        row: list[int | None] = [None] * len(months)
        for own in book.site_contracts[contract.point_id]:
            days = own.within(window) if own.customer_id == contract.customer_id else None
            if days is None:
                continue
            for index, (start, stop) in enumerate(bounds):
                if days.start <= start and stop <= days.stop and stop != window.stop:
                    row[index] = totals.get(start)
                elif part := days.clip(start, stop):
                    parts[months[index]].append((contract, part))
        use[contract.pk] = row
    for month, pieces in parts.items():
        points = {contract.point_id for contract, _part in pieces}
        metered = book.metered if month == book.month else metering.month_of(points, month)
        index = months.index(month)
        for contract, part in pieces:
            hours, span = metered[contract.point_id].hours, month.hours_of(part)
            if hours.known[span].all():
                use[contract.pk][index] = (use[contract.pk][index] or 0) + int(hours.wh[span].sum())
    return use


def year_chart(year: int, history: Sequence[int | None]) -> charts.Chart:
    """Chart this year against last (regulation 1999-03-11-301 § 7-2).

    `history` runs from January of the year before.
    """
    values = [None if wh is None else kwh(wh) for wh in history] + [None] * (24 - len(history))
    return charts.Chart(
        title=_("Use per month, this year against last year"),
        unit="kWh",
        labels=[formats.month_abbreviation(Month(year, number)) for number in range(1, 13)],
        series=[
            charts.Bars(str(year - 1), values[:12], charts.MUTED),
            charts.Bars(str(year), values[12:]),
        ],
    )


def present_capacity(capacity: StoredCapacity | None) -> ShownCapacity | None:
    if not capacity:
        return None
    return ShownCapacity(
        explanation=Method(capacity["method"]).label,
        measure=capacity["measure"],
        peaks=[Peak(datetime.fromisoformat(at), Decimal(kw)) for at, kw in capacity["peaks"]],
        step=capacity.get("step", ""),
        next_step=Step(*map(Decimal, capacity["next"])) if "next" in capacity else None,
    )


def present(invoice: Invoice) -> dict[str, object]:
    """Make the context of the invoice's details, from its own copy."""
    details = invoice.details
    if details.get("feed_in"):
        return {"details_template": None, "estimated_kwh": kwh(details["estimated_wh"])}
    history = details["history"]
    lines = [line for line in invoice.lines.all() if not line.is_correction]
    return {
        "chart": year_chart(invoice.month.year, history),
        "kwh": kwh(details["wh"]),
        "kwh_last_year": None if history[-13] is None else kwh(history[-13]),
        "estimated_kwh": kwh(details["estimated_wh"]),
        "capacity": present_capacity(details.get("capacity")),
        "schemes": [
            {
                "line": line,
                "price_ore": Decimal(line.basis["price"])
                * (100 + Decimal(line.basis.get("vat", details["vat"]))),
            }
            for line in lines
            if line.code in SCHEMES and line.basis
        ],
        "scheme_net": sum((line.amount for line in lines if line.code in SCHEMES), ZERO),
    }
