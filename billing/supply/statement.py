"""One site's lines for one month."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Any

from django.utils.translation import gettext_lazy as _

from billing.metering.queries import require_values
from billing.supply.models import AddOn, ProductPeriod, Supply
from billing.supply.month_book import MonthBook
from tariffs.core.models import edges
from tariffs.core.operations import Usage
from tariffs.errors import Held
from tariffs.market.queries import require_prices
from tariffs.money import Line, monthly_line
from tariffs.periods import Days
from tariffs.supply.models import AddOnRate, Portfolio
from tariffs.supply.parts import Amount, Intervals, from_ore, per_quarter, quarters_of
from tariffs.supply.products import LINE_NAMES, PRICING, Product, Terms

Kind = AddOnRate.Kind
NAMES = LINE_NAMES | dict(Kind.choices)
# Their price is weighted over the month, so they are one line whatever else changes in it.
WEIGHTED = ("spot", "over_consumption", "under_consumption", "export", "hedge", "cap_credit")
MARKET_COSTS = (Kind.IMBALANCE, Kind.CREDIT_COST, Kind.EXCHANGE_FEES)


class Statement:
    def __init__(
        self, book: MonthBook, supply: Supply, area: str, vat: Decimal, usages: list[Usage]
    ) -> None:
        self.book, self.supply, self.area, self.vat, self.usages = book, supply, area, vat, usages
        self.month = book.month
        self.metered = book.quarters[supply.direction][supply.point_id]
        self._amounts: dict[tuple[str, object], Amount] = {}
        self._parts: dict[tuple[str, object], list[Any]] = defaultdict(list)
        self._monthly: dict[tuple[str, Decimal], int] = defaultdict(int)

    def add_supply(self, days: Days) -> None:
        require_values(self.metered.hours, self.month, days)
        products = list(self.supply.products.all())
        for period_days in days.split(edges(products)):
            period = self.supply.product_on(period_days.start)
            if period.product != Product.VARIABLE:
                require_prices(self.book.spot(self.area), self.month, period_days)
            # A cap goes by the whole period's weighted price. The rest may be cut anywhere.
            whole = period.product not in (Product.VARIABLE, Product.PROSUMER)
            parts = period_days.split(self._turns())
            for part in [period_days] if whole else parts:
                self._add_product(period, part)
            for part in parts:
                self._add_prices(period, part)

    def add_tail(self, days: Days) -> None:
        """A physical fixed price that was left, settled as its difference to spot."""
        period = self.supply.product_on(days.start)
        require_prices(self.book.spot(self.area), self.month, days)
        self._add("hedge", self.intervals(period, days).hedged_at(from_ore(period.fixed_price_ore)))

    def add_management_fee(self, portfolio: Portfolio, fee_ore: Decimal, days: Days) -> None:
        for part in days.split(edges(self.supply.products.all())):
            period = self.supply.product_on(part.start)
            if period.portfolio_id == portfolio.pk and fee_ore:
                quarters = self.intervals(period, part)
                kwh = quarters.agreed_kwh if period.has_volume else quarters.metered_kwh
                self._add("management_fee", Amount.at(kwh, from_ore(fee_ore)))

    def intervals(self, period: ProductPeriod, days: Days) -> Intervals:
        span = quarters_of(self.month, days)
        agreed = per_quarter(period.annual_volume_kwh or 0, period.shares, self.month)
        return Intervals(self.metered.use[span], self.book.spot(self.area).quarters[span], agreed)

    def lines(self) -> list[Line]:
        lines = [
            amount.line(
                key[0],
                NAMES[key[0]],
                self.vat,
                {"parts": self._parts[key]} if self._parts[key] else None,
            )
            for key, amount in self._amounts.items()
        ]
        return lines + [
            monthly_line(
                code=code,
                text=str(NAMES[code]),
                yearly_price=price * 12,
                days=day_count,
                days_in_month=self.month.days.length,
                vat_percent=self.vat,
            )
            for (code, price), day_count in self._monthly.items()
        ]

    def _turns(self) -> set[date]:
        book, supply = self.book, self.supply
        dated = [*book.add_on_rates, *book.variable_prices, *supply.add_ons.all()]
        return edges(dated) | {price.start_date for price in supply.prices.all()}

    def _add(self, code: str, amount: Amount, part: list[Any] | None = None) -> None:
        key = code, None if code in WEIGHTED else amount.price
        self._amounts[key] = self._amounts[key] + amount if key in self._amounts else amount
        if part:
            self._parts[key].append(part)

    def _add_product(self, period: ProductPeriod, days: Days) -> None:
        price, cap = period.fixed_price_ore, period.cap_ore
        if period.product == Product.VARIABLE:
            price, cap = self.book.variable(self.area, days, self.usages)
        terms = Terms(
            markup=from_ore(self._price(days).markup_ore),
            price=from_ore(price),
            cap=None if cap is None else from_ore(cap),
            premium=from_ore(period.premium_ore),
            positions=tuple(
                (Fraction(hedge.kwh, 4 * self.month.hours), from_ore(hedge.price_ore))
                for hedge in self.supply.hedges.all()
                if hedge.month == self.month.start
            ),
        )
        quarters, span = self.intervals(period, days), quarters_of(self.month, days)
        for code, amount in PRICING[period.product](quarters, terms).items():
            self._add(
                code, amount, [span.start, span.stop, str(quarters.agreed), str(terms.markup)]
            )

    def _price(self, days: Days) -> Any:
        price = self.supply.price_on(days.start)
        if price is None:
            raise Held(
                _("The site has no markup and monthly fee on %(day)s. Enter them."), day=days.start
            )
        return price

    def _add_prices(self, period: ProductPeriod, days: Days) -> None:
        price, span = self._price(days), quarters_of(self.month, days)
        chosen = {add_on.kind for add_on in self.supply.add_ons.all() if add_on.covers(days.start)}
        per_kwh = {} if period.product == Product.PROSUMER else {"markup": price.markup_ore}
        for kind in self._per_kwh_add_ons(period.product, chosen):
            per_kwh[kind] = self.book.add_on(kind, days, self.usages)
        kwh = self.intervals(period, days).metered_kwh
        for code, ore in per_kwh.items():
            if ore is not None and (ore or code == "markup"):
                self._add(
                    str(code), Amount.at(kwh, from_ore(ore)), [span.start, span.stop, "0", "0"]
                )
        self._monthly["monthly_fee", price.monthly_fee] += days.length
        if Kind.LIVE_READINGS in chosen and (
            fee := self.book.add_on(Kind.LIVE_READINGS, days, self.usages)
        ):
            self._monthly[Kind.LIVE_READINGS.value, fee] += days.length
        # Any day of it is billed as the whole month, once.
        billed = any(code == Kind.EXTENDED_REPORT for code, _fee in self._monthly)
        if Kind.EXTENDED_REPORT in chosen and not billed:
            fee = self.book.add_on(Kind.EXTENDED_REPORT, days, self.usages)
            self._monthly[Kind.EXTENDED_REPORT.value, fee or Decimal(0)] = self.month.days.length

    @staticmethod
    def _per_kwh_add_ons(product: str, chosen: set[str]) -> Iterator[str]:
        if product == Product.PROSUMER:
            return
        if product != Product.VARIABLE:
            yield from MARKET_COSTS
        if product == Product.PHYSICAL_FIXED:
            yield Kind.CERTIFICATES
        if AddOn.Kind.NO_GUARANTEES not in chosen:
            yield Kind.GUARANTEES
