"""Whether a typed reading fits what the site is expected to use."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _

from billing.records.metering.dated import value_on
from billing.records.metering.models import Direction, MeteringPoint, MeterMonth
from billing.records.metering.own_days import EVERY_DAY, OwnDays
from billing.records.metering.readings import neighbours
from tariffs import formats
from tariffs.core.models import in_force
from tariffs.money import kwh
from tariffs.periods import DAY, Month

# For a site with neither an estimate nor metered months.
USUAL_KWH_A_YEAR = 20_000
# Winter and holidays move real use, so only a far miss is asked about.
TIMES_ABOVE, TIMES_BELOW, SLACK_KWH = 3, 10, 100
# With nothing to compare a first reading with, it is bounded by the life of a meter.
METER_YEARS = 40


def questions(
    point: MeteringPoint, *, on: date, register_kwh: Decimal, own: OwnDays = EVERY_DAY
) -> Iterator[str]:
    """They quote readings and past use, so they go only by the days of whoever is asked."""
    yearly = _kwh_a_year(point, on, own)
    before, after = neighbours(point, on, own)
    if not (before or after) and register_kwh > METER_YEARS * yearly:
        yield _("The reading is very high for a site that uses about %(kwh)s kWh a year.") % {
            "kwh": formats.number(yearly)
        }
    for other in filter(None, (before, after)):
        used = abs(register_kwh - kwh(other.wh))
        expected = yearly * abs((on - other.date).days) / 365
        if not (expected - SLACK_KWH) / TIMES_BELOW <= used <= expected * TIMES_ABOVE + SLACK_KWH:
            yield _(
                "The reading means a use of %(used)s kWh from %(first)s to %(last)s. "
                "About %(expected)s kWh was expected."
            ) % {
                "used": formats.number(used),
                "first": formats.day(min(on, other.date)),
                "last": formats.day(max(on, other.date)),
                "expected": formats.number(expected),
            }


def _kwh_a_year(point: MeteringPoint, on: date, own: OwnDays) -> Decimal:
    """The grid company's estimate, else the site's latest twelve whole months."""
    # On the day of a move, the one who leaves is asked by their own estimate.
    day = on if own.has(on) else on - DAY
    contract = point.grid_contracts.filter(in_force(day)).first()
    if contract and (estimate := value_on(contract, contract.changes.all(), "annual_kwh", day)):
        return Decimal(estimate)
    months = MeterMonth.objects.filter(
        point=point, direction=Direction.CONSUMPTION, complete=True, month__lt=Month.of(on).start
    )
    latest = months.order_by("-month").values_list("month", "total_wh")[:12]
    totals = [total for month, total in latest if own.has_all(Month.of(month).days)]
    return kwh(sum(totals)) * 12 / len(totals) if any(totals) else Decimal(USUAL_KWH_A_YEAR)
