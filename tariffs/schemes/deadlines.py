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
    # This day counts whole.
    cancel_until: date


def dates_of_order(ordered: date, period: Days) -> OrderDates:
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
    if cancel_until and on <= cancel_until:
        return RightToCancel(agreement.start, cancel_until)
    for change in sorted(price_changes):
        if agreement.start <= change < agreement.stop and on <= change + TIME_TO_CANCEL:
            return RightToCancel(change, change + TIME_TO_CANCEL)
    return None
