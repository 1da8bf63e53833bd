"""Sharing each portfolio's monthly result between its sites, once."""

from contextlib import suppress
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from billing.metering import queries as metering
from billing.supply.models import ProductPeriod, Settlement, Share
from billing.supply.statement import NAMES, Statement
from tariffs.core.database import lock_named
from tariffs.core.models import overlapping
from tariffs.errors import Held
from tariffs.market.queries import require_prices, spot_month
from tariffs.money import ZERO, Line, rounded
from tariffs.periods import Days, Month
from tariffs.supply import portfolios
from tariffs.supply.models import Portfolio
from tariffs.supply.parts import volume_in


class Result(NamedTuple):
    settlement: Settlement
    shares: dict[int, Share]


def members(portfolio: Portfolio, days: Days) -> list[tuple[ProductPeriod, Days]]:
    periods = ProductPeriod.objects.filter(overlapping(days), portfolio=portfolio)
    found = []
    for period in periods.select_related("supply__point", "profile").order_by("supply", "pk"):
        own = period.supply.within(period.within(days) or days)
        found += [(period, own)] if own else []
    return found


def work_out(portfolio: Portfolio, month: Month, on: date) -> Result:
    positions = [t.position for t in portfolio.trades.filter(overlapping(month.days))]
    spot = {area: spot_month(area, month) for area in {position.area for position in positions}}
    for position in positions:
        require_prices(spot[position.area], month, position.days.clip(*month.days) or month.days)
    cost = portfolios.cost_of_hedging(month, positions, {a: s.quarters for a, s in spot.items()})
    traded = portfolio.trades.filter(
        trade_date__range=(month.start, month.days.last), is_transfer=False
    )
    trade_fee = rounded(sum((abs(trade.mwh) for trade in traded), ZERO) * portfolio.trade_fee)
    weights = _weights(portfolio, month, on)
    amounts = (cost, portfolios.success_fee(cost, portfolio.success_percent), trade_fee)
    columns = [portfolios.shares_of(amount, list(weights.values())) for amount in amounts]
    settlement = Settlement(
        portfolio=portfolio,
        month=month.start,
        cost=cost,
        wh=sum(weights.values()),
        fee_ore=portfolio.fee_ore,
    )
    shares = {
        key: Share(supply_id=key, wh=wh, hedge=hedge, success_fee=success, trade_fee=trades)
        for (key, wh), hedge, success, trades in zip(weights.items(), *columns, strict=True)
    }
    return Result(settlement, shares)


def _weights(portfolio: Portfolio, month: Month, on: date) -> dict[int, int]:
    found = members(portfolio, month.days)
    metered = metering.month_of({period.supply.point_id for period, _days in found}, month)
    weights: dict[int, int] = {}
    for period, days in found:
        supply, span = period.supply, month.hours_of(days)
        hours = metered[supply.point_id].hours
        if portfolio.kind == Portfolio.Kind.BALANSERT:
            wh = round(volume_in(period.annual_volume_kwh or 0, period.shares, days) * 1000)
        elif hours.known[span].all():
            wh = int(hours.wh[span].sum())
        elif on >= portfolios.fifth_working_day(month.plus(1)) and supply.annual_kwh:
            wh = round(volume_in(supply.annual_kwh, portfolio.shares, days) * 1000)
        else:
            raise Held(
                _(
                    "The portfolio waits for the meter values of %(meter)s. From the fifth "
                    "working day, its expected yearly use stands in if that is entered."
                ),
                meter=supply.point.meter_id,
            )
        weights[supply.pk] = weights.get(supply.pk, 0) + wh
    return weights


def _unsettled(month: Month) -> QuerySet[Portfolio]:
    in_use = ProductPeriod.objects.filter(overlapping(month.days)).values("portfolio")
    return Portfolio.objects.filter(pk__in=in_use).exclude(settlements__month=month.start)


def settle(month: Month, on: date) -> None:
    """One that cannot be settled yet holds its sites when they are priced."""
    if on < month.days.last or not _unsettled(month).exists():
        return
    lock_named("portfolios")
    for portfolio in _unsettled(month):
        with suppress(Held):
            settlement, shares = (
                work_out(portfolio, month, on) if members(portfolio, month.days) else (None, {})
            )
            if settlement:
                settlement.save()
                for share in shares.values():
                    share.settlement = settlement
                Share.objects.bulk_create(shares.values())


class Results:
    """The stored settlements of a month. A dry run works out those that are not stored."""

    def __init__(self, month: Month, on: date) -> None:
        self.month, self.on = month, on
        self._found: dict[int, Result | Held] = {}

    def add_shares(self, statement: Statement, days: Days) -> list[Line]:
        supply, lines = statement.supply, []
        own = {p.portfolio for p in supply.products.all() if p.portfolio and p.within(days)}
        for portfolio in sorted(own, key=lambda portfolio: portfolio.pk):
            settlement, shares = self._result(portfolio)
            statement.add_management_fee(portfolio, settlement.fee_ore, days)
            # A site that joined after the month was shared has no part in it.
            share = shares.get(supply.pk)
            for code in ("hedge", "success_fee", "trade_fee") if share else ():
                amount = getattr(share, code)
                if amount or code == "hedge":
                    text = f"{NAMES[code]}, {portfolio}"
                    lines.append(
                        Line(code, text, Decimal(1), "each", amount, amount, statement.vat)
                    )
        return lines

    def _result(self, portfolio: Portfolio) -> Result:
        if portfolio.pk not in self._found:
            stored = portfolio.settlements.filter(month=self.month.start).first()
            try:
                self._found[portfolio.pk] = (
                    Result(stored, {share.supply_id: share for share in stored.shares.all()})
                    if stored
                    else work_out(portfolio, self.month, self.on)
                )
            except Held as held:
                self._found[portfolio.pk] = held
        result = self._found[portfolio.pk]
        if isinstance(result, Held):
            raise result
        return result
