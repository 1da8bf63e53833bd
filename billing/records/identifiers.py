"""Norwegian identifiers, and making a KID.

Each parser returns the stored form, or raises `ValueError`.
"""

import re
from collections.abc import Sequence
from contextlib import suppress

from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.validators import validate_email
from django.utils.translation import gettext as _
from stdnum import ean, luhn
from stdnum.no import kontonr, orgnr

from tariffs.parsing import quoted, tidy

METER_PREFIX = "7070575000"
FIRST_WEIGHTS = (3, 7, 6, 1, 8, 9, 4, 5, 2)
SECOND_WEIGHTS = (5, 4, 3, 2, 7, 6, 5, 4, 3, 2)
DAYS_IN_MONTH = (31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)


def _digits(text: str) -> str:
    """Without separators or a spreadsheet's wrappers. Empty if anything else is left."""
    bare = re.sub(r"""^(?:="(.*)"|'(.*))$""", r"\1\2", tidy(text))
    bare = re.sub(r"[ .\-]", "", re.sub(r"^(\d+)[.,]00?$", r"\1", bare))
    return bare if bare.isascii() and bare.isdigit() else ""


def meter_id(text: str, *, allow_short: bool = False) -> str:
    digits = _digits(text)
    if allow_short and len(digits) == 8:
        digits = METER_PREFIX + digits
    if len(digits) == 18 and ean.calc_check_digit(digits[:-1]) == digits[-1]:
        return digits
    if re.search(r"\d[eE]\+?\d", text) or (len(digits) == 18 and digits.endswith("000")):
        cause = _(
            "%(text)s is a meter ID that a spreadsheet has rounded. Format the column as text "
            "before the IDs are pasted or imported, and save the file again."
        )
    elif len(digits) == 18:
        cause = _("%(text)s is not a meter ID: the check digit is wrong.")
    else:
        cause = _("%(text)s is not a meter ID, which has 18 digits.")
    raise ValueError(cause % {"text": quoted(text)})


def typed_meter_id(text: str) -> str:
    return meter_id(text, allow_short=True)


def _weighted(digits: str, weights: Sequence[int]) -> int:
    """The remainder of the weighted digits plus the check digit that follows them."""
    return sum(int(d) * w for d, w in zip(digits, (*weights, 1), strict=False)) % 11


def national_id(text: str) -> str:
    """A birth number or D-number. The messages never repeat the number."""
    digits = _digits(text)
    if len(digits) not in (10, 11):
        raise ValueError(_("A national identity number has 11 digits."))
    digits = digits.zfill(11)
    day, month = int(digits[:2]), int(digits[2:4])
    day -= 40 if day > 40 else 0
    is_test_number = month > 80
    month -= 80 if is_test_number else 0
    # From 2032 the first check digit may leave a remainder of up to 3.
    checks_out = _weighted(digits, FIRST_WEIGHTS) <= 3 and _weighted(digits, SECOND_WEIGHTS) == 0
    if not (checks_out and 1 <= month <= 12 and 1 <= day <= DAYS_IN_MONTH[month - 1]):
        raise ValueError(_("This is not a valid national identity number. Check the digits."))
    if is_test_number and not settings.ALLOW_TEST_IDENTITIES:
        raise ValueError(_("This is a test identity number, which is not accepted here."))
    return digits


def is_national_id(text: str) -> bool:
    """Whether it is eleven digits that make a valid one."""
    with suppress(ValueError):
        return national_id(text) == text
    return False


def org_number(text: str) -> str:
    digits = _digits(re.sub(r"^\s*NO|MVA\s*$", "", text, flags=re.IGNORECASE))
    if not (digits.strip("0") and orgnr.is_valid(digits)):
        raise ValueError(_("%(text)s is not a valid organisation number.") % {"text": quoted(text)})
    return digits


def bank_account(text: str) -> str:
    digits = _digits(re.sub(r"^\s*NO\d\d", "", text, flags=re.IGNORECASE))
    digits = digits.zfill(11) if len(digits) == 10 else digits
    if not (len(digits) == 11 and digits.strip("0") and kontonr.is_valid(digits)):
        raise ValueError(_("%(text)s is not a valid account number.") % {"text": quoted(text)})
    return digits


def postcode(text: str) -> str:
    digits = _digits(text)
    if not (digits.strip("0") and len(digits) <= 4):
        raise ValueError(
            _("%(text)s is not a postcode, which has four digits.") % {"text": quoted(text)}
        )
    return digits.zfill(4)


# The numbers in use since 2024. An older northern number would get the wrong VAT.
COUNTIES = ("03", "11", "15", "18", "21", "31", "32", "33", "34", "39", "40", "42", "46", "50")
COUNTIES_FAR_NORTH = ("55", "56")


def municipality(text: str) -> str:
    digits = _digits(text)
    number = digits.zfill(4)
    if len(digits) not in (3, 4) or number[:2] not in COUNTIES + COUNTIES_FAR_NORTH:
        raise ValueError(
            _("%(text)s is not a four-digit municipality number of those in use since 2024.")
            % {"text": quoted(text)}
        )
    return number


def phone(text: str) -> str:
    number = re.sub(r"^00", "+", re.sub(r"[ .()\-]|^'", "", tidy(text)))
    number = "+" + number if re.fullmatch(r"47\d{8}", number) else number
    if not re.fullmatch(r"\d{5}|\d{8}|\+\d{7,15}", number, re.ASCII):
        raise ValueError(_("%(text)s is not a phone number.") % {"text": quoted(text)})
    return number


def email(text: str) -> str:
    address = tidy(text).lower()
    try:
        validate_email(address)
    except ValidationError:
        address = ""
    if not 0 < len(address) <= 254:
        raise ValueError(_("%(text)s is not an e-mail address.") % {"text": quoted(text)})
    return address


def kid(series: int, number: int) -> str:
    """The seller's digit, the invoice number in nine digits, and a MOD10 check digit."""
    body = f"{series}{number:09}"
    return f"{body}{luhn.calc_check_digit(body)}"
