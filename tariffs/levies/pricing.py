"""VAT, electricity tax and the Enova levy, which come on top (grid terms, items 5 and 6)."""

from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import NamedTuple

import numpy as np
from django.utils.translation import gettext, gettext_noop

from tariffs import formats
from tariffs.money import Line, metered_line, monthly_line
from tariffs.periods import Days, Integers, Month, pack_hours

# Nordland, Troms and Finnmark.
VAT_FREE_COUNTIES = ("18", "55", "56")
# Finnmark, and Karlsøy, Lyngen, Storfjord, Kåfjord, Skjervøy, Nordreisa and Kvænangen.
TAX_FREE_PREFIXES = ("56", "5534", "5536", "5538", "5540", "5542", "5544", "5546")

# The line's code and text for each kind of rate.
LEVIES = {
    "electricity_tax": ("electricity_tax", gettext_noop("Electricity tax")),
    "reduced_electricity_tax": ("electricity_tax", gettext_noop("Electricity tax, reduced rate")),
    "enova_private": ("enova", gettext_noop("Enova levy")),
    "enova_business": ("enova", gettext_noop("Enova levy")),
}

# Gives the month's rate of a kind, so that a rate is only missed when it is needed.
RateOf = Callable[[str], Decimal]


def vat_percent(*, private: bool, municipality: str, rate_of: RateOf) -> Decimal:
    """Give the VAT rate, which is zero for private use in the three northern counties."""
    if private and municipality.startswith(VAT_FREE_COUNTIES):
        return Decimal(0)
    return rate_of("vat")


class LevySpan(NamedTuple):
    """What holds for the site on some days."""

    days: Days
    private: bool
    municipality: str
    reduced_tax: bool
    vat: Decimal


def price_levies(
    *, month: Month, hourly: Integers, spans: Sequence[LevySpan], rate_of: RateOf
) -> list[Line]:
    """Make a line for each rate and VAT rate. `hourly` has every hour of the month, in Wh."""
    whole = Days(spans[0].days.start, spans[-1].days.stop)
    charged: dict[tuple[str, Decimal], list[Days]] = {}
    for kind_of in (_tax_kind, _enova_kind):
        for span in spans:
            if kind := kind_of(span):
                charged.setdefault((kind, span.vat), []).append(span.days)
    lines = []
    for (kind, vat), periods in charged.items():
        code, name = LEVIES[kind]
        text = formats.with_period(gettext(name), periods, whole)
        length = sum(period.length for period in periods)
        if kind == "enova_business":
            line = monthly_line(
                code=code,
                text=text,
                yearly_price=rate_of(kind),
                days=length,
                days_in_month=month.days.length,
                vat_percent=vat,
            )
        else:
            hours = [month.hours_of(period) for period in periods]
            line = metered_line(
                code=code,
                text=text,
                watt_hours=sum(int(hourly[span].sum()) for span in hours),
                price=rate_of(kind) / 100,
                vat_percent=vat,
                basis={"kind": "metered"} if length == whole.length else _only(month, hours),
            )
        lines.append(line)
    return lines


def _tax_kind(span: LevySpan) -> str | None:
    far_north = span.municipality.startswith(TAX_FREE_PREFIXES)
    if far_north and span.private:
        return None
    return "reduced_electricity_tax" if far_north or span.reduced_tax else "electricity_tax"


def _enova_kind(span: LevySpan) -> str:
    return "enova_private" if span.private else "enova_business"


def _only(month: Month, hours: Sequence[slice]) -> dict[str, str]:
    """The basis of a line for some of the invoice's hours."""
    mask = np.zeros(month.hours, dtype=np.bool_)
    for span in hours:
        mask[span] = True
    return {"kind": "metered", "hours": pack_hours(mask)}
