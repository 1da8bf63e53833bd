"""Interest on late payment: simple, by actual days, and split at each change of rate."""

from calendar import isleap
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction

from django.utils.translation import gettext_lazy as _

from tariffs.core.models import covering, edges
from tariffs.errors import Held
from tariffs.late.models import LateTerms
from tariffs.periods import DAY, Days


def rates_on(versions: Sequence[LateTerms], day: date) -> LateTerms:
    rates = covering(versions, day)
    if rates is None:
        raise Held(
            _("The interest rate for %(day)s is missing. Enter it under interest and reminders."),
            day=day,
        )
    return rates


def interest_on(
    amount: Decimal, due: date, through: date, versions: Sequence[LateTerms]
) -> Fraction:
    """The unrounded interest from the day after the due date through the given day."""
    if through <= due or not amount:
        return Fraction(0)
    new_years = {date(year, 1, 1) for year in range(due.year, through.year + 1)}
    total = Fraction(0)
    for part in Days(due + DAY, through + DAY).split(edges(versions) | new_years):
        percent = Fraction(rates_on(versions, part.start).interest_percent)
        total += percent / 100 * part.length / (366 if isleap(part.start.year) else 365)
    return total * Fraction(amount)
