"""Keeping a portfolio's record of trades. The product does not trade."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from fractions import Fraction

from django.db import transaction
from django.utils.translation import gettext as _

from billing.contracts.supply.models import KIND
from billing.contracts.supply.queries.members import Members
from billing.invoicing.models import Invoice
from tariffs import formats
from tariffs.errors import Held, Refused
from tariffs.market.models import SYSTEM_PRICE
from tariffs.money import QUANTITY_STEP, rounded
from tariffs.periods import Days, Month
from tariffs.supply.models import ClosingPrice, Portfolio, Trade
from tariffs.supply.parts import to_decimal
from tariffs.supply.portfolios import trading_days_for

HORIZON_YEARS = 2
TOLERANCE = Fraction(1, 5)
OPTIMAL_WORST_ORE = 10


def year_of(year: int) -> Days:
    return Days(date(year, 1, 1), date(year + 1, 1, 1))


def check_trade(trade: Trade) -> None:
    """Raise `Refused` if delivery lies beyond the hedging horizon (power terms § 9.4)."""
    if trade.days.last.year > trade.trade_date.year + HORIZON_YEARS:
        raise Refused(_("Delivery can be at most two calendar years after the year of the trade."))


def _target_kwh(members: Members, year: int, today: date) -> Fraction:
    """The volume to hedge for a year. A site whose use cannot be estimated is left out."""
    whole = Fraction(0)
    for key, spans in members.during(year_of(year)).items():
        with suppress(Held):
            whole += members.expected_kwh(members.supplies[key], spans, on=today)
    return whole * Fraction(members.portfolio.target_percent) / 100


@transaction.atomic
def record_index_slices(today: date) -> int:
    """Record each index portfolio's daily purchases, and return how many (power terms § 9.4.1).

    Each trading day that has a closing price for the year's system price gets an equal slice.
    """
    made = []
    for portfolio in Portfolio.objects.exclude(buys_from=None):
        known = set(portfolio.trades.values_list("reference", flat=True))
        members = Members(portfolio)
        for year in range(today.year + 1, today.year + HORIZON_YEARS + 1):
            days, delivery = trading_days_for(year), year_of(year)
            mwh = rounded(
                to_decimal(_target_kwh(members, year, today) / len(days) / 1000), QUANTITY_STEP
            )
            closes = ClosingPrice.objects.filter(
                area=SYSTEM_PRICE,
                start_date=delivery.start,
                stop_date=delivery.stop,
                date__in=days,
                date__gte=portfolio.buys_from or today,
            )
            made += [
                Trade(
                    portfolio=portfolio,
                    reference=reference,
                    trade_date=close.date,
                    start_date=delivery.start,
                    stop_date=delivery.stop,
                    area=SYSTEM_PRICE,
                    mwh=mwh,
                    nok_per_mwh=close.nok_per_mwh,
                )
                for close in closes
                if mwh and (reference := f"index {year} {close.date}") not in known
            ]
    return len(Trade.objects.bulk_create(made, ignore_conflicts=True))


def warnings(portfolio: Portfolio, today: date) -> Iterator[str]:
    """What staff should know of a portfolio.

    Optimal has lost more than 10 øre/kWh (power terms § 9.4.2.1), or an index portfolio is more
    than 20 % off its target (§ 9.4.1).
    """
    last = portfolio.settlements.order_by("month").last()
    if (
        portfolio.kind == Portfolio.Kind.OPTIMAL
        and last
        and last.cost * 100_000 > OPTIMAL_WORST_ORE * last.wh
    ):
        text = _("%(portfolio)s lost more than 10 øre/kWh in %(month)s.")
        yield text % {"portfolio": portfolio, "month": formats.month_name(Month.of(last.month))}
    if not portfolio.is_index:
        return
    members = Members(portfolio)
    for year in range(today.year, today.year + HORIZON_YEARS + 1):
        days = trading_days_for(year)
        target = _target_kwh(members, year, today) * sum(day < today for day in days) / len(days)
        try:
            held = [
                p.kwh_in(m.days) for m in year_of(year).months() for p in members.positions_in(m)
            ]
        except Held as missing:
            yield str(missing)
            return
        hedged = sum(held, Fraction(0))
        if abs(hedged - target) > target * TOLERANCE:
            text = _(
                "%(portfolio)s has hedged %(hedged)s MWh for %(year)s. The target is %(target)s."
            )
            mwh = {
                k: formats.number(to_decimal(v / 1000), 1)
                for k, v in {"hedged": hedged, "target": target}.items()
            }
            yield text % (mwh | {"portfolio": portfolio, "year": year})


def all_warnings(today: date) -> Iterator[str]:
    """Every portfolio's warnings, and each site that feeds in too much (power terms § 9.1.3)."""
    for portfolio in Portfolio.objects.all():
        yield from warnings(portfolio, today)
    recent = Invoice.objects.filter(contract_kind=KIND, month__gte=Month.of(today).plus(-2).start)
    for meter_id in (
        recent.filter(details__over_limit=True).values_list("meter_id", flat=True).distinct()
    ):
        yield _("%(meter)s has fed in more than 100 kW.") % {"meter": meter_id}
