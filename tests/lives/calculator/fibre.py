"""Dark fibre, as billed by the run for September."""

from datetime import date
from fractions import Fraction
from itertools import groupby

from tests.lives.calculator.days import days, length, month_of, months_later
from tests.lives.calculator.lines import Line, rounded

BILLED_UNTIL = date(2026, 10, 1)


def charges(facts):
    for lease in (lease for lease in facts.leases if lease.key and not lease.called_off):
        lines = list(_rent(facts, lease)) if lease.delivered else []
        if lease.delivered or lease.prepaid:
            per_end = lease.offered_prices["establishment_per_end"]
            lines.append(Line("fibre_establishment", Fraction(2 * lease.pairs * per_end)))
        lines.append(Line("fibre_early_end", Fraction(lease.early_end or 0)))
        yield from ((lease.customer, line) for line in lines)


def bound_until(lease):
    start, years = [(lease.delivered, lease.years), *lease.renewals][-1]
    return months_later(start, 12 * years)


def _rent(facts, lease):
    ahead = (1 if lease.monthly else 3) if lease.in_advance else 0
    own = days(lease.delivered, min(lease.stop, months_later(BILLED_UNTIL, ahead)))
    rents = {}

    def yearly(day):
        # Working it out for each day of two years would take too long.
        dated = (facts.prices["fibre"], facts.index_adjustments, dict(lease.renewals))
        begun = sum(start <= day for each in dated for start in each)
        if begun not in rents:
            rents[begun] = _yearly(facts, lease, day)
        return month_of(day), rents[begun]

    for (month, rent), alike in groupby(own, yearly):
        alike = list(alike)
        # The difference of two rounded running totals, so that a year adds up exactly.
        before, after = (
            rounded(rent * (month.month - 1 + Fraction(count, length(month))) / 12)
            for count in (alike[0].day - 1, alike[-1].day)
        )
        yield Line("fibre_rent", after - before)


def _yearly(facts, lease, day):
    listed, prices = facts.prices["fibre"].since(day), facts.price("fibre", day)
    renewals = [(start, years) for start, years in lease.renewals if start <= day]
    since, years = renewals[-1] if renewals else (lease.offered, lease.years)
    if not renewals and listed <= lease.offered:
        prices = lease.offered_prices
    rent = Fraction(max(lease.metres * prices["short_rate"], prices["minimum"]))
    rent *= Fraction(120 if lease.oslo else 100, 100) * Fraction(
        {5: 90, 10: 80}.get(years, 100), 100
    )
    rent = rounded(rent) * lease.pairs
    for start, percent in sorted(facts.index_adjustments.items()):
        if max(since, listed) < start <= day:
            rent = rounded(rent * (100 + percent) / 100)
    return rent
