"""The one rule: what is right, less what is booked, per line code and VAT rate."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

from billing.invoicing.models import InvoiceLine
from tariffs.money import ORE, ZERO, Line

Key = tuple[str, Decimal | None]
# Amounts that staff have not let through. See `old_errors`.
Withheld = Mapping[Key, Decimal]


class Difference(NamedTuple):
    """What is right and what is booked for one line code and VAT rate."""

    code: str
    vat_percent: Decimal | None
    amount: Decimal
    right: list[Line]
    booked: list[InvoiceLine]

    def line(self, text: str, basis: dict[str, object] | None) -> Line:
        """Make the line that books it, with a quantity if one price gives the amount."""
        quantity, unit, price = Decimal(1), "each", self.amount
        both: list[Line | InvoiceLine] = [*self.right, *self.booked]
        if len({(line.unit, line.unit_price) for line in both}) == 1:
            moved = sum((line.quantity for line in self.right), ZERO)
            moved -= sum(line.quantity for line in self.booked)
            if moved and abs(moved * both[0].unit_price - self.amount) <= ORE:
                quantity, unit, price = moved, both[0].unit, both[0].unit_price
        return Line(self.code, text, quantity, unit, price, self.amount, self.vat_percent, basis)


def between(
    right: Sequence[Line], booked: Sequence[InvoiceLine], withheld: Withheld | None = None
) -> list[Difference]:
    """List each code and VAT rate whose right amount differs from what is booked."""
    found = []
    both: list[Line | InvoiceLine] = [*right, *booked]
    for key in dict.fromkeys((line.code, line.vat_percent) for line in both):
        own_right = [line for line in right if (line.code, line.vat_percent) == key]
        own_booked = [line for line in booked if (line.code, line.vat_percent) == key]
        amount = amount_of(own_right) - amount_of(own_booked)
        # No more can be withheld than still differs, and only in the same direction.
        lowest, highest = min(ZERO, amount), max(ZERO, amount)
        amount -= min(max((withheld or {}).get(key, ZERO), lowest), highest)
        if amount:
            found.append(Difference(*key, amount, own_right, own_booked))
    return found


def amount_of(lines: Sequence[Line | InvoiceLine]) -> Decimal:
    return sum((line.amount for line in lines), ZERO)
