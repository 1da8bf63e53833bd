"""Whose staff may see and change which rows. Every rule of that kind is in this module.

Staff have roles per seller. Each admin page names a `Scope`, which turns a member of staff into
their sellers, and those into rows. A page that names none cannot be registered.

The grid company must be neutral between power suppliers. So a supplier's staff see a site in our
grid only if they supply it, and never its grid contract.
"""

from abc import ABC, abstractmethod
from collections.abc import Collection
from typing import TypeVar

from django.core.exceptions import ImproperlyConfigured
from django.db.models import Model, Q, QuerySet

from billing.records.customers.models import Customer, Seller, User
from billing.records.customers.roles import Role, Service
from billing.records.letters.models import Terms
from billing.records.metering.models import MeteringPoint

M = TypeVar("M", bound=Model)


class Scope(ABC):
    # Staff of the sellers of these services may open the page.
    services: Collection[str] = Service.values

    @abstractmethod
    def rows_of(self, rows: QuerySet[M], sellers: list[int]) -> QuerySet[M]:
        """Those of the rows that staff of these sellers may work on."""

    def sellers(self, user: User, roles: Collection[str] = Role.values) -> list[int]:
        """The sellers of the page's services for which the user has one of these roles."""
        return user.seller_ids(self.services, roles) if user.is_staff and roles else []

    def visible(self, rows: QuerySet[M], user: User) -> QuerySet[M]:
        return self.rows_of(rows, self.sellers(user))

    def allows(self, user: User, roles: Collection[str], row: Model | None = None) -> bool:
        """Whether the user has one of these roles, with a seller whose row this is.

        The row must have come from `visible`.
        """
        sellers = self.sellers(user, roles)
        if not sellers or row is None or sellers == self.sellers(user):
            return bool(sellers)
        return self.rows_of(type(row)._default_manager.filter(pk=row.pk), sellers).exists()


def require_scope(page: type) -> None:
    """Raises `ImproperlyConfigured` for a page that does not say whose staff may use it."""
    if not isinstance(getattr(page, "scope", None), Scope):
        raise ImproperlyConfigured(f"{page.__name__} must name a `scope` from {__name__}.")


class EveryRow(Scope):
    """For rows that belong to a service as a whole, such as its prices and its contracts."""

    def __init__(self, *services: str) -> None:
        self.services = services

    def rows_of(self, rows: QuerySet[M], sellers: list[int]) -> QuerySet[M]:
        return rows


GRID_COMPANY = EveryRow(Service.GRID)
SUPPLIER = EveryRow(Service.SUPPLY)
FIBRE_LESSOR = EveryRow(Service.FIBRE)
GRID_OR_SUPPLIER = EveryRow(Service.GRID, Service.SUPPLY)
ANY_SELLER = EveryRow(*Service.values)


class BySeller(Scope):
    """For rows that each belong to one seller. `path` is the lookup from a row to its seller."""

    def __init__(self, path: str = "seller") -> None:
        self.path = path

    def rows_of(self, rows: QuerySet[M], sellers: list[int]) -> QuerySet[M]:
        return rows.filter(**{f"{self.path}__in": sellers})


class Administrators(Scope):
    """For what concerns the whole installation. No role gives access to it."""

    def rows_of(self, rows: QuerySet[M], sellers: list[int]) -> QuerySet[M]:
        return rows

    def allows(self, user: User, roles: Collection[str], row: Model | None = None) -> bool:
        return user.is_superuser


class Customers(Scope):
    def rows_of(self, rows: QuerySet[M], sellers: list[int]) -> QuerySet[M]:
        links = Customer.sellers.through.objects.filter(seller__in=sellers)
        return rows.filter(pk__in=links.values("customer"))


class Payments(Scope):
    """A payment to an unknown account has no seller yet, and anyone's staff may place it."""

    def rows_of(self, rows: QuerySet[M], sellers: list[int]) -> QuerySet[M]:
        return rows.filter(Q(seller__in=sellers) | Q(seller=None))


class Imports(Scope):
    def rows_of(self, rows: QuerySet[M], sellers: list[int]) -> QuerySet[M]:
        return rows.filter(service__in=Seller.objects.filter(pk__in=sellers).values("service"))

    def visible(self, rows: QuerySet[M], user: User) -> QuerySet[M]:
        """A refused file has no service, and its refusal may quote any seller's data.

        So only its uploader and administrators see it.
        """
        if user.is_superuser:
            return rows
        return super().visible(rows, user) | rows.filter(Q(user=user))


class TermsTexts(Scope):
    def rows_of(self, rows: QuerySet[M], sellers: list[int]) -> QuerySet[M]:
        return rows.filter(kind__in=kinds_of_terms(sellers))


def kinds_of_terms(sellers: list[int]) -> list[str]:
    """The grid company's terms are those of Norgespris."""
    services = Seller.objects.filter(pk__in=sellers).values_list("service", flat=True)
    return [Terms.Kind.NORGESPRIS if service == Service.GRID else service for service in services]


class GridContracts(Scope):
    """A supplier sees only those with no tariff, which stand for a site in another grid."""

    services = GRID_OR_SUPPLIER.services

    def rows_of(self, rows: QuerySet[M], sellers: list[int]) -> QuerySet[M]:
        return rows if includes_grid(sellers) else rows.filter(tariff=None)


class MeteringPoints(Scope):
    """A supplier sees its own sites, and new points that nobody holds yet."""

    services = GRID_OR_SUPPLIER.services

    def rows_of(self, rows: QuerySet[M], sellers: list[int]) -> QuerySet[M]:
        if includes_grid(sellers):
            return rows
        return rows.filter(Q(pk__in=_suppliers_points()) | Q(grid_contracts=None)).distinct()

    def allows(self, user: User, roles: Collection[str], row: Model | None = None) -> bool:
        """Only the grid company changes a point in its own grid, whoever supplies it."""
        is_change = Role.READ_ONLY not in roles
        if (
            is_change
            and isinstance(row, MeteringPoint)
            and row.grid_contracts.exclude(tariff=None).exists()
        ):
            return includes_grid(self.sellers(user, roles))
        return super().allows(user, roles, row)


class MeterValues(Scope):
    """For rows that have a `point`: readings and months of values."""

    services = GRID_OR_SUPPLIER.services

    def rows_of(self, rows: QuerySet[M], sellers: list[int]) -> QuerySet[M]:
        return rows if includes_grid(sellers) else rows.filter(point__in=_suppliers_points())


def includes_grid(sellers: list[int]) -> bool:
    return Seller.objects.filter(pk__in=sellers, service=Service.GRID).exists()


def _suppliers_points() -> QuerySet[MeteringPoint]:
    """Sites in other grids, and those in ours that the supplier supplies or has supplied."""
    elsewhere = Q(grid_contracts__isnull=False, grid_contracts__tariff=None)
    return MeteringPoint.objects.filter(elsewhere | Q(supplies__isnull=False))
