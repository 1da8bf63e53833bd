"""The starts and ends of supply that staff must report to Elhub by hand (power terms § 1.1)."""

from collections.abc import Iterator

from django.db.models import F, Q
from django.utils.translation import gettext_lazy as _

from billing.contracts.supply.models import Supply

# Elhub need not hear of a supply that never began, unless it was told of the start.
NEVER_KNOWN = Q(stop_date__isnull=False, stop_date=F("start_date"), start_reported=False)
TO_REPORT = (
    Q(start_reported=False) | Q(stop_date__isnull=False, end_reported=False)
) & ~NEVER_KNOWN

HEADINGS = (_("Meter ID"), _("Direction"), _("Customer"), _("Organisation number"), "", _("Date"))


def rows() -> Iterator[list[object]]:
    """A row for each start and each end that is not marked as reported."""
    waiting = Supply.objects.filter(TO_REPORT).select_related("customer", "point")
    for supply in waiting.order_by("pk"):
        customer = supply.customer
        who = [
            supply.point.meter_id,
            supply.get_direction_display(),
            customer.name,
            customer.org_number,
        ]
        if not supply.start_reported:
            yield [*who, _("First day"), supply.start_date]
        if not supply.has_days:
            yield [*who, supply.period_text, supply.start_date]
        elif supply.stop_date and not supply.end_reported:
            yield [*who, _("Last day"), supply.last_date]
