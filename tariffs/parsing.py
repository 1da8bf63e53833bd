"""Numbers, dates and choices as people type them and spreadsheets save them.

Files and form fields share these. Each raises `ValueError` with a cause fit to show.
"""

import re
import unicodedata
from collections.abc import Mapping
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from typing import TypeVar

from django.utils.translation import gettext as _

from tariffs.periods import FIRST_YEAR, LAST_YEAR, OSLO

T = TypeVar("T")

_NUMBER = re.compile(r"[-+]?(\d{1,15}(\.\d{0,20})?|\.\d{1,20})([eE][-+]?\d{1,2})?", re.ASCII)
# A spreadsheet drops a leading zero, and people write a space before the last five digits.
_IDENTITY_NUMBER = re.compile(
    r"(?<!\d)(?P<birth>(?P<day>\d\d?)(?P<month>\d\d)\d\d)[\s-]?\d{3}\s?\d\d(?!\d)"
)
_SPACED = re.compile(r"[-+]?\d{1,3}( \d{3})+([.,]\d*)?")
_GROUPED = re.compile(r"[-+]?\d{1,3}(?P<group>[.,])\d{3}((?P=group)\d{3})*(?!(?P=group))[.,]\d+")
_ISO_DATE = re.compile(r"(\d{4})[-/.](\d{1,2})[-/.](\d{1,2})", re.ASCII)
_NORWEGIAN_DATE = re.compile(r"(\d{1,2})([./-]) ?(\d{1,2})\2 ?(\d{4}|\d{2})", re.ASCII)
_INSTANT = re.compile(
    r"(?P<date>.+?)(?:(?:T|,? (?:kl\.? ?)?)(?P<hour>\d{1,2})[:.](?P<minute>\d\d)"
    r"(?:[:.](?P<second>\d\d)(?:[.,]\d+)?)? ?(?P<zone>Z|UTC|[-+]\d\d(?::?\d\d)?)?)?",
    re.ASCII | re.IGNORECASE,
)


def tidy(text: str) -> str:
    """Clean up typed text: composed letters, single spaces and no invisible characters."""
    if not (text.isascii() and text.isprintable()):
        text = "".join(
            letter
            for letter in unicodedata.normalize("NFC", text)
            if letter.isspace() or unicodedata.category(letter) not in ("Cc", "Cf", "Cs")
        )
    return " ".join(text.split())


def keyword(text: str) -> str:
    """A heading or a choice, without what varies freely: case, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", tidy(text).casefold())


def without_identity_numbers(text: str) -> str:
    """Mask whatever begins with a date of birth and is as long as a national identity number.

    The check digits are not looked at, since a mistyped number is nearly as telling.
    """

    def masked(found: re.Match[str]) -> str:
        # A D-number adds 40 to the day. Help and test numbers add 40 or 80 to the month.
        day, month = int(found["day"]), int(found["month"])
        is_date = day < 80 and 1 <= day % 40 <= 31 and 1 <= month % 40 <= 12
        return f"{found['birth']} •••••" if is_date else found[0]

    return _IDENTITY_NUMBER.sub(masked, text)


def quoted(text: str) -> str:
    """A value as a message quotes it. Messages are stored, so an identity number is masked."""
    text = without_identity_numbers(tidy(text))
    return f"“{text[:40]}…”" if len(text) > 40 else f"“{text}”"


def decimal(text: str) -> Decimal:
    """Read a number. A lone comma or point is the decimal mark; with both, the last is."""
    cleaned = tidy(text).replace("\u2212", "-").replace("–", "-")
    if _SPACED.fullmatch(cleaned):
        cleaned = cleaned.replace(" ", "")
    elif grouped := _GROUPED.fullmatch(cleaned):
        cleaned = cleaned.replace(grouped["group"], "")
    cleaned = cleaned.replace(",", ".")
    if not _NUMBER.fullmatch(cleaned) or abs(Decimal(cleaned)) >= 10**15:
        raise ValueError(_("%(text)s is not a number.") % {"text": quoted(text)})
    return Decimal(cleaned)


def bounded(text: str, low: int, high: int) -> Decimal:
    value = decimal(text)
    if not low <= value <= high:
        raise ValueError(
            _("%(text)s is not between %(low)s and %(high)s.")
            % {"text": quoted(text), "low": low, "high": high}
        )
    return value


def whole_number(text: str, low: int, high: int) -> int:
    value = bounded(text, low, high)
    # "20,000" and "20.000" would otherwise pass as 20.
    if value % 1 or re.search(r"[.,]\d{3}$", text.strip()):
        raise ValueError(
            _("%(text)s is not a whole number. Write it with digits only.") % {"text": quoted(text)}
        )
    return int(value)


def day(text: str) -> date:
    """Read a date. It may be followed by 00:00, which spreadsheets add."""
    cleaned = re.sub(r"[T ]0?0[:.]00([:.]00)?$", "", tidy(text))
    year = month = number = 0
    if iso := _ISO_DATE.fullmatch(cleaned):
        year, month, number = map(int, iso.groups())
    elif local := _NORWEGIAN_DATE.fullmatch(cleaned):
        number, month, year = int(local[1]), int(local[3]), int(local[4])
        if local[2] != "." and (len(local[4]) == 2 or (number != month and number <= 12)):
            raise ValueError(
                _("%(text)s can be read in more than one way. Write dd.mm.yyyy or yyyy-mm-dd.")
                % {"text": quoted(text)}
            )
        if len(local[4]) == 2:
            year += 2000 if year < 70 else 1900
    try:
        if FIRST_YEAR <= year <= LAST_YEAR:
            return date(year, month, number)
    except ValueError:
        pass
    raise ValueError(
        _("%(text)s is not a date. Write dd.mm.yyyy or yyyy-mm-dd.") % {"text": quoted(text)}
    )


def instant(text: str) -> tuple[datetime, bool]:
    """An instant in UTC, and whether the text could as well mean an hour later.

    With no offset the time is Oslo's, where 02:00–02:59 comes twice one night in autumn.
    """
    match = _INSTANT.fullmatch(tidy(text))
    not_a_time = ValueError(_("%(text)s is not a date and time.") % {"text": quoted(text)})
    if not match:
        raise not_a_time
    on = day(match["date"])
    hour, minute, second = (int(match[part] or 0) for part in ("hour", "minute", "second"))
    if hour > 23 or minute > 59 or second > 59:
        raise not_a_time
    wall = datetime(on.year, on.month, on.day, hour, minute, second, tzinfo=UTC)
    if zone := match["zone"]:
        digits = re.sub(r"\D", "", zone).ljust(4, "0")
        offset = timedelta(hours=int(digits[:2]), minutes=int(digits[2:]))
        if offset > timedelta(hours=14):
            raise not_a_time
        return (wall + offset if zone[0] == "-" else wall - offset), False
    first, again = (wall.replace(tzinfo=OSLO, fold=fold).astimezone(UTC) for fold in (0, 1))
    if again < first:
        raise ValueError(
            _("%(text)s does not exist in Norway: the clock skips that hour.")
            % {"text": quoted(text)}
        )
    return first, again > first


def choice(text: str, choices: Mapping[str, T]) -> T:
    for name, value in choices.items():
        if keyword(name) == keyword(text):
            return value
    raise ValueError(
        _("%(text)s is not one of: %(choices)s.")
        % {"text": quoted(text), "choices": ", ".join(choices)}
    )


def yes_or_no(text: str) -> bool:
    yes = dict.fromkeys(("yes", "ja", "true", "sann", "1", "x", "y", "j"), True)
    no = dict.fromkeys(("no", "nei", "false", "usann", "0", "n"), False)
    return choice(text, yes | no)
