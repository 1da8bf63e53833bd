"""Which dates an invoice may have."""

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
    latest = add_months(timezone.localdate(), MOST_MONTHS_AHEAD)
    if on > latest:
        cause = _("The invoice date %(day)s is more than a year ahead. Check the year.")
        raise Refused(cause % {"day": formats.day(on)})
