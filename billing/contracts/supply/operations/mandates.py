"""The supplier's staff see a site's values by supplying it, so the customer must know of it."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime

from django.db import transaction
from django.db.models import Max
from django.utils.translation import gettext as _

from billing.contracts.grid import access
from billing.records.customers.models import Customer
from billing.records.customers.queries import seller_of
from billing.records.customers.roles import Service
from billing.records.letters import operations as letters
from billing.records.letters.content import Content
from billing.records.metering.models import MeteringPoint
from tariffs import formats
from tariffs.errors import Refused
from tariffs.periods import oslo_date


@contextmanager
def entered_by(
    staff: access.Staff | None, customer: Customer, point: MeteringPoint, *, now: datetime
) -> Iterator[None]:
    """Wrap a change by staff that may give them further days of a site in our grid.

    If it does, the customer gets a letter. Raises `Refused` if the customer has not agreed to deal
    with the supplier. The operator, who is no `staff`, needs neither.
    """
    if staff is None or staff.of_our_grid:
        yield
        return
    with transaction.atomic():
        before, may_begin = access.own_days(staff, point.pk), _has_mandate(customer, now)
        yield
        periods = access.own_days(staff, point.pk).periods
        gained = [days for days in periods if not before.has_all(days)]
        if not gained:
            return
        if not may_begin:
            raise Refused(
                _(
                    "This customer has left the supplier, or withdrawn their consent. "
                    "Record their new consent first."
                )
            )

        def notice() -> Content:
            return (
                Content(_("We supply power to %(site)s") % {"site": point.address})
                .facts((_("Meter ID"), point.meter_id), (_("From"), formats.day(gained[0].start)))
                .say(
                    _("The supplier's staff can see the site's hourly use for the days supplied."),
                    _("If you have not agreed to this, contact us at once."),
                )
            )

        letters.write(customer, seller_of(Service.SUPPLY), notice, now=now)


def _has_mandate(customer: Customer, now: datetime) -> bool:
    """Whether they are a present or a new customer, or have consented since they left.

    Whoever has withdrawn their consent is none of these, until they give it again.
    """
    consents = customer.consents.filter(seller__service=Service.SUPPLY)
    standing = consents.filter(withdrawn_at=None)
    if consents.exists() and not standing.exists():
        return False
    supplies = customer.supplies.all()
    if supplies.exclude(stop_date__lte=oslo_date(now)).exists():
        return True
    if left := supplies.aggregate(day=Max("stop_date"))["day"]:
        return standing.filter(date__gte=left).exists()
    return customer.sellers.filter(service=Service.SUPPLY).exists()
