from collections.abc import Callable
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext_lazy as _

from tariffs.core.models import overlapping
from tariffs.core.operations import Usage, usage
from tariffs.errors import Held
from tariffs.levies.models import PublicRate
from tariffs.levies.pricing import vat_percent
from tariffs.periods import Month


class MonthRates:
    def __init__(self, month: Month) -> None:
        self.month = month
        self._rates = {r.kind: r for r in PublicRate.standing().filter(overlapping(month.days))}

    def recording(self, usages: list[Usage]) -> Callable[[str], Decimal]:
        """A look-up by kind that notes each rate it gives, and holds on one that is missing."""

        def rate_of(kind: str) -> Decimal:
            rate = self._rates.get(kind)
            if rate is None:
                raise Held(
                    _("The rate “%(kind)s” is missing for %(month)s. Enter it under public rates."),
                    kind=PublicRate.Kind(kind).label,
                    month=self.month,
                )
            usages.append(usage(rate, self.month.stop))
            return rate.value

        return rate_of


def vat_on(day: date, *, private: bool = False, municipality: str = "") -> Decimal:
    """For a one-off charge, which may be dated beyond the rates that are entered."""
    rates = PublicRate.standing().filter(kind=PublicRate.Kind.VAT)
    rate = rates.filter(start_date__lte=day).last() or rates[0]
    return vat_percent(private=private, municipality=municipality, rate_of=lambda kind: rate.value)
