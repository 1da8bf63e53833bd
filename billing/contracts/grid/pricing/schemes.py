"""Which of a contract's hours fall under Norgespris, and which under strømstøtte."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from itertools import groupby
from typing import NamedTuple

from django.utils.translation import gettext_lazy as _

from billing.contracts.grid.facts import SiteFacts
from billing.contracts.grid.models import GridContract, HomesReport
from billing.contracts.grid.pricing.month_book import GridMonthBook
from billing.contracts.grid.pricing.stored import SpotSource
from billing.records.metering.queries import require_values
from tariffs.core.models import covering, edges
from tariffs.core.operations import Usage, usage
from tariffs.errors import Held
from tariffs.market.queries import require_prices
from tariffs.money import Line
from tariffs.periods import Days, Month
from tariffs.schemes.bundled import HOURLY_SUPPORT_FROM
from tariffs.schemes.models import NorgesprisPrice, SupportRate
from tariffs.schemes.pricing import NORGESPRIS, SUPPORT, SchemeSpan, price_schemes, private_share
from tariffs.use import SHARED_USES, Use, is_private


class Homes(NamedTuple):
    """The homes behind a meter, and the share of its use that counts as theirs."""

    dwellings: int
    holiday_homes: int
    share: Decimal = Decimal(1)


class TaxedSpan(NamedTuple):
    """Some days with the same facts, and their VAT rate."""

    days: Days
    facts: SiteFacts
    vat: Decimal


def price_site_schemes(
    book: GridMonthBook,
    contract: GridContract,
    taxed: Sequence[TaxedSpan],
    *,
    usages: list[Usage],
    stops: list[Days],
) -> tuple[list[Line], SpotSource]:
    """Price both schemes, and say which spot prices were used.

    `stops` are the days on which the regulator has stopped Norgespris credits.
    """
    groups: dict[tuple[str, Decimal], list[SchemeSpan]] = {}
    runs = groupby(taxed, lambda each: (each.facts.use, each.facts.price_area, each.vat))
    for (use, area, vat), alike in runs:
        parts = [taxed_span.days for taxed_span in alike]
        days = Days(parts[0].start, parts[-1].stop)
        if is_private(use) and (spans := _spans(book, contract, days, use, area, usages, stops)):
            groups.setdefault((area, vat), []).extend(spans)
    hours = book.metered[contract.point_id].hours
    first_on_site = book.site_contracts[contract.point_id][0].start_date
    if groups and (earlier := book.month.days.clip(first_on_site, taxed[0].days.start)):
        # The cap counts what earlier occupants used this month.
        require_values(hours, book.month, earlier)
    lines: list[Line] = []
    source: SpotSource = {}
    for (area, vat), spans in groups.items():
        spot = book.spot(area)
        source = {"area": spot.area, "spot": spot.version}
        own = price_schemes(hourly=hours.wh, spot=spot.hourly, spans=spans, vat=vat)
        # The invoice stores one price area and one VAT rate. If the month has several, each line
        # stores its own, so that its hours can be shown again.
        for line in own if len(taxed) > 1 else ():
            line.basis = {**(line.basis or {}), **source, "vat": str(vat)}
        lines += own
    return lines, source


def _spans(
    book: GridMonthBook,
    contract: GridContract,
    days: Days,
    use: str,
    area: str,
    usages: list[Usage],
    stops: list[Days],
) -> list[SchemeSpan]:
    agreements, reports = book.agreements[contract.point_id], book.reports_of(contract)
    turns = edges([*agreements, *book.support_rates, *book.norgespris_prices])
    turns |= edges(agreement.period for agreement in agreements)
    turns |= {report.start_date for report in reports}
    turns |= {day for stop in stops for day in stop}
    spans = []
    for part in days.split(turns):
        agreement = covering(agreements, part.start)
        homes = homes_on(reports, part.start, use)
        if agreement and agreement.period.covers(part.start):
            price = covering(book.norgespris_prices, part.start)
            span = norgespris_span(book.month, part, homes, price, usages)
            stopped = any(stop.start <= part.start < stop.stop for stop in stops)
            spans.append(span._replace(credits_stopped=stopped))
        elif homes.dwellings:
            rate = covering(book.support_rates, part.start)
            spans.append(support_span(book.month, part, homes, rate, usages))
        else:
            continue
        require_prices(book.spot(area), book.month, part)
    return spans


def homes_on(reports: list[HomesReport], day: date, use: str) -> Homes:
    """Count the homes behind a meter. Raises `Held` if a shared one has no report."""
    if use not in SHARED_USES:
        return Homes(0, 1) if use == Use.HOLIDAY_HOME else Homes(1, 0)
    reports = [report for report in reports if report.start_date <= day]
    if not reports:
        raise Held(
            _("The number of homes on %(day)s is not reported. Enter it on the grid contract."),
            day=day,
        )
    report = reports[-1]
    return Homes(report.dwellings, report.holiday_homes, private_share(report.other_use_percent))


def norgespris_span(
    month: Month, days: Days, homes: Homes, price: NorgesprisPrice | None, usages: list[Usage]
) -> SchemeSpan:
    if price is None:
        raise Held(
            _("The Norgespris price is missing for %(day)s. Enter it under Norgespris prices."),
            day=days.start,
        )
    usages.append(usage(price, days.stop))
    cap = homes.dwellings * price.home_cap_kwh + homes.holiday_homes * price.holiday_home_cap_kwh
    hours = month.hours_of(days)
    return SchemeSpan(
        NORGESPRIS, hours.start, hours.stop, price.price_ore / 100, homes.share, cap * 1000
    )


def support_span(
    month: Month, days: Days, homes: Homes, rate: SupportRate | None, usages: list[Usage]
) -> SchemeSpan:
    if days.start < HOURLY_SUPPORT_FROM:
        raise Held(
            _(
                "The monthly strømstøtte from before September 2023 is not supported. "
                "Bill this month in another system."
            )
        )
    if rate is None:
        raise Held(
            _("The strømstøtte rate is missing for %(day)s. Enter it under strømstøtte rates."),
            day=days.start,
        )
    usages.append(usage(rate, days.stop))
    hours = month.hours_of(days)
    share = homes.share * rate.percent / 100
    cap = homes.dwellings * rate.home_cap_kwh
    return SchemeSpan(SUPPORT, hours.start, hours.stop, rate.threshold_ore / 100, share, cap * 1000)
