"""Use and cost by site and month, as billed, corrections included."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.db.models import Sum
from django.db.models.functions import Coalesce

from billing.contracts.grid.access import Occupant, own_hours
from billing.contracts.supply.models import KIND, AddOn, Supply
from billing.contracts.supply.queries.areas import area_spans
from billing.invoicing.models import InvoiceLine
from billing.records.metering.series import Hours
from tariffs.market.prices import to_kroner
from tariffs.market.queries import spot_months
from tariffs.money import kwh
from tariffs.periods import Days, Month


class SiteMonth(NamedTuple):
    supply: Supply
    month: Month
    kwh: Decimal
    # Without VAT and collected grid rent. None until the month is billed.
    cost: Decimal | None
    peak_kw: Decimal

    @property
    def ore_per_kwh(self) -> Decimal | None:
        return round(self.cost * 100 / self.kwh, 2) if self.cost is not None and self.kwh else None


def rows(supplies: list[Supply], year: Days) -> list[SiteMonth]:
    """A row for each site and month that has use or has been billed."""
    lines = InvoiceLine.objects.filter(
        invoice__contract_kind=KIND, invoice__contract_id__in=[s.pk for s in supplies]
    )
    sums = lines.exclude(code="grid_rent").values_list(
        "invoice__contract_id", Coalesce("month", "invoice__month")
    )
    costs = {
        (key, month): total for key, month, total in sums.annotate(total=Sum("amount")).order_by()
    }
    found = []
    for supply in supplies:
        days = supply.within(year)
        for month, hours in (_hours(supply, days) if days else {}).items():
            used = hours.wh[month.hours_of(supply.within(month.days) or month.days)]
            cost = costs.get((supply.pk, month.start))
            if used.any() or cost is not None:
                found.append(
                    SiteMonth(supply, month, kwh(int(used.sum())), cost, kwh(int(used.max())))
                )
    return found


def has_extended(supply: Supply, today: date) -> bool:
    """Whether the site has the extended report today (power terms § 13.1)."""
    return any(
        a.kind == AddOn.Kind.EXTENDED_REPORT and a.covers(today) for a in supply.add_ons.all()
    )


def hourly_rows(supply: Supply, year: Days) -> Iterator[list[object]]:
    """The extended report: each hour's use and spot price."""
    days = supply.within(year)
    if days is None:
        return
    used = _hours(supply, days)
    for area, part in area_spans(supply.point, days):
        for month, prices in spot_months(area, part).items():
            hours, span = used.get(month), month.hours_of(month.days.clip(*part) or part)
            for hour in range(span.start, span.stop):
                if hours is not None and hours.known[hour]:
                    price = to_kroner(int(prices.hourly[hour])) if prices.known[hour] else None
                    start = month.clock.starts[hour]
                    yield [supply.point.meter_id, start, kwh(int(hours.wh[hour])), price]


def _hours(supply: Supply, days: Days) -> dict[Month, Hours]:
    return own_hours(Occupant(supply.customer_id), supply.point_id, days, supply.direction)
