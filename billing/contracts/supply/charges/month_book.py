"""All that a month of supply is priced by, read in a fixed number of queries."""

from collections.abc import Sequence
from decimal import Decimal

from django.utils.translation import gettext_lazy as _

from billing.contracts.grid.facts import FactBook
from billing.contracts.grid.stays import Stays
from billing.contracts.supply.models import Supply
from billing.records.metering import queries as metering
from billing.records.metering.models import Direction
from tariffs.core.models import covering, overlapping
from tariffs.core.operations import Usage, usage
from tariffs.errors import Held
from tariffs.levies.queries import MonthRates
from tariffs.market.prices import SpotMonth
from tariffs.market.queries import spot_month
from tariffs.periods import Days, Month
from tariffs.supply.models import AddOnRate, VariablePrice


class SupplyMonthBook:
    """The meter values, prices and site facts of some supplies for one month."""

    def __init__(self, month: Month, supplies: Sequence[Supply]) -> None:
        self.month = month
        points = {supply.point_id for supply in supplies}
        self.quarters = {
            direction: metering.quarters_of(
                {s.point_id for s in supplies if s.direction == direction}, month, direction
            )
            for direction in Direction.values
        }
        self.earlier_totals = metering.complete_totals(points, before=month)
        self.facts = FactBook(points)
        self.stays = Stays(points)
        self.rates = MonthRates(month)
        self.add_on_rates = list(AddOnRate.standing())
        self.variable_prices = list(VariablePrice.standing().filter(overlapping(month.days)))
        self._spot: dict[str, SpotMonth] = {}

    def spot(self, area: str) -> SpotMonth:
        if area not in self._spot:
            self._spot[area] = spot_month(area, self.month)
        return self._spot[area]

    def add_on(self, kind: str, days: Days, usages: list[Usage]) -> Decimal | None:
        """An add-on's price, or None before its first one. Raises `Held` for a later gap."""
        begun = [r for r in self.add_on_rates if r.kind == kind and r.start_date <= days.start]
        rate = covering(begun, days.start)
        if begun and rate is None:
            raise Held(
                _("The price of “%(kind)s” is missing for %(day)s. Enter it under add-on prices."),
                kind=AddOnRate.Kind(kind).label,
                day=days.start,
            )
        if rate:
            usages.append(usage(rate, min(days.stop, rate.days.stop)))
        return rate.value if rate else None

    def variable(
        self, area: str, days: Days, usages: list[Usage]
    ) -> tuple[Decimal, Decimal | None]:
        """The variable price and any cap, in øre/kWh. Raises `Held` if there is no price."""
        own = [p for p in self.variable_prices if p.area == area and p.covers(days.start)]
        found = {price.is_cap: price.price_ore for price in own}
        if False not in found:
            raise Held(
                _("The variable price in %(area)s is missing for %(day)s. Announce one."),
                area=area,
                day=days.start,
            )
        usages += [usage(price, days.stop) for price in own]
        return found[False], found.get(True)
