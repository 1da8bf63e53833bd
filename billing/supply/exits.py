"""What it costs a site to leave its contract or its product, and settling that."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple, cast

from django.db import transaction
from django.db.models import F, Max
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from billing.invoicing import charges
from billing.invoicing.models import Charge, Claim
from billing.metering.models import Direction
from billing.metering.queries import complete_totals
from billing.supply.charges import KIND
from billing.supply.models import Exit, ProductPeriod, Supply
from billing.supply.trading import expected_kwh
from tariffs import formats
from tariffs.core.database import lock_billing
from tariffs.core.models import overlapping
from tariffs.errors import Refused
from tariffs.money import QUANTITY_STEP, ZERO, rounded
from tariffs.periods import DAY, Days, Month
from tariffs.supply.models import ClosingPrice, Portfolio, Trade
from tariffs.supply.parts import from_ore, to_decimal, volume_in
from tariffs.supply.portfolios import working_day_before
from tariffs.supply.products import Product

NAMES = {
    "exit_fee": _("Fee for settling the site"),
    "exit_binding": _("The rest of the binding period"),
    "exit_hedge": _("Open hedges, at market value"),
    "exit_fixed_price": _("The rest of the fixed-price volume"),
    "exit_premium": _("The rest of the cap's premium"),
}


class Open(NamedTuple):
    """A hedge that has not gone to delivery."""

    month: Month
    area: str
    kwh: Fraction
    price: Fraction
    portfolio_id: int | None = None


@dataclass(frozen=True)
class Leaving:
    stop_date: date
    registered: date
    # False when only the product is left, and the supply goes on.
    ends_supply: bool = True
    # The supplier has caused it, so its own fees fall away.
    waives_fees: bool = False
    settle_monthly: bool = False

    @property
    def valued_date(self) -> date:
        later_change = not self.ends_supply and self.stop_date > self.registered
        return working_day_before(self.stop_date if later_change else self.registered)


@dataclass
class Cost:
    # Without VAT. None where no market price is known yet.
    lines: dict[str, Decimal | None] = field(default_factory=dict)
    estimates: set[str] = field(default_factory=set)
    positions: list[Open] = field(default_factory=list)
    settled_until: date | None = None

    def add(self, code: str, amount: Fraction) -> None:
        self.lines[code] = (self.lines.get(code) or ZERO) + rounded(to_decimal(amount))

    @property
    def total(self) -> Decimal:
        return sum((amount or ZERO for amount in self.lines.values()), ZERO)

    def rows(self) -> list[tuple[str, str]]:
        return [
            (
                gettext("%(label)s (estimate)") % {"label": NAMES[code]}
                if code in self.estimates
                else str(NAMES[code]),
                gettext("not known yet") if amount is None else formats.kroner(amount),
            )
            for code, amount in self.lines.items()
        ]


def cost_of(supply: Supply, leaving: Leaving) -> Cost:
    cost, contract = Cost(), supply.contract
    free_from = contract.binding_end(leaving.registered) if leaving.ends_supply else None
    bound = (
        None
        if leaving.waives_fees or not free_from
        else supply.within(Days(leaving.stop_date, free_from))
    )
    if supply.direction == Direction.PRODUCTION:
        return cost
    if bound:
        cost.add(
            "exit_binding", from_ore(contract.exit_ore) * yearly_kwh(supply) * bound.length / 365
        )
    # What is billed of a hedge stays billed, however far back the end is dated.
    last_billed = Claim.standing(KIND).filter(contract_id=supply.pk).aggregate(m=Max("month"))["m"]
    unbilled_from = max(leaving.stop_date, Month.of(last_billed).stop if last_billed else date.min)
    for period in supply.products.all():
        if left := period.within(Days(leaving.stop_date, date.max)):
            _add_volume(cost, period, left, leaving)
            if undelivered := left.clip(unbilled_from, None):
                cost.positions += _open_positions(period, undelivered)
    if cost.positions:
        values, exact = market_values(cost.positions, leaving.valued_date)
        cost.lines["exit_hedge"] = None if values is None else sum(values.values(), ZERO)
        cost.estimates |= set() if exact else {"exit_hedge"}
    if (bound or cost.positions) and not leaving.waives_fees:
        cost.lines = {"exit_fee": contract.exit_fee, **cost.lines}
    return cost


def yearly_kwh(supply: Supply) -> int:
    """As the grid company expects it, or else as the last whole months point to."""
    site = (
        supply.point.grid_contracts.filter(customer=supply.customer).order_by("start_date").last()
    )
    if known := supply.annual_kwh or (site and site.annual_kwh):
        return int(known)
    totals = complete_totals([supply.point_id], before=Month(9999, 1)).get(supply.point_id, {})
    latest = [totals[month] for month in sorted(totals)[-12:]]
    if not latest:
        raise Refused(gettext("The site's expected yearly use is not known. Contact us."))
    return sum(latest) * 12 // len(latest) // 1000


def _add_volume(cost: Cost, period: ProductPeriod, left: Days, leaving: Leaving) -> None:
    # A product with no agreed end has no remaining volume.
    if period.stop_date is None or not period.annual_volume_kwh:
        return
    kwh = volume_in(period.annual_volume_kwh, period.shares, left)
    if period.product == Product.CAPPED_SPOT and not leaving.waives_fees:
        cost.add("exit_premium", kwh * from_ore(period.premium_ore))
    elif period.product == Product.PHYSICAL_FIXED and not leaving.ends_supply:
        raise Refused(gettext("A physical fixed price cannot be changed before it runs out."))
    elif (
        period.product == Product.PHYSICAL_FIXED
        and leaving.settle_monthly
        and left.start == leaving.stop_date
    ):
        values, _exact = market_values(list(_fixed_positions(period, left)), leaving.valued_date)
        cost.lines["exit_fixed_price"] = None if values is None else sum(values.values(), ZERO)
        cost.estimates.add("exit_fixed_price")
        cost.settled_until = period.stop_date
    elif period.product == Product.PHYSICAL_FIXED:
        cost.add("exit_fixed_price", kwh * from_ore(period.fixed_price_ore))


def _fixed_positions(period: ProductPeriod, days: Days) -> Iterator[Open]:
    for month in days.months():
        kwh = volume_in(
            period.annual_volume_kwh or 0, period.shares, month.days.clip(*days) or days
        )
        yield Open(month, period.supply.point.price_area, kwh, from_ore(period.fixed_price_ore))


def _open_positions(period: ProductPeriod, days: Days) -> Iterator[Open]:
    supply = period.supply
    if period.product == Product.FINANCIAL_FIXED and period.stop_date:
        yield from _fixed_positions(period, days)
    for hedge in supply.hedges.all() if period.product == Product.ADVISORY else ():
        month = Month.of(hedge.month)
        if part := month.days.clip(*days):
            hours = month.hours_of(part)
            kwh = Fraction(hedge.kwh * (hours.stop - hours.start), month.hours)
            yield Open(month, supply.point.price_area, kwh, from_ore(hedge.price_ore))
    if period.portfolio:
        yield from _portfolio_positions(period, days)


def _portfolio_positions(period: ProductPeriod, days: Days) -> Iterator[Open]:
    """The site's part of each month's trades, by expected volume, netted per area."""
    portfolio = cast(Portfolio, period.portfolio)
    positions = [trade.position for trade in portfolio.trades.filter(overlapping(days))]
    horizon = days.clip(days.start, max((p.days.stop for p in positions), default=days.start))
    for month in horizon.months() if horizon else ():
        part = month.days.clip(*days) or days
        expected = expected_kwh(portfolio, part)
        if not expected.get(period.supply_id):
            continue
        share = expected[period.supply_id] / sum(expected.values())
        # Purchases and sales are kept apart, so that a closed position keeps its result.
        for area, buys in sorted({(p.area, p.mwh > 0) for p in positions}):
            same = [p for p in positions if (p.area, p.mwh > 0) == (area, buys)]
            if kwh := sum((p.kwh_in(part) for p in same), Fraction(0)):
                price = sum((p.kwh_in(part) * p.price for p in same), Fraction(0)) / kwh
                yield Open(month, area, kwh * share, price, portfolio.pk)


def market_values(positions: list[Open], on: date) -> tuple[dict[Month, Decimal] | None, bool]:
    """What each month's positions cost the customer, and whether that day's own prices gave it.

    A month takes the price of the shortest contract that delivers it. A rise is a gain.
    """
    closes = ClosingPrice.objects.filter(date__lte=on, area__in={p.area for p in positions})
    values: dict[Month, Fraction] = {}
    exact = True
    for position in positions:
        month = position.month
        found = closes.filter(
            area=position.area, start_date__lte=month.start, stop_date__gte=month.stop
        )
        close = found.order_by("-date", F("stop_date") - F("start_date")).first()
        if close is None:
            return None, False
        exact &= close.date == on
        loss = (position.price - Fraction(close.nok_per_mwh) / 1000) * position.kwh
        values[month] = values.get(month, Fraction(0)) + loss
    return {month: rounded(to_decimal(value)) for month, value in values.items()}, exact


def charge(supply: Supply, leaving: Leaving, cost: Cost) -> None:
    """Charge what is certain now, and the hedges when their closing prices are loaded."""
    last_day = leaving.stop_date - DAY
    for code, amount in cost.lines.items():
        if amount and code != "exit_hedge" and code not in cost.estimates:
            charges.add_charge(
                KIND, supply, code=code, text=NAMES[code], amount=amount, on=last_day
            )
    if not cost.positions:
        return
    stored = [[str(p.month), p.area, str(p.kwh), str(p.price)] for p in cost.positions]
    left = Exit.objects.create(
        supply=supply,
        stop_date=leaving.stop_date,
        valued_date=leaving.valued_date,
        positions=stored,
    )
    Trade.objects.bulk_create(
        Trade(
            portfolio_id=position.portfolio_id,
            reference=f"exit {left.pk} {index}",
            trade_date=leaving.registered,
            start_date=max(position.month.start, leaving.stop_date),
            stop_date=position.month.stop,
            area=position.area,
            mwh=-rounded(to_decimal(position.kwh / 1000), QUANTITY_STEP),
            nok_per_mwh=rounded(to_decimal(position.price * 1000), QUANTITY_STEP),
            is_transfer=True,
        )
        for index, position in enumerate(cost.positions)
        if position.portfolio_id
    )
    value_waiting()


@transaction.atomic
def value_waiting() -> None:
    """A loss is charged at once. A gain is paid as the positions mature."""
    for left in Exit.objects.filter(settled=False).select_for_update(of=("self",)):
        positions = [
            Open(Month.parse(m), area, Fraction(kwh), Fraction(p))
            for m, area, kwh, p in left.positions
        ]
        values, exact = market_values(positions, left.valued_date)
        if values is None or not exact:
            continue
        total = sum(values.values(), ZERO)
        dated = (
            {left.stop_date - DAY: total}
            if total >= 0
            else {m.days.last: v for m, v in values.items()}
        )
        for on, amount in dated.items():
            if amount:
                left.charges.add(_hedge_charge(left.supply, amount, on))
        left.settled = True
        left.save()


@transaction.atomic
def pay_at_once(left: Exit, *, on: date) -> None:
    lock_billing()
    waiting = list(left.charges.filter(invoice=None, withdrawn=False))
    for each in waiting:
        charges.withdraw(each)
    if total := sum((each.amount for each in waiting), ZERO):
        left.charges.add(_hedge_charge(left.supply, total, min(on, left.stop_date - DAY)))


def _hedge_charge(supply: Supply, amount: Decimal, on: date) -> Charge:
    return charges.add_charge(
        KIND, supply, code="exit_hedge", text=NAMES["exit_hedge"], amount=amount, on=on
    )
