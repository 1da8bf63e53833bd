"""Days so far off that the year or the month may be mistyped."""

from collections.abc import Iterator
from datetime import date

from django.utils import timezone
from django.utils.translation import gettext as _

from tariffs import formats
from tariffs.periods import add_months


def about_invoice_date(day: date) -> Iterator[str]:
    if day > timezone.localdate():
        yield _("The invoice date, %(day)s, is after today.") % {"day": formats.day(day)}


def about_day_ahead(day: date, today: date) -> Iterator[str]:
    if day > add_months(today, 12):
        yield _("%(day)s is more than a year ahead.") % {"day": formats.day(day)}
