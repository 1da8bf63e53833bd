"""What leaving a product or a supply costs."""

from collections import defaultdict
from fractions import Fraction

from tests.lives.calculator import hedges
from tests.lives.calculator.days import DAY, days, hours, month_of, months_later
from tests.lives.calculator.lines import Line, Lines, rounded

FEE, BINDING_PER_KWH = Fraction(3000), Fraction("0.056")


def charges(facts, supply, from_portfolio):
    """A departure is one change, or the end however often it was moved. The end comes last."""
    endings, left = hedges.endings_of(supply), hedges.left_by(supply)
    departures = [[change] for change in supply.changes if change.kind == "change"]
    departures += [endings] if endings else []
    stops, with_fee = [min(each.stop for each in own) for own in departures], set()
    for index, own in enumerate(departures):
        lines, owes_fee = Lines(), False
        positions = [each for each in from_portfolio if each[0].departure in own]
        for day in (day for day in left if day.departure in own):
            _volume(facts, day, lines)
            if not day.stands and day.terms.product != "physical_fixed":
                fixed = hedges.fixed_on(facts, day.terms, day.positions, day.day)
                positions += [(day, kwh * hours(day.day), price) for kwh, price in fixed]
        by_month = defaultdict(Fraction)
        for day, kwh, price in positions:
            close = Fraction(facts.closes[day.departure.valued], 1000)
            by_month[month_of(day.day)] += (price - close) * kwh
            owes_fee |= not day.ground.waives_fees
        yield from lines
        yield from (Line("exit_hedge", rounded(loss)) for loss in by_month.values())
        if own is endings and (binding := _binding(supply, endings)):
            owes_fee = True
            yield binding
        if owes_fee:
            # A change that a later departure overtakes shares that one's fee.
            with_fee.add(min(range(index, len(stops)), key=lambda later: (stops[later], -later)))
    # § 4.4: a cap that stands on the days that a file takes away keeps its premium.
    for mended in (change for change in supply.changes if change.kind == "mended"):
        lines = Lines()
        for day in (day for day in left if day.departure is mended):
            _volume(facts, day, lines)
        yield from lines
    yield Line("exit_fee", FEE * len(with_fee))


def _volume(facts, left, lines):
    terms = left.terms
    if terms.product == "capped_spot" and not left.ground.waives_fees:
        code, ore = "exit_premium", terms.premium
    elif terms.product == "physical_fixed" and not left.ground.monthly:
        code, ore = "exit_fixed_price", terms.price
    else:
        return
    kwh = hedges.agreed_per_hour(facts, terms, left.day) * hours(left.day)
    lines.add(code, None, kwh * ore / 100)


def _binding(supply, endings):
    stop, noticed = min(e.stop for e in endings), min(e.registered for e in endings)
    free = months_later(noticed, supply.notice_months) if supply.notice_months else None
    rest = days(stop, min(free or supply.bound_until, supply.agreed_stop))
    count = sum(not hedges.ground_on(supply, day).waives_fees for day in rest)
    if not count:
        return None
    yearly = hedges.expected_yearly_kwh(supply, stop - DAY, noticed)
    return Line("exit_binding", rounded(BINDING_PER_KWH * yearly * count / 365))
