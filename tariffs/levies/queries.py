from collections.abc import Callable
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext_lazy as _

from tariffs.core.models import overlapping
from tariffs.core.operations import Usage, usage
from tariffs.errors import Held, Refused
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


def rates_on(day: date) -> Callable[[str], Decimal]:
    """A look-up for work outside a bill run, where a missing rate refuses."""
    rate_of = MonthRates(Month.of(day)).recording([])

    def refusing(kind: str) -> Decimal:
        try:
            return rate_of(kind)
        except Held as held:
            raise Refused(str(held)) from None

    return refusing


def latest_vat(*, private: bool = False, municipality: str = "") -> Decimal:
    """For showing prices and estimates, where no invoice depends on it."""

    def rate_of(kind: str) -> Decimal:
        return PublicRate.standing().filter(kind=kind).latest("start_date").value

    return vat_percent(private=private, municipality=municipality, rate_of=rate_of)
