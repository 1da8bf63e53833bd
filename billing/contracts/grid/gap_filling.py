"""Estimating the missing values of the days on which a site had a customer."""

from datetime import date

from billing.contracts.grid.access import Occupant, own_days
from billing.records.metering.estimates import fill_from_like_days
from billing.records.metering.models import MeteringPoint
from tariffs.periods import Month


def fill_month(point: MeteringPoint, month: Month, *, direction: str, today: date) -> int:
    """Estimate a month's missing values before today, and return how many there were."""
    past = month.days.clip(month.start, today)
    if past is None:
        return 0
    count = 0
    for contract in point.grid_contracts.all():
        if days := contract.within(past):
            own = own_days(Occupant(contract.customer_id), point.pk)
            count += fill_from_like_days(point, days, direction=direction, own=own)
    return count
