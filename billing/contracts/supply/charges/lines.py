"""One site's lines for those days of a month that have one price area and VAT rate."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from decimal import Decimal
from fractions import Fraction

from django.utils.translation import gettext_lazy as _

from billing.contracts.supply.charges import cap_weights
from billing.contracts.supply.charges.month_book import SupplyMonthBook
from billing.contracts.supply.models import AddOn, ProductPeriod, SitePrice, Supply
from billing.contracts.supply.queries import hedge_days
from billing.contracts.supply.queries.hedge_days import Agreed
from billing.records.metering.queries import require_values
from tariffs.core.models import edges
from tariffs.core.operations import Usage
from tariffs.errors import Held
from tariffs.market.queries import require_prices
from tariffs.money import ZERO, Line, monthly_line
from tariffs.periods import Days
from tariffs.supply.models import AddOnRate, Portfolio
from tariffs.supply.parts import Amount, Intervals, from_ore, per_quarter, quarters_of
from tariffs.supply.products import LINE_NAMES, PRICING, Product, ProductPrices

Kind = AddOnRate.Kind
NAMES = LINE_NAMES | dict(Kind.choices)
# These codes have a weighted price, so each is one line whatever else changes in the month.
WEIGHTED = ("spot", "over_consumption", "under_consumption", "export", "hedge", "cap_credit")
HEDGE_CODES = ("hedge", "cap_credit")
# The lines for the power itself, which stand before the markup and the fees.
PRODUCT_CODES = (*WEIGHTED, "fixed_price", "cap_premium", "variable")
MARKET_COSTS = (Kind.IMBALANCE, Kind.CREDIT_COST, Kind.EXCHANGE_FEES)


class MonthLines:
    """Collects amounts through the `add_` methods, and gives them back from `lines`."""

    def __init__(
        self, book: SupplyMonthBook, supply: Supply, area: str, vat: Decimal, usages: list[Usage]
    ) -> None:
        self.book, self.supply, self.area, self.vat, self.usages = book, supply, area, vat, usages
        self.month = book.month
        self.metered = book.quarters[supply.direction][supply.point_id]
        self._amounts: dict[tuple[str, object], Amount] = {}
        self._parts: dict[tuple[str, object], list[list[int | str]]] = defaultdict(list)
        self._monthly: dict[tuple[str, Decimal], int] = defaultdict(int)
        self.report_fee: Decimal | None = None

    def add_supply(self, days: Days) -> None:
        """Add the power, the markup and the add-ons of days that are supplied.

        Raises `Held` if a meter value or a price is missing.
        """
        self._require_values(days)
        products = list(self.supply.products.all())
        standing = hedge_days.standing_spans(self.supply)
        for period_days in days.split(edges(products)):
            period = self.supply.product_on(period_days.start)
            if period.product != Product.VARIABLE:
                require_prices(self.book.spot(self.area), self.month, period_days)
            # A cap goes by the whole period's weighted price. The rest may be cut anywhere.
            whole = period.product not in (Product.VARIABLE, Product.PROSUMER)
            parts = period_days.split(self._turns())
            hedged = hedge_days.overridden(period, standing)
            for part in [period_days] if whole else parts:
                for own in part.split({day for span in hedged for day in span}):
                    at_spot = any(span.clip(*own) for span in hedged)
                    self._add_product(period, Product.SPOT if at_spot else period.product, own)
            for part in parts:
                self._add_prices(period, part)

    def add_hedge(self, agreed: Agreed, days: Days, revision: int) -> None:
        """Add a hedge's result against spot (power terms §§ 9.2, 9.2.1, 9.2.2).

        A cap is weighted by the meter values as they were first billed (§ 2.2). `revision` names
        those values.
        """
        if agreed.product == Product.PORTFOLIO:
            return
        require_prices(self.book.spot(self.area), self.month, days)
        if agreed.product == Product.ADVISORY:
            for position in agreed.positions:
                if own := position.days.clip(*days):
                    each = Fraction(position.kwh, 4 * self.month.hours)
                    quarters = replace(self.intervals(agreed, own), agreed=each)
                    self._add("hedge", quarters.hedged_at(from_ore(position.price_ore)))
            return
        if agreed.product == Product.CAPPED_SPOT:
            self._add_cap_credit(agreed, days, revision)
        else:
            quarters = self.intervals(agreed, days)
            self._add("hedge", quarters.hedged_at(from_ore(agreed.fixed_price_ore)))

    def add_premium(self, cap: Agreed, days: Days) -> None:
        """Add the premium of days on which a cap runs, though no power is supplied."""
        kwh = self.intervals(cap, days).agreed_kwh
        self._add("cap_premium", Amount.at(kwh, from_ore(cap.premium_ore)))

    def add_management_fee(self, portfolio: Portfolio, fee_ore: Decimal, days: Days) -> None:
        """Add an index portfolio's fee per kWh (power terms § 9.4.1)."""
        for part in days.split(edges(self.supply.products.all())):
            period = self.supply.product_on(part.start)
            if period.portfolio_id == portfolio.pk and fee_ore:
                quarters = self.intervals(period, part)
                kwh = quarters.agreed_kwh if period.has_volume else quarters.metered_kwh
                self._add("management_fee", Amount.at(kwh, from_ore(fee_ore)))

    def intervals(self, period: Agreed, days: Days) -> Intervals:
        span = quarters_of(self.month, days)
        agreed = per_quarter(period.annual_volume_kwh or 0, period.shares, self.month)
        return Intervals(self.metered.use[span], self.book.spot(self.area).quarters[span], agreed)

    def lines(self) -> list[Line]:
        source = {"area": self.area, "spot": self.book.spot(self.area).version}
        lines = [
            amount.line(
                key[0],
                NAMES[key[0]],
                self.vat,
                {"parts": self._parts[key], **source} if self._parts[key] else None,
            )
            for key, amount in self._amounts.items()
        ]
        lines.sort(key=lambda line: line.code not in PRODUCT_CODES)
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

    def _require_values(self, days: Days) -> None:
        # A site that is closed draws nothing, and its meter may send nothing either.
        for contract in self.book.facts.contracts[self.supply.point_id]:
            if open_days := contract.within(days):
                require_values(self.metered.hours, self.month, open_days)

    def _add_cap_credit(self, cap: Agreed, days: Days, revision: int) -> None:
        """Credit these days' volume by the weighted price of all the cap's days in the month."""
        weighted = cap_weights.days_around(self.supply, days, self.month)
        require_prices(self.book.spot(self.area), self.month, weighted)
        for holder in self.supply.holders:
            if supplied := holder.within(weighted):
                self._require_values(supplied)
        use = cap_weights.first_billed_use(self.book, self.supply, revision)
        quarters = replace(
            self.intervals(cap, weighted), use=use[quarters_of(self.month, weighted)]
        )
        amounts = PRICING[cap.product](quarters, ProductPrices(cap=from_ore(cap.cap_ore)))
        if credit := amounts.get("cap_credit"):
            self._add("cap_credit", Amount.at(self.intervals(cap, days).agreed_kwh, credit.price))

    def _turns(self) -> set[date]:
        """The days on which a price or an add-on changes."""
        book, supply = self.book, self.supply
        dated = [*book.add_on_rates, *book.variable_prices, *supply.add_ons.all()]
        return edges(dated) | {price.start_date for price in supply.prices.all()}

    def _add(self, code: str, amount: Amount, part: list[int | str] | None = None) -> None:
        key = code, None if code in WEIGHTED else amount.price
        self._amounts[key] = self._amounts[key] + amount if key in self._amounts else amount
        if part:
            self._parts[key].append(part)

    def _add_product(self, period: ProductPeriod, product: str, days: Days) -> None:
        price, cap = period.fixed_price_ore, period.cap_ore
        if period.product == Product.VARIABLE:
            price, cap = self.book.variable(self.area, days, self.usages)
        product_prices = ProductPrices(
            markup=from_ore(self._price(days).markup_ore),
            price=from_ore(price),
            cap=None if cap is None else from_ore(cap),
            premium=from_ore(period.premium_ore),
        )
        quarters, span = self.intervals(period, days), quarters_of(self.month, days)
        for code, amount in PRICING[product](quarters, product_prices).items():
            # Hedges have days of their own, and come through `add_hedge`.
            if code not in HEDGE_CODES:
                agreed, markup = str(quarters.agreed), str(product_prices.markup)
                self._add(code, amount, [span.start, span.stop, agreed, markup])

    def _price(self, days: Days) -> SitePrice:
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
        if Kind.EXTENDED_REPORT in chosen and self.report_fee is None:
            self.report_fee = self.book.add_on(Kind.EXTENDED_REPORT, days, self.usages) or ZERO

    def add_report_fee(self) -> None:
        """Bill any day of the extended report as the whole month (power terms § 13.1)."""
        self._monthly[Kind.EXTENDED_REPORT.value, self.report_fee or ZERO] = self.month.days.length

    @staticmethod
    def _per_kwh_add_ons(product: str, chosen: set[str]) -> Iterator[str]:
        """The costs that come on top of the product (power terms §§ 3.1, 13.3).

        The variable price includes the market costs (§ 9.3), and only the markup of a physical
        fixed price leaves out electricity certificates (§ 9.1.2).
        """
        if product == Product.PROSUMER:
            return
        if product != Product.VARIABLE:
            yield from MARKET_COSTS
        if product == Product.PHYSICAL_FIXED:
            yield Kind.CERTIFICATES
        if AddOn.Kind.NO_GUARANTEES not in chosen:
            yield Kind.GUARANTEES
