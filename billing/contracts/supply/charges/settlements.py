"""Sharing each portfolio's monthly result between its sites (power terms § 9.4).

The result follows the trades and spot prices as they stand. Only the use that it was first shared
by is stored, since corrected meter values must not move it (§ 2.2).
"""

from collections.abc import Collection, Sequence
from contextlib import suppress
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from billing.contracts.supply.models import LeftProduct, ProductPeriod, Settlement, Share, Supply
from billing.contracts.supply.queries.hedge_days import ProductDays
from billing.contracts.supply.queries.members import Members, Portfolios
from billing.records.metering import queries as metering
from billing.records.metering.series import Hours
from tariffs.core.locks import lock_named
from tariffs.core.models import overlapping
from tariffs.errors import Held
from tariffs.market.queries import require_prices, spot_month
from tariffs.money import ZERO, rounded
from tariffs.periods import Month
from tariffs.supply import portfolios
from tariffs.supply.models import Portfolio
from tariffs.supply.parts import volume_in

CODES = ("hedge", "success_fee", "trade_fee")


class PortfolioResult(NamedTuple):
    # Unsaved where the month has not been shared before.
    settlement: Settlement
    # By supply and line code.
    amounts: dict[int, dict[str, Decimal]]
    new_shares: list[Share]


def work_out(members: Members, month: Month, on: date) -> PortfolioResult:
    """Share a portfolio's result and fees for a month. Nothing is stored.

    Raises `Held` while a price or a site's use is missing.
    """
    portfolio = members.portfolio
    settlement = portfolio.settlements.filter(month=month.start).first() or Settlement(
        portfolio=portfolio,
        month=month.start,
        fee_ore=portfolio.fee_ore,
        success_percent=portfolio.success_percent,
        trade_fee=portfolio.trade_fee,
    )
    positions = members.positions_in(month)
    spot = {area: spot_month(area, month) for area in {position.area for position in positions}}
    for position in positions:
        require_prices(spot[position.area], month, position.days.clip(*month.days) or month.days)
    cost = portfolios.cost_of_hedging(month, positions, {a: s.quarters for a, s in spot.items()})
    traded = portfolio.trades.filter(
        trade_date__range=(month.start, month.days.last), is_transfer=False
    )
    trade_fee = rounded(sum((abs(trade.mwh) for trade in traded), ZERO) * settlement.trade_fee)
    weights = _Weights(members, settlement, month, on)
    totals = cost, portfolios.success_fee(cost, settlement.success_percent), trade_fee
    columns = [portfolios.shares_of(total, list(weights.wh.values())) for total in totals]
    settlement.cost, settlement.wh = cost, sum(weights.wh.values())
    amounts = {
        key: dict(zip(CODES, shares, strict=True))
        for key, *shares in zip(weights.wh, *columns, strict=True)
    }
    return PortfolioResult(settlement, amounts, weights.new_shares)


class _Weights:
    """Each member's Wh in the month: as stored, or else from the values, or else estimated."""

    def __init__(self, members: Members, settlement: Settlement, month: Month, on: date) -> None:
        self.members, self.month, self.on = members, month, on
        spans = members.during(month.days)
        stored = list(settlement.shares.select_related("supply")) if settlement.pk else []
        self.own_share = {share.supply_id: share for share in stored}
        # A site that was transferred back in time goes by what its predecessor was shared by.
        self.site_share = {share.supply.point_id: share for share in stored}
        newcomers = [members.supplies[key] for key in spans if key not in self.own_share]
        self.taken_over = {supply.continues_id for supply in newcomers}
        self.metered = metering.month_of({supply.point_id for supply in newcomers}, month)
        self.new_shares: list[Share] = []
        self.wh = {key: self._of(members.supplies[key], own) for key, own in spans.items()}

    def _of(self, supply: Supply, spans: Sequence[ProductDays]) -> int:
        if self.members.portfolio.kind == Portfolio.Kind.BALANSERT:
            return round(self.members.expected_kwh(supply, spans, on=self.on) * 1000)
        days = [[str(span.days.start), str(span.days.stop)] for span in spans]
        own = self.own_share.get(supply.pk)
        if own and (own.days == days or (own.days is None and supply.pk not in self.taken_over)):
            return own.wh
        earlier = own or self.site_share.get(supply.point_id)
        share = Share(supply=supply, days=days)
        share.annual_kwh = earlier.annual_kwh if earlier else None
        if not share.annual_kwh:
            hours, share.revision = self._values(supply, earlier)
            parts = [self.month.hours_of(span.days) for span in spans]
            if all(hours.known[part].all() for part in parts):
                share.wh = sum(int(hours.wh[part].sum()) for part in parts)
            else:
                share.revision, share.annual_kwh = None, self._estimate(supply)
        if share.annual_kwh:
            profile = self.members.portfolio.shares
            share.wh = round(
                sum(volume_in(share.annual_kwh, profile, s.days) for s in spans) * 1000
            )
        self.new_shares += [] if own else [share]
        return share.wh

    def _values(self, supply: Supply, earlier: Share | None) -> tuple[Hours, int]:
        point = supply.point_id
        if earlier and earlier.revision:
            stored = metering.at_revision(point, self.month, earlier.revision)
            return stored.hours(), earlier.revision
        return self.metered.get(point) or metering.month_of([point], self.month)[point]

    def _estimate(self, supply: Supply) -> int:
        """Expected yearly use, which stands in from the fifth working day (power terms § 2.2)."""
        if self.on >= portfolios.fifth_working_day(self.month.plus(1)):
            with suppress(Held):
                last = self.month.days.last
                return self.members.estimates.yearly_kwh(supply, on=last, known_by=last)
        raise Held(
            _(
                "The portfolio waits for the meter values of %(meter)s. From the fifth "
                "working day, its expected yearly use stands in if that is entered."
            ),
            meter=supply.point.meter_id,
        )


def settle(months: Collection[Month], on: date) -> None:
    """Store the use that these months are shared by. A month that lacks something is left."""
    known = Portfolios()
    for month in sorted(month for month in months if month.days.last <= on):
        during = overlapping(month.days)
        in_use = Q(pk__in=ProductPeriod.objects.filter(during).values("portfolio"))
        in_use |= Q(pk__in=LeftProduct.objects.filter(during).values("portfolio"))
        for portfolio in Portfolio.objects.filter(in_use):
            lock_named("portfolios")
            if known[portfolio].during(month.days):
                with suppress(Held):
                    _store(work_out(known[portfolio], month, on))


def _store(result: PortfolioResult) -> None:
    result.settlement.save()
    for share in result.new_shares:
        share.settlement = result.settlement
    Share.objects.bulk_create(result.new_shares)


class PortfolioResults:
    """Each portfolio's result for a month, worked out when it is first asked for."""

    def __init__(self, month: Month, on: date) -> None:
        self.month, self.on = month, on
        self._found: dict[int, PortfolioResult | Held] = {}

    def of(self, portfolio: Portfolio) -> PortfolioResult:
        if portfolio.pk not in self._found:
            try:
                self._found[portfolio.pk] = work_out(Members(portfolio), self.month, self.on)
            except Held as held:
                self._found[portfolio.pk] = held
        result = self._found[portfolio.pk]
        if isinstance(result, Held):
            raise result
        return result
