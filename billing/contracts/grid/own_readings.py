"""A reading that the customer gives. It counts at once only if it can move nobody else's use."""

from datetime import date, datetime
from decimal import Decimal

from django.db import transaction
from django.utils.translation import gettext as _

from billing.contracts.grid import access
from billing.contracts.grid.case_kinds import ReadingToCheck
from billing.contracts.grid.models import GridContract
from billing.contracts.grid.operations import service_of
from billing.contracts.grid.stays import Stays
from billing.invoicing.models import Invoice
from billing.records.cases import operations as cases
from billing.records.cases.models import Case
from billing.records.customers.models import User
from billing.records.metering import readings
from billing.records.metering.models import MeteringPoint
from billing.records.metering.own_days import EVERY_DAY, OwnDays
from tariffs import formats
from tariffs.errors import Refused
from tariffs.periods import DAY, Days


def own_days(contract: GridContract) -> OwnDays:
    return access.own_days(access.Occupant(contract.customer_id), contract.point_id)


def check(contract: GridContract, *, on: date, register_kwh: Decimal) -> None:
    """Raises `Refused` for a day that is not theirs, or a number that their own readings deny."""
    own = own_days(contract)
    if not own.has_reading_on(on):
        raise Refused(_("The day must be within your contract."))
    readings.check(contract.point, on=on, register_kwh=register_kwh, own=own)


def needs_staff(contract: GridContract, on: date) -> bool:
    """Whether a reading on this day is shared with someone else, or changes one that is billed."""
    point = contract.point
    before, after = readings.neighbours(point, on, EVERY_DAY)
    # The use between its neighbours is spread anew.
    spread = Days(before.date if before else on, after.date if after else on)
    if spread.length and not own_days(contract).has_all(spread):
        return True
    others = (s for s in Stays([point.pk]).at(point.pk) if s.customer_id != contract.customer_id)
    if any(stay.days.clip(on - DAY, on + DAY) for stay in others):
        return True
    rewrites = after is not None or point.readings.filter(date=on).exists()
    invoices = Invoice.objects.filter(customer=contract.customer_id, meter_id=point.meter_id)
    months = [month.start for month in spread.months()] if spread.length else []
    return rewrites and invoices.filter(lines__month__in=months).exists()


@transaction.atomic
def give(
    contract: GridContract, *, on: date, register_kwh: Decimal, user: User | None, now: datetime
) -> Case | None:
    """Record the reading, or else return the request that takes it to staff."""
    MeteringPoint.objects.select_for_update(no_key=True).get(pk=contract.point_id)
    check(contract, on=on, register_kwh=register_kwh)
    if contract.point.readings.filter(date=on, wh=int(register_kwh * 1000)).exists():
        return None
    if not needs_staff(contract, on):
        readings.record(contract.point, on=on, register_kwh=register_kwh)
        return None
    sent = cases.Submission(
        data={
            "contract": contract.pk,
            "on": str(on),
            "register_kwh": str(register_kwh),
            "service": service_of(contract),
        },
        shown={
            "contract": f"{contract.point.address} ({contract.point.meter_id})",
            "on": formats.day(on),
            "register_kwh": formats.number(register_kwh, 0, 3),
        },
    )
    return cases.open_case(ReadingToCheck(), contract.customer, sent, user=user, now=now)
