from collections import defaultdict
from fractions import Fraction
from typing import NamedTuple

VAT = 25


class Line(NamedTuple):
    code: str
    amount: Fraction
    # Per cent. It is 0 outside VAT too.
    vat: int = VAT


def rounded(amount, places=2):
    """Halves go away from zero."""
    units = int(abs(amount) * 10**places + Fraction(1, 2))
    return Fraction(units if amount > 0 else -units, 10**places)


class Lines:
    """One contract's month. There is a line for each code, price and VAT rate, rounded once."""

    def __init__(self):
        self.sums = defaultdict(Fraction)

    def add(self, code, price, amount, vat=VAT):
        self.sums[code, price, vat] += amount

    def __iter__(self):
        return (Line(code, rounded(exact), vat) for (code, _, vat), exact in self.sums.items())


def shared(amount, weights):
    """In whole øre that add up. The largest remainders get what is left."""
    ore = int(abs(amount) * 100)
    exact = [Fraction(ore * weight, sum(weights)) for weight in weights]
    shares = [int(share) for share in exact]
    for index in sorted(range(len(exact)), key=lambda i: -(exact[i] % 1))[: ore - sum(shares)]:
        shares[index] += 1
    return [Fraction(share if amount > 0 else -share, 100) for share in shares]
