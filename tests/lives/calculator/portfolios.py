"""A portfolio's result, its members' shares, and the positions that leavers take along."""

from collections import defaultdict
from fractions import Fraction
from itertools import groupby

from tests.lives.calculator import hedges
from tests.lives.calculator.days import DAY, MONTHS, days_of, hours_in, month_of
from tests.lives.calculator.hedges import hours_of
from tests.lives.calculator.lines import Line, rounded, shared

AREA = "NO3"


def work_out(facts):
    """By supply: its lines, and what it has taken as (the first day left, kWh, kr/kWh)."""
    lines, taken = defaultdict(list), defaultdict(list)
    for name, portfolio in facts.portfolios.items():
        members = {
            supply: {
                day: t for day, (t, _) in hedges.settled(supply).items() if t.portfolio == name
            }
            for supply in facts.supplies
        }
        leaving = [
            (supply, left)
            for supply in facts.supplies
            for left in hedges.left_by(supply)
            if left.terms.portfolio == name and not left.stands
        ]
        for month in MONTHS:
            sharing = {
                supply: own
                for supply, terms in members.items()
                if (own := {day: terms[day] for day in days_of(month) if day in terms})
            }
            trades = [trade for trade in portfolio.trades.values() if trade.month == month]
            gone = _taken(
                facts, trades, sharing, [e for e in leaving if month_of(e[1].day) == month]
            )
            for supply, part, kwh, price in gone:
                taken[supply].append((part[0], kwh, price))
            if not sharing:
                continue
            held = [_traded(trade) for trade in trades] + [_removed(*each[1:]) for each in gone]
            cost = rounded(sum(_against_spot(facts, *position) for position in held))
            made = sum(t.mwh for t in portfolio.trades.values() if month_of(t.day) == month)
            weights = [_weight(facts, portfolio, supply, own) for supply, own in sharing.items()]
            for code, total in {
                "hedge": cost,
                "success_fee": rounded(max(0, -cost) * Fraction(portfolio.success_percent, 100)),
                "trade_fee": Fraction(made * portfolio.trade_fee),
            }.items():
                for supply, share in zip(sharing, shared(total, weights), strict=True):
                    lines[supply].append(Line(code, share))
    return lines, taken


def _traded(trade):
    """A position is its days, its kWh an hour and its kr/kWh."""
    per_hour = Fraction(trade.mwh * 1000, hours_in(trade.month))
    return days_of(trade.month), per_hour, Fraction(trade.price, 1000)


def _removed(part, kwh, price):
    """The portfolio's record of it is in whole Wh."""
    own = [left.day for left in part]
    return own, -rounded(kwh, 3) / hours_of(own), rounded(price, 9)


def _against_spot(facts, own, per_hour, price):
    spot = Fraction(sum(sum(facts.spot[AREA][day]) for day in own), 1000)
    return per_hour * (price * hours_of(own) - spot)


def _weight(facts, portfolio, supply, own):
    if portfolio.kind == "balansert":
        return round(_expected(facts, supply, own, None) * 1000)
    site = supply.stay.site
    return sum(sum(site.shared_by.get(day, site.used[day])) for day in own)


def _expected(facts, supply, terms_by_day, on):
    kwh = 0
    for day, terms in terms_by_day.items():
        if terms.yearly_kwh:
            kwh += hedges.agreed_per_hour(facts, terms, day) * hours_of([day])
        else:
            yearly = hedges.expected_yearly_kwh(supply, max(on, supply.start), on + DAY)
            kwh += Fraction(yearly * hours_of([day]), hedges.HOURS_A_YEAR)
    return kwh


def _taken(facts, trades, sharing, leaving):
    """Each leaver takes its part of the trades made by then, less what earlier ones took."""
    leaving = sorted(leaving, key=lambda each: each[1].departure.serial)
    gone = []
    for (supply, departure, _ground), alike in groupby(
        leaving, lambda each: (each[0], each[1].departure, each[1].ground)
    ):
        part = [left for _supply, left in alike]
        own = {left.day: left.terms for left in part}
        on = min(departure.registered, departure.stop - DAY)
        holders = [
            (s, {d: t for d, t in terms.items() if d in own}) for s, terms in sharing.items()
        ]
        holders += [
            (other, {left.day: left.terms})
            for other, left in leaving
            if left.day in own and left.departure.serial >= departure.serial
        ]
        share = _expected(facts, supply, own, on) / sum(_expected(facts, *h, on) for h in holders)
        bought = [_traded(trade) for trade in trades if trade.day <= departure.registered]
        for positions in (bought, [_removed(*each[1:]) for each in gone]):
            volumes = [(kwh * hours_of(own.keys() & set(d)), price) for d, kwh, price in positions]
            if kwh := sum(volume for volume, _price in volumes):
                price = sum(volume * price for volume, price in volumes) / kwh
                gone.append((supply, part, kwh * share, price))
    return gone
