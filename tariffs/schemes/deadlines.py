"""When a Norgespris order applies from, and how long it can be cancelled. Days are Oslo's."""

from collections.abc import Iterable
from datetime import date, timedelta
from typing import NamedTuple

from tariffs.periods import Days

TIME_TO_CANCEL = timedelta(days=14)
JANUARY_RULE_FROM_YEAR = 2027
JANUARY_RULE_LAST_DAY = 14


class OrderDates(NamedTuple):
    start: date
    # The order can be cancelled until the end of this day.
    cancel_until: date


def dates_of_order(ordered: date, period: Days) -> OrderDates:
    """The first day of an order, and the last day to cancel it (Norgespris terms §§ 4, 5).

    From 2027, an order made 1–14 January applies from 1 January (Norgespris regulation § 5).
    """
    if ordered < period.start:
        return OrderDates(period.start, period.start + TIME_TO_CANCEL)
    start = ordered
    in_january = ordered.month == 1 and ordered.day <= JANUARY_RULE_LAST_DAY
    if in_january and ordered.year >= JANUARY_RULE_FROM_YEAR:
        start = max(period.start, date(ordered.year, 1, 1))
    return OrderDates(start, ordered + TIME_TO_CANCEL)


class RightToCancel(NamedTuple):
    """Cancelling by `last_day` ends the agreement from `ends`."""

    ends: date
    last_day: date


def right_to_cancel(
    on: date, agreement: Days, cancel_until: date | None, price_changes: Iterable[date]
) -> RightToCancel | None:
    """The right to cancel on a day, if there is one (Norgespris terms § 5).

    Within the first deadline it undoes the whole agreement. Until 14 days after a price change, it
    ends the agreement from that change.
    """
    if cancel_until and on <= cancel_until:
        return RightToCancel(agreement.start, cancel_until)
    for change in sorted(price_changes):
        if agreement.start <= change < agreement.stop and on <= change + TIME_TO_CANCEL:
            return RightToCancel(change, change + TIME_TO_CANCEL)
    return None
