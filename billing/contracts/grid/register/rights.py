"""Which rows of a customer list a seller's staff may load."""

from collections.abc import Sequence

from django.utils.translation import gettext as _

from billing.contracts.grid import access
from billing.contracts.grid.register.rows import RegisterRow, Tell
from billing.records.customers.models import Customer
from billing.records.customers.queries import customers_among
from billing.records.metering.models import MeteringPoint


def check_rows(rows: Sequence[RegisterRow], staff: access.Staff, fault: Tell) -> None:
    """Report each row that names another seller's customer or site, or would make one."""
    if staff.of_every_seller:
        return
    named = Customer.objects.filter(number__in={row.number for row in rows})
    others = named.exclude(pk__in=customers_among(named, staff.seller_ids))
    # With no supplier in the installation, a customer in another grid has a site but no seller.
    unclaimed = named.filter(sellers=None, grid_contracts__isnull=False)
    others_numbers = set(others.exclude(pk__in=unclaimed).values_list("number", flat=True))
    points = MeteringPoint.objects.filter(meter_id__in={row.meter_id for row in rows})
    minded = points.filter(access.minds(staff, "pk"))
    others_meters = set(points.exclude(pk__in=minded).values_list("meter_id", flat=True))
    ours = points.filter(grid_contracts__tariff__isnull=False).values_list("meter_id", flat=True)
    in_our_grid = {*ours, *(row.meter_id for row in rows if "tariff_id" in row.contract)}
    for row in rows:
        if row.number in others_numbers:
            cause = _("The number is taken. For another seller's customer, record a consent first.")
            fault(row, cause, "customer_number")
        elif row.meter_id in others_meters:
            fault(row, _("Another seller's staff keep this metering point."), "meter_id")
        elif row.meter_id in in_our_grid and not staff.of_our_grid:
            fault(row, str(access.NEEDS_THE_GRID_COMPANY), "tariff")
        elif row.meter_id not in in_our_grid and not staff.of_other_grids:
            fault(row, str(access.NEEDS_A_TARIFF), "tariff")
