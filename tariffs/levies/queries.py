"""Reading the public rates."""

from collections.abc import Callable
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from django.utils.translation import gettext_lazy as _

from tariffs.core.models import overlapping
from tariffs.core.operations import Usage, usage
from tariffs.errors import Held
from tariffs.levies.models import PublicRate
from tariffs.levies.pricing import vat_percent
from tariffs.periods import Month


class MonthRates:
    """The public rates of one month, read in one query."""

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


class VatZone(NamedTuple):
    """What decides whether a delivery is free of VAT. The default never is."""

    private: bool = False
    municipality: str = ""


class VatRates:
    """The VAT rates for one-off charges, read in one query when first needed."""

    @cached_property
    def _rates(self) -> list[PublicRate]:
        return list(PublicRate.standing().filter(kind=PublicRate.Kind.VAT).order_by("start_date"))

    def on(self, day: date, zone: VatZone) -> Decimal:
        """A day outside the rates that are entered gets the nearest one."""
        begun = [rate for rate in self._rates if rate.start_date <= day]
        rate = begun[-1] if begun else self._rates[0]
        return vat_percent(
            private=zone.private, municipality=zone.municipality, rate_of=lambda kind: rate.value
        )


def vat_on(day: date, *, private: bool = False, municipality: str = "") -> Decimal:
    """The VAT rate of one day. `VatRates` is for many."""
    return VatRates().on(day, VatZone(private, municipality))
