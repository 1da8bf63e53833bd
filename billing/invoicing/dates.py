"""Which dates an invoice, or anything else that is posted, may have."""

from datetime import date

from django.utils import timezone
from django.utils.translation import gettext as _

from tariffs import formats
from tariffs.errors import Refused
from tariffs.periods import add_months

MOST_MONTHS_AHEAD = 12


def require_sane_invoice_date(on: date) -> None:
    """Raises `Refused` for a mistyped year, which no credit note could mend until that day.

    It reads the clock itself, since the date that a caller passes in is what it doubts.
    """
    _require_near(on, _("The invoice date %(day)s is more than a year ahead. Check the year."))


def require_sane_date(on: date) -> None:
    """As `require_sane_invoice_date`, for a payment, write-off, payout or reminder."""
    _require_near(on, _("The date %(day)s is more than a year ahead. Check the year."))


def _require_near(on: date, cause: str) -> None:
    if on > add_months(timezone.localdate(), MOST_MONTHS_AHEAD):
        raise Refused(cause % {"day": formats.day(on)})
