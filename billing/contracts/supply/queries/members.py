"""A portfolio's sites over time, and the positions that leaving sites have taken with them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from django.db.models import Q, QuerySet

from billing.contracts.supply.models import LeftProduct, ProductPeriod, Supply
from billing.contracts.supply.queries import hedge_days
from billing.contracts.supply.queries.estimates import Estimates
from billing.contracts.supply.queries.hedge_days import DaysLeft, ProductDays
from billing.contracts.supply.queries.loading import with_related
from tariffs.money import QUANTITY_STEP, rounded
from tariffs.periods import DAY, Days, Month
from tariffs.supply.models import Portfolio
from tariffs.supply.parts import to_decimal, volume_in
from tariffs.supply.portfolios import TradedPosition


class OpenPosition(NamedTuple):
    """A hedge that has not gone to delivery, within one month."""

    days: Days
    area: str
    kwh: Fraction
    # In kr/kWh.
    price: Fraction


def ever_in(portfolios: object) -> QuerySet[Supply]:
    """The supplies that have had a share in any of these portfolios."""
    running = ProductPeriod.objects.filter(portfolio__in=portfolios).values("supply")
    changed = LeftProduct.objects.filter(portfolio__in=portfolios).values("exit__supply")
    # A share that stands by power terms § 4.4 goes on to whoever takes the site over.
    left_sites = changed.values("exit__supply__point")
    took_over = Q(continues__isnull=False, point__in=left_sites)
    return Supply.objects.filter(Q(pk__in=running) | Q(pk__in=changed) | took_over)


class Members:
    """One portfolio's sites. Each owns its part of the positions (power terms § 10)."""

    def __init__(self, portfolio: Portfolio) -> None:
        self.portfolio = portfolio
        self.supplies = {s.pk: s for s in with_related(ever_in([portfolio.pk])).order_by("pk")}
        self.estimates = Estimates({supply.point_id for supply in self.supplies.values()})
        self._spans = {
            key: [
                s for s in hedge_days.hedged_spans(supply) if s.agreed.portfolio_id == portfolio.pk
            ]
            for key, supply in self.supplies.items()
        }
        departures = [
            (supply, part)
            for supply in self.supplies.values()
            for part in hedge_days.left_by(supply)
            if part.agreed.portfolio_id == portfolio.pk and part.open
        ]
        self._departures = sorted(departures, key=lambda pair: pair[1].exit.pk)
        self._taken: dict[Month, list[tuple[DaysLeft, OpenPosition]]] = {}

    @cached_property
    def trades(self) -> list[tuple[date, TradedPosition]]:
        """The portfolio's trades, each with the day on which it was made."""
        return [(trade.trade_date, trade.position) for trade in self.portfolio.trades.all()]

    def during(self, days: Days) -> dict[int, list[ProductDays]]:
        """By supply key, the days on which the site shares the portfolio's result."""
        found = {key: hedge_days.within(spans, days) for key, spans in self._spans.items()}
        return {key: spans for key, spans in found.items() if spans}

    def expected_kwh(self, supply: Supply, spans: Sequence[ProductDays], *, on: date) -> Fraction:
        """A site's kWh in the spans, by agreed volume or expected use (power terms § 9.4)."""
        kwh = Fraction(0)
        for agreed, days in spans:
            yearly = agreed.annual_volume_kwh or self.estimates.yearly_kwh(
                supply, on=max(on, supply.start_date), known_by=on + DAY
            )
            kwh += volume_in(yearly, agreed.shares or self.portfolio.shares, days)
        return kwh

    def positions_in(self, month: Month) -> list[TradedPosition]:
        """The trades for delivery in a month, less what leaving sites have taken."""
        traded = [position for _day, position in self.trades if position.days.clip(*month.days)]
        return traded + [_removal(taken) for _part, taken in self._taken_in(month)]

    def taken_with(self, part: DaysLeft) -> Iterator[OpenPosition]:
        """A leaving site's share of the trades that were made before it left (power terms § 10)."""
        horizon = max((position.days.stop for _day, position in self.trades), default=date.min)
        days = part.open.clip(part.open.start, horizon) if part.open else None
        for month in days.months() if days else ():
            for other, taken in self._taken_in(month):
                if (other.exit.pk, other.days) == (part.exit.pk, part.days):
                    yield taken

    def _taken_in(self, month: Month) -> list[tuple[DaysLeft, OpenPosition]]:
        """What leaving sites took of a month. Each takes from what earlier ones have left."""
        if month not in self._taken:
            taken: list[tuple[DaysLeft, OpenPosition]] = []
            for supply, part in self._departures:
                if days := (part.open.clip(*month.days) if part.open else None):
                    made = [p for day, p in self.trades if day <= part.exit.registered_date]
                    made += [_removal(earlier) for _part, earlier in taken]
                    taken += [(part, each) for each in self._share_of(supply, part, days, made)]
            self._taken[month] = taken
        return self._taken[month]

    def _share_of(
        self, supply: Supply, part: DaysLeft, days: Days, positions: list[TradedPosition]
    ) -> Iterator[OpenPosition]:
        """The leaving site's part of the positions, by its share of the expected use."""
        positions = [position for position in positions if position.days.clip(*days)]
        if not positions:
            return
        on = min(part.exit.registered_date, part.exit.stop_date - DAY)
        own = self.expected_kwh(supply, [ProductDays(part.agreed, days)], on=on)
        whole = sum(
            self.expected_kwh(self.supplies[key], spans, on=on)
            for key, spans in self._holders(part, days).items()
        )
        # Purchases and sales are kept apart, so that a closed position keeps its result.
        for area, buys in sorted({(p.area, p.mwh > 0) for p in positions}) if own else ():
            same = [p for p in positions if (p.area, p.mwh > 0) == (area, buys)]
            if kwh := sum((p.kwh_in(days) for p in same), Fraction(0)):
                price = sum((p.kwh_in(days) * p.price for p in same), Fraction(0)) / kwh
                yield OpenPosition(days, area, kwh * own / whole, price)

    def _holders(self, part: DaysLeft, days: Days) -> dict[int, list[ProductDays]]:
        """Who owned these days' positions when an exit was registered, its own site included."""
        holders: dict[int, list[ProductDays]] = defaultdict(list, self.during(days))
        for supply, other in self._departures:
            if other.exit.pk >= part.exit.pk and other.open:
                holders[supply.pk] += hedge_days.within(
                    [ProductDays(other.agreed, other.open)], days
                )
        joined_by = max(part.exit.registered_date, part.days.start)
        return {
            key: spans
            for key, spans in holders.items()
            if self._joined[self.supplies[key].point_id] <= joined_by
        }

    @cached_property
    def _joined(self) -> dict[int, date]:
        """The day on which each metering point joined. A transfer does not count as joining."""
        spans = [(self.supplies[key], s.days) for key, own in self._spans.items() for s in own]
        spans += [(supply, part.days) for supply, part in self._departures]
        joined: dict[int, date] = defaultdict(lambda: date.max)
        for supply, days in spans:
            joined[supply.point_id] = min(joined[supply.point_id], days.start)
        return joined


class Portfolios:
    """Each portfolio's members, read when first asked for."""

    def __init__(self) -> None:
        self._members: dict[int, Members] = {}

    def __getitem__(self, portfolio: Portfolio) -> Members:
        if portfolio.pk not in self._members:
            self._members[portfolio.pk] = Members(portfolio)
        return self._members[portfolio.pk]


def _removal(taken: OpenPosition) -> TradedPosition:
    """The opposite trade, which takes a leaving site's position out of the portfolio."""
    mwh, price = to_decimal(taken.kwh / 1000), to_decimal(taken.price * 1000)
    return TradedPosition(
        taken.days, -rounded(mwh, QUANTITY_STEP), rounded(price, QUANTITY_STEP), taken.area
    )
