"""Norgespris against strømstøtte on a customer's own hours, by the code that bills them."""

from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal

from billing.contracts.grid.access import Occupant, own_hours
from billing.contracts.grid.facts import FactBook, FactSpan
from billing.contracts.grid.models import GridContract
from billing.contracts.grid.pricing.schemes import homes_on, norgespris_span, support_span
from tariffs.core.models import covering, edges, overlapping
from tariffs.errors import Held
from tariffs.market.queries import spot_months
from tariffs.money import ZERO
from tariffs.periods import Days, Integers, Month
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
    """What each scheme would give, month by month, up to the first day that lacks data.

    `at_price` stands for the reference price on every day, also before the scheme began.
    """
    own = contract.within(days)
    if own is None:
        return []
    book = FactBook([contract.point_id])
    areas = {facts.price_area for _days, facts in book.fact_spans(contract, own)}
    spot = {area: spot_months(area, own) for area in areas}
    prices = list(NorgesprisPrice.standing().filter(overlapping(own)))
    rates = list(SupportRate.standing().filter(overlapping(own)))
    reports = list(contract.reported_homes())
    turns = edges([*prices, *rates]) | {report.start_date for report in reports}

    def received(month: Month, hourly: Integers, fact_span: FactSpan) -> list[Decimal]:
        """With Norgespris, and without."""
        with_it, without = [], []
        for part in fact_span.days.split(turns):
            homes = homes_on(reports, part.start, fact_span.facts.use)
            price = at_price or covering(prices, part.start)
            with_it.append(norgespris_span(month, part, homes, price, []))
            if homes.dwellings:
                without.append(support_span(month, part, homes, covering(rates, part.start), []))
        hours, vat = (
            spot[fact_span.facts.price_area][month].hourly,
            fact_span.facts.vat_on(month.start),
        )
        both = (
            price_schemes(hourly=hourly, spot=hours, spans=s, vat=vat) for s in (with_it, without)
        )
        return [-sum((line.amount for line in lines), ZERO) for lines in both]

    compared = []
    for month, hours in own_hours(Occupant(contract.customer_id), contract.point_id, own).items():
        known = hours.known.copy()
        for part, facts in book.fact_spans(contract, month.days):
            if facts.price_area in spot:
                span = month.hours_of(part)
                known[span] &= spot[facts.price_area][month].known[span]
        usable = month.whole_days(own, known)
        private = (
            [s for s in book.fact_spans(contract, usable) if s.facts.private] if usable else []
        )
        if usable and private:
            with suppress(Held):
                amounts = zip(*(received(month, hours.wh, s) for s in private), strict=True)
                compared.append(Compared(month, usable, *(sum(a, ZERO) for a in amounts)))
    return compared
