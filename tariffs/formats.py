"""Numbers and dates as people read them, in the active language."""

from collections.abc import Sequence
from datetime import date, datetime
from decimal import Decimal

from django.utils import dateformat, translation

from tariffs.money import plain, rounded
from tariffs.periods import DAY, OSLO, Days, Month

NO_BREAK_SPACE = "\u00a0"
MINUS = "\u2212"


def is_norwegian() -> bool:
    return translation.get_language() != "en"


def number(value: Decimal | int, places: int = 0, max_places: int | None = None) -> str:
    """At least `places` decimals, and up to `max_places` where they are not zero."""
    exact = rounded(Decimal(value), Decimal(1).scaleb(-(max_places or places)))
    whole, _, fraction = plain(abs(exact), places).partition(".")
    group, point = (NO_BREAK_SPACE, ",") if is_norwegian() else (",", ".")
    text = f"{int(whole):,}".replace(",", group) + (point + fraction if fraction else "")
    return MINUS + text if exact < 0 else text


def kroner(value: Decimal | int) -> str:
    return f"{number(value, 2)}{NO_BREAK_SPACE}kr"


def day(value: date) -> str:
    if isinstance(value, datetime):
        value = value.astimezone(OSLO)
    text = dateformat.format(value, "d.m.Y" if is_norwegian() else "j M Y")
    return text.replace(" ", NO_BREAK_SPACE)


def moment(value: datetime) -> str:
    return f"{day(value)} {value.astimezone(OSLO):%H:%M}"


def period(days: Days) -> str:
    return f"{day(days.start)}–{day(days.last)}"


def month_name(month: Month) -> str:
    return dateformat.format(month.start, "F Y")


def month_abbreviation(month: Month) -> str:
    return dateformat.format(month.start, "F")[:3]


def grouped(digits: str, *sizes: int, separator: str = NO_BREAK_SPACE) -> str:
    groups, position = [], 0
    for size in sizes:
        groups.append(digits[position : position + size])
        position += size
    return separator.join(groups) if digits else ""


def account_number(digits: str) -> str:
    return grouped(digits, 4, 2, 5, separator=".")


def org_number(digits: str) -> str:
    return grouped(digits, 3, 3, 3)


def ore(value: Decimal) -> str:
    return f"{number(value, 0, 4)}{NO_BREAK_SPACE}øre/kWh"


def period_until(stop: date) -> str:
    return translation.gettext("through %(day)s") % {"day": day(stop - DAY)}


def with_period(text: str, parts: Sequence[Days], whole: Days) -> str:
    """A line's text, which names its days where they are not all of the invoice's."""
    days = Days(parts[0].start, parts[-1].stop)
    return text if days == whole else f"{text} {period(days)}"
