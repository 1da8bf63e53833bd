"""The amounts of Norgespris and strømstøtte, hour by hour and up to the monthly cap."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import NamedTuple

import numpy as np
from django.utils.translation import gettext as _

from tariffs.market.prices import UNITS_PER_KRONE, to_units
from tariffs.money import ZERO, Line, kwh, rounded, weighted_price
from tariffs.periods import Integers

NORGESPRIS = "norgespris"
SUPPORT = "stromstotte"
SCHEMES = (NORGESPRIS, SUPPORT)
# Others may use this much of a housing company's heated area before the amount falls.
TOLERATED_OTHER_USE_PERCENT = 20


class SchemeSpan(NamedTuple):
    """Hours of a month that fall under one scheme with the same price, share and cap."""

    scheme: str
    first_hour: int
    stop_hour: int
    # The reference price or the threshold, in kr/kWh.
    price: Decimal
    # The part of the difference that is paid: 0.9 for strømstøtte, less with other use.
    share: Decimal
    cap_wh: int
    # RME has stopped credits (Norgespris terms § 9). What the customer owes is still billed.
    credits_stopped: bool = False


def private_share(other_use_percent: Decimal) -> Decimal:
    """The share that is left when others use the building (Norgespris terms § 8.1)."""
    if other_use_percent > TOLERATED_OTHER_USE_PERCENT:
        return 1 - other_use_percent / 100
    return Decimal(1)


def covered_wh(use: Integers, room_wh: int) -> Integers:
    """The Wh of each hour that fit under the monthly cap (Norgespris terms § 7).

    The cap takes the first kWh of the month, and the hour that crosses it is split.
    """
    if use.sum() <= room_wh:
        return use
    return np.asarray(np.diff(np.minimum(use.cumsum(), room_wh), prepend=0))


def credit_units(scheme: str, spot: Integers, price: Decimal) -> Integers:
    """Each hour's credit per kWh. Only Norgespris goes below zero (Norgespris terms § 6)."""
    difference = spot - to_units(price)
    return difference if scheme == NORGESPRIS else np.maximum(difference, 0)


def in_kroner(watt_hour_units: int, factor: Decimal) -> Decimal:
    """A credit as an unrounded invoice amount, which is negative when the customer receives."""
    return -watt_hour_units * factor / (1000 * UNITS_PER_KRONE)


def price_schemes(
    *, hourly: Integers, spot: Integers, spans: Iterable[SchemeSpan], vat: Decimal
) -> list[Line]:
    """One invoice line for each scheme and price, with VAT inside the amount.

    `hourly` is the use of the whole month, since the cap counts from its first hour.
    """
    groups: dict[tuple[str, Decimal], list[SchemeSpan]] = {}
    for span in spans:
        groups.setdefault((span.scheme, span.price), []).append(span)
    return [_line(hourly, spot, group, vat) for group in groups.values()]


def _line(hourly: Integers, spot: Integers, spans: Sequence[SchemeSpan], vat: Decimal) -> Line:
    scheme, price = spans[0].scheme, spans[0].price
    exact, watt_hours = ZERO, 0
    parts: list[list[int | str]] = []
    for span in spans:
        hours = slice(span.first_hour, span.stop_hour)
        room = max(0, span.cap_wh - int(hourly[: span.first_hour].sum()))
        covered = covered_wh(hourly[hours], room)
        factor = span.share * (1 + vat / 100)
        credit = int(covered @ credit_units(scheme, spot[hours], price))
        if span.credits_stopped and credit > 0:
            factor = ZERO
        exact += in_kroner(credit, factor)
        watt_hours += int(covered.sum())
        parts.append([span.first_hour, span.stop_hour, room, str(factor)])
    quantity = kwh(watt_hours)
    return Line(
        code=scheme,
        text="Norgespris" if scheme == NORGESPRIS else _("Electricity support (strømstøtte)"),
        quantity=quantity,
        unit="kWh",
        unit_price=weighted_price(exact, quantity),
        amount=rounded(exact),
        vat_percent=None,
        basis={"kind": "scheme", "price": str(price), "parts": parts, "cap": spans[-1].cap_wh},
    )
