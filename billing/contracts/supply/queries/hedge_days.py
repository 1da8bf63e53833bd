"""Which days of which products a site has left, and on which days its hedges are settled.

A hedge "stands" when it had been billed, and the supply was then ended or the product changed back
in time. It is then still settled against spot (power terms § 4.4). A hedge that is left before it
is billed is "open", and is closed at its market value (§ 10).

Load the supply `with_related`. Only one that is part of a transfer then needs further queries.
"""

from collections.abc import Iterable, Iterator
from datetime import date
from typing import NamedTuple

from billing.contracts.supply.models import Exit, LeftProduct, ProductPeriod, Supply
from tariffs.periods import Days
from tariffs.supply.products import Product

Agreed = ProductPeriod | LeftProduct
# The products whose result stands by power terms § 4.4.
HEDGES = (Product.FINANCIAL_FIXED, Product.ADVISORY, Product.CAPPED_SPOT, Product.PORTFOLIO)
PRODUCT_FIELDS = (
    "product",
    "fixed_price_ore",
    "cap_ore",
    "premium_ore",
    "annual_volume_kwh",
    "profile_id",
    "portfolio_id",
)


class ProductDays(NamedTuple):
    """A product, and some of the days that it covers."""

    agreed: Agreed
    days: Days


class DaysLeft(NamedTuple):
    """Days of a product that will not be delivered, because the site has left it."""

    agreed: Agreed
    days: Days
    # The exit that first took these days. It says when they are valued.
    exit: Exit
    # The exit that decides which fees apply: the latest notice, if there is one.
    ground: Exit
    hedged_until: date

    @property
    def settled(self) -> Days | None:
        """The days whose hedge had been billed, and so stands (power terms § 4.4)."""
        is_hedge = self.agreed.product in HEDGES
        return self.days.clip(self.days.start, self.hedged_until) if is_hedge else None

    @property
    def open(self) -> Days | None:
        """The days whose hedge had not gone to delivery (power terms § 10)."""
        return self.days.clip(self.hedged_until, None)

    @property
    def is_settled_monthly(self) -> bool:
        """Whether it is a physical fixed price, settled month by month (power terms § 9.1.2)."""
        physical = self.agreed.product == Product.PHYSICAL_FIXED
        return physical and self.ground.settle_monthly and self.agreed.stop_date is not None


def same_product(first: Agreed, second: Agreed) -> bool:
    """Whether two periods have the same product, prices, volume, profile and portfolio."""
    return all(getattr(first, name) == getattr(second, name) for name in PRODUCT_FIELDS)


def endings_of(supply: Supply) -> list[Exit]:
    """The notices and move-outs that end a supply before its agreed end, oldest first."""
    natural = supply.agreed_stop_date or date.max
    return [e for e in supply.exits.all() if e.kind in Exit.ENDINGS and e.stop_date < natural]


def ground_on(endings: Iterable[Exit], day: date) -> Exit:
    """The exit that decides which fees apply to a day: the latest notice, or else the move-out."""
    return max(
        (ending for ending in endings if ending.stop_date <= day),
        key=lambda ending: (ending.kind == Exit.Kind.NOTICE, ending.pk),
    )


def left_by(supply: Supply) -> list[DaysLeft]:
    """All the product days that a supply has left, in the order in which exits were registered."""
    # Where a hand-over is moved later, the days before it go back to the former holder.
    since = supply.start_date if supply.continues_id else date.min
    found = [
        DaysLeft(product, days, change, change, change.hedged_until or date.min)
        for change in supply.exits.all()
        for product in change.products.all()
        if (days := product.days.clip(since, None))
    ]
    if endings := endings_of(supply):
        hedged_until = max(ending.hedged_until or date.min for ending in endings)
        stops = {ending.stop_date for ending in endings}
        for part in Days(min(stops), supply.agreed_stop_date or date.max).split(stops):
            first = next(ending for ending in endings if ending.stop_date <= part.start)
            ground = ground_on(endings, part.start)
            found += [
                DaysLeft(period, days, first, ground, hedged_until)
                for period in supply.products.all()
                if (days := period.within(part))
            ]
    return sorted(found, key=lambda part: part.exit.pk)


def handed_on_date(supply: Supply) -> date | None:
    """The day from which another company has the supply by a transfer (power terms § 5)."""
    successor: Supply | None = getattr(supply, "successor", None)
    return successor.start_date if successor else None


def contract_days(supply: Supply) -> Days:
    """The days on which the contract is this holder's, up to any transfer.

    They outlast the supply where the holder moved out before the next one came.
    """
    until = min(handed_on_date(supply) or supply.days.stop, supply.agreed_stop_date or date.max)
    return Days(supply.start_date, max(until, supply.days.stop))


def vacant_spans(supply: Supply, product: str) -> list[ProductDays]:
    """A product's days between a move-out and a transfer, but for those whose hedge stands."""
    vacant = contract_days(supply).clip(supply.days.stop, None)
    return [
        ProductDays(period, part)
        for period in supply.products.all()
        if vacant and period.product == product and (days := period.within(vacant))
        for part in without(days, [span.days for span in standing_spans(supply)])
    ]


def standing_spans(supply: Supply) -> list[ProductDays]:
    """The hedges that stand by power terms § 4.4. Where two share a day, the first counts.

    They go with the contract in a transfer (§ 5), so each holder settles those of its own days.
    """
    spans = _standing_so_far(supply)
    return within(spans, Days(date.min, handed_on_date(supply) or date.max))


def _standing_so_far(supply: Supply) -> list[ProductDays]:
    # An end leaves the newest products. Those that a change replaced were billed first, and win.
    parts = sorted(left_by(supply), key=lambda part: part.exit.kind in Exit.ENDINGS)
    own = [ProductDays(part.agreed, days) for part in parts if (days := part.settled)]
    if supply.continues is None:
        return own
    return within(_standing_so_far(supply.continues), Days(supply.start_date, date.max)) + own


def overridden(period: ProductPeriod, standing: Iterable[ProductDays]) -> list[Days]:
    """The days on which a hedge that stands has fixed the price, so that this product may not.

    A cap that gives no cover on a day has no premium for it either.
    """
    fixes_the_price = period.product in (Product.PHYSICAL_FIXED, Product.CAPPED_SPOT)
    return [span.days for span in standing] if fixes_the_price else []


def hedged_spans(supply: Supply) -> list[ProductDays]:
    """The days on which a hedge is settled against spot, in order. No day has two hedges.

    A hedge that stands by power terms § 4.4 wins over the product that has since taken its days.
    """
    running = [
        ProductDays(period, days)
        for period in supply.products.all()
        if period.product in HEDGES and (days := period.within(contract_days(supply)))
    ]
    spans: list[ProductDays] = []
    for agreed, days in [*standing_spans(supply), *running]:
        spans += [
            ProductDays(agreed, part) for part in without(days, [span.days for span in spans])
        ]
    return _joined(sorted(spans, key=lambda span: span.days))


def cap_around(supply: Supply, own: Days) -> Days:
    """The unbroken days of the cap that a supply has on these, with those of other holders."""
    spans = [span for holder in supply.holders for span in hedged_spans(holder)]
    joined = _joined(sorted(spans, key=lambda span: span.days))
    return next((span.days for span in joined if span.days.clip(*own) == own), own)


def monthly_spans(supply: Supply) -> list[ProductDays]:
    """The days left of a physical fixed price that are settled against spot as they pass."""
    left = [part for part in left_by(supply) if part.is_settled_monthly]
    return [
        *(ProductDays(part.agreed, part.days) for part in left),
        *vacant_spans(supply, Product.PHYSICAL_FIXED),
    ]


def settled_until(supply: Supply) -> date | None:
    """The day up to which hedges are still settled after the supply has ended, if any are."""
    spans = [*hedged_spans(supply), *monthly_spans(supply)]
    until = max((span.days.stop for span in spans), default=date.min)
    return until if until > supply.days.stop else None


def within(spans: Iterable[ProductDays], days: Days) -> list[ProductDays]:
    """The parts of the spans that fall on these days."""
    return [ProductDays(span.agreed, part) for span in spans if (part := span.days.clip(*days))]


def without(days: Days, taken: list[Days]) -> Iterator[Days]:
    """The parts of these days that none of the taken ones cover."""
    for part in days.split({day for other in taken for day in other}):
        if not any(other.clip(*part) for other in taken):
            yield part


def _joined(spans: list[ProductDays]) -> list[ProductDays]:
    """Merge neighbouring spans of one cap, since a cap goes by all its days in a month."""
    joined: list[ProductDays] = []
    for agreed, days in spans:
        last = joined[-1] if joined else None
        capped = agreed.product == Product.CAPPED_SPOT
        if last and capped and last.days.stop == days.start and same_product(last.agreed, agreed):
            days = Days(joined.pop().days.start, days.stop)
        joined.append(ProductDays(agreed, days))
    return joined
