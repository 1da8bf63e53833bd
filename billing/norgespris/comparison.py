"""Norgespris against strømstøtte on a customer's own hours, by the code that bills them."""

from dataclasses import dataclass
from decimal import Decimal

from billing.grid.models import GridContract
from billing.grid.schemes import homes_on, norgespris_span, support_span
from billing.metering.queries import months_of
from tariffs.core.models import covering, edges, overlapping
from tariffs.errors import Held
from tariffs.levies.queries import vat_on
from tariffs.market.queries import spot_months
from tariffs.money import ZERO
from tariffs.periods import Days, Month
from tariffs.schemes.models import NorgesprisPrice, SupportRate
from tariffs.schemes.pricing import price_schemes


@dataclass(frozen=True)
class Compared:
    month: Month
    days: Days
    # What the customer receives under each. Negative means paying.
    norgespris: Decimal
    support: Decimal

    @property
    def gain(self) -> Decimal:
        return self.norgespris - self.support


def compare(
    contract: GridContract, days: Days, *, at_price: NorgesprisPrice | None = None
) -> list[Compared]:
    """Each month's days up to the first that lacks a value or a price.

    `at_price` stands for the reference price on every day, also before the scheme began.
    """
    own = contract.within(days)
    if own is None:
        return []
    point = contract.point
    metered, spot = months_of(point.pk, own), spot_months(point.price_area, own)
    prices = list(NorgesprisPrice.standing().filter(overlapping(own)))
    rates = list(SupportRate.standing().filter(overlapping(own)))
    reports = list(contract.homes_reports.all())
    turns = edges([*prices, *rates]) | contract.turns(reports)
    vat = vat_on(own.last, private=True, municipality=point.municipality)
    compared = []
    for month, hours in metered.items():
        usable = month.whole_days(own, hours.known & spot[month].known)
        if usable is None:
            continue
        with_it, without = [], []
        try:
            for part in usable.split(turns):
                homes = homes_on(reports, contract, part.start, contract.use)
                price = at_price or covering(prices, part.start)
                with_it.append(norgespris_span(month, part, homes, price, []))
                if homes.dwellings:
                    without.append(
                        support_span(month, part, homes, covering(rates, part.start), [])
                    )
        except Held:
            continue
        received = (
            -sum((line.amount for line in lines), ZERO)
            for spans in (with_it, without)
            for lines in [
                price_schemes(hourly=hours.wh, spot=spot[month].hourly, spans=spans, vat=vat)
            ]
        )
        compared.append(Compared(month, usable, *received))
    return compared
