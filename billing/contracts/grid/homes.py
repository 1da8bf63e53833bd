"""The limits on a customer's report of the homes behind a shared meter (Norgespris terms § 8)."""

from datetime import date

from django.utils.translation import gettext as _

from billing.contracts.grid.models import GridContract
from tariffs import formats
from tariffs.errors import Refused
from tariffs.periods import add_months

# Norgespris is corrected six months back by itself. An earlier report must go to staff.
REPORT_BACK_MONTHS = 6


def check_addresses(addresses: str, homes: int) -> None:
    given = [line for line in addresses.splitlines() if line.strip()]
    if given and len(given) != homes:
        raise Refused(_("Give one address for each home and holiday home."))


def check_first_day(contract: GridContract, start_date: date, today: date) -> None:
    earliest = max(contract.start_date, add_months(today, -REPORT_BACK_MONTHS))
    if start_date < earliest:
        raise Refused(_("Contact us about days before %(day)s.") % {"day": formats.day(earliest)})
    if start_date >= contract.days_held.stop:
        raise Refused(_("The day must be within your contract."))
