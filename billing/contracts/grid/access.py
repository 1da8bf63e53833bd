"""Which days of a site a customer, or a seller's staff, may see and affect.

Hourly values show when people are at home. So they follow the days, not the meter:

- A customer has the days of their own stays.
- The grid company has every day of the sites in its grid.
- The supplier has the days that it supplies, and those of its customers' stays in other grids.

`own_days` answers for one site. The other functions say the same of many rows at once.
"""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date
from functools import reduce
from operator import or_

from django.db.models import DateField, Exists, Expression, F, Model, OuterRef, Q, QuerySet, Value
from django.db.models.functions import Coalesce
from django.utils.translation import gettext_lazy as _

from billing.contracts.grid.models import OPEN, GridContract
from billing.records.customers.models import Seller
from billing.records.customers.roles import Service
from billing.records.metering.models import Direction, MeteringPoint
from billing.records.metering.own_days import EVERY_DAY, OwnDays
from billing.records.metering.queries import months_of
from billing.records.metering.series import Hours
from tariffs.errors import Refused
from tariffs.periods import Days, Month

NEEDS_THE_GRID_COMPANY = _("Only the grid company's staff enter who has a site in our grid.")
NEEDS_A_TARIFF = _(
    "Give a tariff. With none, the site is in another company's grid, "
    "and only the supplier's staff enter those."
)


@dataclass(frozen=True)
class Occupant:
    """A customer, and so each user who is a member of that customer."""

    customer_id: int


@dataclass(frozen=True)
class Staff:
    """Someone who works for some of the sellers."""

    seller_ids: tuple[int, ...]
    # Whether the sites in our own grid are theirs, and whether those in other grids are.
    of_our_grid: bool
    of_other_grids: bool
    of_every_seller: bool

    @classmethod
    def of(cls, seller_ids: Collection[int]) -> "Staff":
        sellers = dict(Seller.objects.values_list("service", "pk"))
        own = {service for service, key in sellers.items() if key in seller_ids}
        # With no supplier in the installation, every site is left to the grid company.
        minds_other_grids = Service.SUPPLY if Service.SUPPLY in sellers else Service.GRID
        return cls(
            tuple(seller_ids),
            of_our_grid=Service.GRID in own,
            of_other_grids=minds_other_grids in own,
            of_every_seller=bool(own) and own == sellers.keys(),
        )

    @property
    def of_every_site(self) -> bool:
        return self.of_our_grid and self.of_other_grids


Viewer = Occupant | Staff


def own_days(viewer: Viewer, point_id: int) -> OwnDays:
    """The days of a site that are the viewer's."""
    if isinstance(viewer, Staff) and viewer.of_our_grid and minds_site(viewer, point_id):
        return EVERY_DAY
    return OwnDays.of(
        Days(*days)
        for periods in _periods(viewer)
        for days in periods.filter(point=point_id).values_list("start_date", "own_stop")
    )


def own_hours(
    viewer: Viewer, point_id: int, days: Days, direction: str = Direction.CONSUMPTION
) -> dict[Month, Hours]:
    """The months that some days fall in, with every hour that is not the viewer's as unknown."""
    own = own_days(viewer, point_id)
    months = months_of(point_id, days, direction)
    return {month: own.cut(month, hours) for month, hours in months.items()}


def has_own_days(
    staff: Staff, point: str, start: Expression | F | date, stop: Expression | F | date
) -> Q:
    """Selects the rows whose site, at the lookup `point`, has a day of theirs in a period.

    A `start` or a `stop` that is a column of the row is given as an `OuterRef`.
    """
    if staff.of_every_site:
        return Q()
    if staff.of_our_grid:
        return ~Q(**{f"{point}__in": in_other_grids().values("point")})
    overlaps = Q(point=OuterRef(point), start_date__lt=stop, own_stop__gt=start)
    found = (Q(Exists(periods.filter(overlaps))) for periods in _periods(staff))
    return reduce(or_, found, Q(pk__in=[]))


def minds(staff: Staff, point: str) -> Q:
    """Selects the rows whose site the staff keep the records of: its stays, facts and values.

    The supplier sees the days that it supplies in our grid, but only the grid company changes them.
    A point that has had no customer goes to whoever uses it first, unless it has values already.
    """
    if staff.of_our_grid:
        return has_own_days(staff, point, date.min, OPEN)
    if not staff.of_other_grids:
        return Q(pk__in=[])
    unused = MeteringPoint.objects.filter(grid_contracts=None, metermonth=None, readings=None)
    return Q(**{f"{point}__in": in_other_grids().values("point")}) | Q(**{f"{point}__in": unused})


def minds_site(staff: Staff, point_id: int) -> bool:
    return MeteringPoint.objects.filter(minds(staff, "pk"), pk=point_id).exists()


def require_minded(staff: Staff, contract: GridContract) -> None:
    """Raises `Refused` unless the staff may enter this contract, which may be unsaved."""
    if not minds_site(staff, contract.point_id):
        raise Refused(str(NEEDS_THE_GRID_COMPANY))
    ours = contract.tariff_id or contract.point.grid_contracts.exclude(tariff=None).exists()
    if not (ours or staff.of_other_grids):
        raise Refused(str(NEEDS_A_TARIFF))


def in_other_grids() -> QuerySet[GridContract]:
    """The contracts at sites that have never been in our own grid."""
    ours = GridContract.objects.filter(point=OuterRef("point"), tariff__isnull=False)
    return GridContract.objects.filter(~Exists(ours), tariff=None)


def _periods(viewer: Viewer) -> list[QuerySet[Model]]:
    """Rows with a `point`, a `start_date` and an `own_stop`, whose days are the viewer's."""
    stays = GridContract.objects.with_days().annotate(
        own_stop=Coalesce("closed_until", "stop_date", Value(OPEN), output_field=DateField())
    )
    if isinstance(viewer, Occupant):
        return [stays.filter(customer=viewer.customer_id)]
    if not viewer.of_other_grids:
        return []
    # The supplies are reached through the site, since this app lies below the supplier's.
    supplies: QuerySet[Model] = MeteringPoint.supplies.field.model._default_manager.all()
    begun = supplies.exclude(stop_date=F("start_date"))
    own_stop = Coalesce("stop_date", Value(OPEN), output_field=DateField())
    return [stays.filter(tariff=None), begun.annotate(own_stop=own_stop)]
