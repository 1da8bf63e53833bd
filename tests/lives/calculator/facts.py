"""The test's own record of what was accepted. A `key` only finds the product's row again."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date
from fractions import Fraction

from tests.lives.calculator.days import DAY, OPEN, STOP, days
from tests.lives.calculator.lines import Line

record = dataclass(eq=False, kw_only=True)


def many(kind=list):
    return field(default_factory=kind)


class Dated(dict):
    """By first day. A value holds until the next."""

    @classmethod
    def always(cls, value):
        return cls({date.min: value})

    def since(self, day):
        return max((start for start in self if start <= day), default=None)

    def on(self, day):
        return self.get(self.since(day))

    def change(self, day, value):
        """A change to what held the day before is no change, and is not kept."""
        self.pop(day, None)
        if self.on(day - DAY) != value:
            self[day] = value


@record
class Closure:
    key: int
    start: date
    reopened: date | None = None
    for_debt: bool = False
    with_fee: bool = False
    with_fixed_charge: bool = True


@record
class Flexible:
    key: int
    start: date
    stop: date = OPEN
    asked_back: date = OPEN


@record
class Stay:
    site: "Site"
    customer: str
    start: date
    stop: date = OPEN
    # use, tariff, reduced_tax, annual_kwh, homes and plant, each a `Dated`.
    terms: dict
    permanent_home: date = OPEN
    closures: list = many()
    flexible: Flexible | None = None
    # Of its grid contracts: the first, and one for each reopening.
    keys: list = many()

    def on(self, name, day):
        """A day outside the stay has the facts of the nearest within it."""
        day = max(self.start, min(day, self.stop - DAY))
        value = (self.terms.get(name) or self.site.facts[name]).on(day)
        if (name, value) == ("use", "holiday_home") and day >= self.permanent_home:
            return "household"
        agreed = self.flexible
        if (
            name == "tariff"
            and agreed
            and agreed.start <= day < min(agreed.stop, agreed.asked_back)
        ):
            return "fore-nt3ar"
        return value

    def contracts(self):
        """The key of each grid contract, and its days."""
        starts = [self.start, *(closure.reopened for closure in self.closures)]
        stops = [*(closure.start for closure in self.closures), OPEN]
        for key, start, stop in zip(self.keys, starts, stops, strict=False):
            yield key, days(start, min(stop, self.stop, STOP))


@record
class Agreement:
    start: date
    # The day from which the first 14 days to cancel count.
    ordered: date
    stop: date = OPEN
    by_file: bool = False
    # The customer who ordered it from us. Elhub answers for its own orders.
    ordered_by: str = ""


@record
class Decision:
    start: date
    stop: date
    # The contracts and months that were billed before it came, unless it orders repayment.
    spared: set


@record
class Site:
    kind: str
    meter: str
    key: int = 0
    # municipality, price_area and manual_meter, each a `Dated`.
    facts: dict
    # By day, the Wh of each hour.
    used: dict = many(dict)
    fed: dict = many(dict)
    # The days whose values have not been loaded.
    missing: set = many(set)
    stays: list = many()
    agreements: list = many()
    decisions: list = many()
    supplies: list = many()
    # A manual meter's kWh, by day.
    readings: dict = many(dict)
    # § 2.2: by day, the Wh that a portfolio was first shared by, where they are corrected since.
    shared_by: dict = many(dict)
    # By day, the Wh that Norgespris stands on, where staff have waived a late correction.
    waived: dict = many(dict)


@dataclass(frozen=True, kw_only=True)
class AgreedProduct:
    product: str
    # In øre.
    price: int | None = None
    cap: int | None = None
    premium: int | None = None
    yearly_kwh: int | None = None
    profile: str | None = None
    portfolio: str | None = None


SPOT = AgreedProduct(product="spot")


@record
class Position:
    month: date
    kwh: int
    price: int
    closed: date = OPEN


@record
class Departure:
    """A notice, a move-out, a change of product, or a file that mends the last day."""

    kind: str
    serial: int
    stop: date
    registered: date
    valued: date
    # § 4.4: the hedges of the days before this had been billed.
    billed_until: date
    waives_fees: bool = False
    monthly: bool = False
    # For a change: the terms that were given up on each day, and the positions as they stood.
    left: dict = many(dict)
    positions: list = many()


@record
class Supply:
    key: int
    stay: Stay
    start: date
    agreed_stop: date = OPEN
    products: Dated
    # The markup in øre and the monthly fee.
    prices: Dated
    add_ons: Dated = field(default_factory=lambda: Dated.always(frozenset()))
    positions: list = many()
    endings: list = many()
    changes: list = many()
    bound_until: date = date.min
    notice_months: int = 0
    # The consumption that an export goes with.
    consumption: "Supply | None" = None
    # The two sides of a transfer.
    predecessor: "Supply | None" = None
    successor: "Supply | None" = None
    indexed: bool = False
    # The days from which staff have set the prices. A file leaves those.
    repriced: frozenset = frozenset()
    # The row of the power-contract file that states it, if one does.
    row: dict | None = None
    # § 2.2: by day, the Wh that were first billed, where they are corrected since.
    first_billed: dict = many(dict)
    # By month, whether it was first sent on paper, where the customer has chosen anew since.
    on_paper: dict = many(dict)

    @property
    def taken_over(self):
        return self.predecessor is not None

    @property
    def handed_on(self):
        return self.successor is not None

    @property
    def holders(self):
        """All who have had the contract, the first first."""
        chain = [self]
        while chain[0].predecessor:
            chain.insert(0, chain[0].predecessor)
        while chain[-1].successor:
            chain.append(chain[-1].successor)
        return chain

    @property
    def vacant(self):
        """§ 5: the contract is the seller's until it is taken over, also after a move-out."""
        until = min(self.successor.start, self.agreed_stop) if self.successor else self.stop
        return days(self.stop, until) if self.stop < until else []

    @property
    def stop(self):
        notices = [ending.stop for ending in self.endings if ending.kind == "notice"]
        consumed = [self.consumption.stop] if self.consumption else []
        return max(self.start, min(self.agreed_stop, self.stay.stop, *notices, *consumed))


@record
class Trade:
    day: date
    month: date
    mwh: int
    # In kr/MWh.
    price: int


@record
class Portfolio:
    kind: str
    fee_ore: Fraction = Fraction(0)
    success_percent: int = 0
    trade_fee: int = 0
    trades: dict = many(dict)


@record
class Lease:
    customer: str
    case_key: int
    metres: int
    oslo: bool
    pairs: int
    years: int
    offered: date
    # The price list that the offer was made by.
    offered_prices: dict
    prepaid: bool
    key: int = 0
    monthly: bool = False
    in_advance: bool = False
    delivered: date | None = None
    called_off: bool = False
    # The first day and the years of each renewal.
    renewals: list = many()
    stop: date = OPEN
    early_end: int | None = None


@record
class Temporary:
    key: int
    customer: str
    start: date
    stop: date = OPEN
    amperes: int
    cabinet: bool
    out_of_hours: bool
    with_fee: bool = True
    vat: int


@record
class Connection:
    key: int
    customer: str
    kw: int
    estimate: int
    # The cost of works that those who join later share.
    shared: int
    prepaid: bool
    joins: "Connection | None" = None
    state: str = "offered"
    actual: int = 0


@record
class OneOff:
    customer: str
    seller: str
    line: Line
    key: int = 0


@record
class Pole:
    key: int
    stay: Stay
    day: date
    with_fee: bool = True


@record
class Reduction:
    """Of one grid contract's month."""

    stay: Stay
    contract_key: int
    month: date
    amount: int


@record
class Payment:
    key: int
    customer: str
    seller: str
    amount: Fraction


@record
class Facts:
    # By name, a `Dated` of its versions.
    prices: dict
    # By area and day, each hour's kr/MWh.
    spot: dict = field(default_factory=lambda: defaultdict(dict))
    # By trading day, the kr/MWh for the rest of the year.
    closes: dict = many(dict)
    # By name, twelve shares in per cent.
    profiles: dict = many(dict)
    norgespris_ends: date = OPEN
    sites: list = many()
    supplies: list = many()
    portfolios: dict = many(dict)
    leases: list = many()
    index_adjustments: dict = many(dict)
    temporaries: list = many()
    connections: list = many()
    one_offs: list = many()
    poles: list = many()
    reductions: list = many()
    # Those that stand placed on a customer.
    payments: list = many()
    # By customer, what is drawn on fibre security.
    drawn: dict = field(default_factory=lambda: defaultdict(int))
    # The customers who get their invoices by post.
    by_post: set = many(set)

    def price(self, name, day):
        return self.prices[name].on(day)
