"""What leaving costs: the exit fee, the binding, open hedges and the remaining volume.

Nothing here is stored. Each run works it out from the exits, the products left and the closing
prices (power terms §§ 9.1.2, 10, 12).
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from fractions import Fraction

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from billing.contracts.supply.charges.closing_prices import Closes
from billing.contracts.supply.models import Exit, Supply
from billing.contracts.supply.queries import hedge_days
from billing.contracts.supply.queries.estimates import Estimates
from billing.contracts.supply.queries.hedge_days import DaysLeft
from billing.contracts.supply.queries.members import OpenPosition, Portfolios
from billing.invoicing.billers import DerivedCharge
from billing.records.metering.models import Direction
from tariffs import formats
from tariffs.errors import Held
from tariffs.money import ZERO, rounded
from tariffs.periods import DAY, Days, Month
from tariffs.supply.parts import from_ore, to_decimal, volume_in
from tariffs.supply.products import Product

NAMES = {
    "exit_fee": _("Fee for settling the site"),
    "exit_binding": _("The rest of the binding period"),
    "exit_hedge": _("Open hedges, at market value"),
    "exit_fixed_price": _("The rest of the fixed-price volume"),
    "exit_premium": _("The rest of the cap's premium"),
}
DAYS_A_YEAR = 365


@dataclass
class ExitCost:
    """The cost of one departure: a change of product, or the end however often it was moved."""

    exits: list[Exit]
    # The amounts to show by line code, without VAT. None where one is not known yet.
    lines: dict[str, Decimal | None] = field(default_factory=dict)
    estimates: set[str] = field(default_factory=set)
    # The amounts that are certain, and so are billed.
    charges: list[DerivedCharge] = field(default_factory=list)
    # The exits whose closing prices have not come.
    waiting: set[int] = field(default_factory=set)
    # What must be entered before it can be billed.
    missing: Held | None = None

    @property
    def last_day(self) -> date:
        return min(each.stop_date for each in self.exits) - DAY

    @property
    def is_the_end(self) -> bool:
        return self.exits[0].kind in Exit.ENDINGS

    @property
    def total(self) -> Decimal:
        return sum((amount or ZERO for amount in self.lines.values()), ZERO)

    def charge(self, code: str, amount: Fraction | Decimal) -> None:
        """Add an amount that is certain, and so is billed."""
        kroner = _kroner(Fraction(amount))
        self.lines[code] = (self.lines.get(code) or ZERO) + kroner
        if kroner:
            self.charges.append(DerivedCharge(code, NAMES[code], kroner, self.last_day))

    def estimate(self, code: str, amount: Fraction | None) -> None:
        """Add an amount that is only shown, since it rests on a later price. None means unknown."""
        self.estimates.add(code)
        known = self.lines.get(code) or ZERO
        self.lines[code] = None if amount is None else known + _kroner(amount)

    def rows(self) -> list[tuple[str, str]]:
        """Labels and amounts, for letters and previews."""
        return [
            (
                gettext("%(label)s (estimate)") % {"label": name}
                if code in self.estimates
                else str(name),
                gettext("not known yet") if amount is None else formats.kroner(amount),
            )
            for code, name in NAMES.items()
            if code in self.lines
            for amount in [self.lines[code]]
        ]


class ExitCostBook:
    """Works out the exit costs of supplies that are loaded `with_related`."""

    def __init__(self, supplies: Sequence[Supply]) -> None:
        self.estimates = Estimates({supply.point_id for supply in supplies})
        self.portfolios, self.closes = Portfolios(), Closes()

    def of(self, supply: Supply) -> list[ExitCost]:
        """The cost of each change of product, oldest first, and last that of the end, if any."""
        if supply.direction == Direction.PRODUCTION:
            return []
        parts, endings = hedge_days.left_by(supply), hedge_days.endings_of(supply)
        costs = [ExitCost([e]) for e in supply.exits.all() if e.kind not in Exit.ENDINGS]
        costs += [ExitCost(endings)] if endings else []
        owes_fee = []
        for cost in costs:
            own = [part for part in parts if part.exit in cost.exits]
            bound = self._add_binding(cost, supply) if cost.is_the_end else False
            self._add_volumes(cost, supply, own)
            owes_fee.append(self._add_hedges(cost, supply, own) or bound)
        for cost in _one_per_departure(costs, owes_fee):
            cost.charge("exit_fee", supply.contract.exit_fee)
        return costs

    def _add_binding(self, cost: ExitCost, supply: Supply) -> bool:
        """Charge the rest of the binding (power terms § 12). Returns whether any is left.

        A notice period counts from the first time that notice was given.
        """
        if supply.is_void:
            # The binding came with the transfer, and has gone back with it.
            return False
        contract, endings = supply.contract, cost.exits
        notice_date = min(ending.registered_date for ending in endings)
        free_from = contract.binding_end(notice_date) or date.min
        rest = Days(cost.last_day + DAY, free_from).clip(date.min, supply.agreed_stop_date)
        parts = rest.split({ending.stop_date for ending in endings}) if rest else []
        days = sum(
            p.length for p in parts if not hedge_days.ground_on(endings, p.start).waives_fees
        )
        if not days:
            return False
        try:
            yearly = self.estimates.yearly_kwh(supply, on=cost.last_day, known_by=notice_date)
        except Held as held:
            cost.missing = held
            cost.estimate("exit_binding", None)
        else:
            cost.charge("exit_binding", from_ore(contract.exit_ore) * yearly * days / DAYS_A_YEAR)
        return True

    def _add_volumes(self, cost: ExitCost, supply: Supply, parts: list[DaysLeft]) -> None:
        """Charge what is left of a cap (power terms § 10) or a physical fixed price (§ 9.1.2)."""
        owed: dict[str, Fraction] = defaultdict(Fraction)
        monthly: list[OpenPosition] = []
        for each in cost.exits:
            for code, amount in each.amounts.items():
                owed[code] += Fraction(amount)
        # A product with no agreed end has no remaining volume.
        for part in (part for part in parts if part.agreed.stop_date):
            agreed = part.agreed
            kwh = volume_in(agreed.annual_volume_kwh or 0, agreed.shares, part.days)
            if agreed.product == Product.CAPPED_SPOT and not part.ground.waives_fees:
                owed["exit_premium"] += kwh * from_ore(agreed.premium_ore)
            elif part.is_settled_monthly:
                monthly += self._fixed_positions(supply, part, part.days)
            elif agreed.product == Product.PHYSICAL_FIXED:
                owed["exit_fixed_price"] += kwh * from_ore(agreed.fixed_price_ore)
        for code, exact in owed.items():
            cost.charge(code, exact)
        if monthly:
            valued = self.closes.value(monthly, cost.exits[-1].valued_date)
            amount = sum(valued.by_month.values(), Fraction(0)) if valued else None
            cost.estimate("exit_fixed_price", amount)

    def _add_hedges(self, cost: ExitCost, supply: Supply, parts: list[DaysLeft]) -> bool:
        """Close open hedges at market value (power terms § 10). Returns whether the fee is owed."""
        certain: dict[Month, Fraction] = defaultdict(Fraction)
        guesses: list[Fraction | None] = []
        owes_fee = False
        for each in cost.exits:
            positions = _stored_positions(each)
            owes_fee |= bool(positions) and not each.waives_fees
            try:
                for part in (part for part in parts if part.exit == each):
                    own = list(self._open_positions(supply, part))
                    owes_fee |= bool(own) and not part.ground.waives_fees
                    positions += own
            except Held as held:
                cost.missing, owes_fee = held, owes_fee or not each.waives_fees
                guesses.append(None)
                continue
            valued = self.closes.value(positions, each.valued_date)
            if valued and valued.exact:
                for month, value in valued.by_month.items():
                    certain[month] += value
            else:
                cost.waiting.add(each.pk)
                guesses.append(sum(valued.by_month.values(), Fraction(0)) if valued else None)
        if certain:
            _charge_hedges(cost, {month: _kroner(value) for month, value in certain.items()})
        if guesses:
            known = [guess for guess in guesses if guess is not None]
            cost.estimate("exit_hedge", sum(known, Fraction(0)) if known == guesses else None)
        return owes_fee

    def _open_positions(self, supply: Supply, part: DaysLeft) -> Iterator[OpenPosition]:
        agreed, days = part.agreed, part.open
        if days is None:
            return
        if agreed.product == Product.FINANCIAL_FIXED and agreed.stop_date:
            yield from self._fixed_positions(supply, part, days)
        for position in agreed.positions:
            if own := position.days.clip(*days):
                month = Month.of(own.start)
                hours = month.hours_of(own)
                kwh = Fraction(position.kwh * (hours.stop - hours.start), month.hours)
                yield OpenPosition(own, self._area(supply, own), kwh, from_ore(position.price_ore))
        if agreed.portfolio:
            yield from self.portfolios[agreed.portfolio].taken_with(part)

    def _fixed_positions(
        self, supply: Supply, part: DaysLeft, days: Days
    ) -> Iterator[OpenPosition]:
        agreed = part.agreed
        for month in days.months():
            own = month.days.clip(*days) or days
            kwh = volume_in(agreed.annual_volume_kwh or 0, agreed.shares, own)
            yield OpenPosition(own, self._area(supply, own), kwh, from_ore(agreed.fixed_price_ore))

    def _area(self, supply: Supply, days: Days) -> str:
        return self.estimates.facts.on(supply.customer_id, supply.point_id, days.start).price_area


def _charge_hedges(cost: ExitCost, by_month: dict[Month, Decimal]) -> None:
    """Charge a loss at once, and pay a gain as the positions mature (power terms § 10).

    Staff may choose to pay a gain at once too.
    """
    total = sum(by_month.values(), ZERO)
    at_once = [each.paid_at_once_date for each in cost.exits if each.paid_at_once_date]
    dated = {month.days.last: amount for month, amount in sorted(by_month.items())}
    if total >= 0 or at_once:
        dated = {min([cost.last_day, *at_once]): total}
    cost.lines["exit_hedge"] = total
    cost.charges += [
        DerivedCharge("exit_hedge", NAMES["exit_hedge"], amount, day)
        for day, amount in dated.items()
        if amount
    ]


def _one_per_departure(costs: list[ExitCost], owes_fee: list[bool]) -> list[ExitCost]:
    """The departures that pay the exit fee, which is charged once for each.

    A change that never took effect is no departure of its own. Its fee belongs to the later change,
    or the end, that is dated on or before it.
    """
    payers: list[ExitCost] = []
    for index, cost in enumerate(costs):
        later = [c for c in costs[index:] if c.exits[0].kind != Exit.Kind.MENDED]
        first_day = min((other.last_day for other in later), default=None)
        head = next((other for other in reversed(later) if other.last_day == first_day), cost)
        if owes_fee[index] and head not in payers:
            payers.append(head)
    return payers


def _stored_positions(each: Exit) -> list[OpenPosition]:
    return [
        OpenPosition(Month.parse(month).days, area, Fraction(kwh), Fraction(price))
        for month, area, kwh, price in each.positions
    ]


def _kroner(amount: Fraction) -> Decimal:
    return rounded(to_decimal(amount))
