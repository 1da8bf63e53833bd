"""Whose staff may see and change which rows. Every rule of that kind is in this module.

Staff have roles per seller. Each admin page names a `Scope`, which turns a member of staff into
their sellers, and those into rows. A page that names none cannot be registered.

The grid company must be neutral between power suppliers. So a supplier's staff see a site in our
grid only for the days that they supply it, and never its grid contract.
"""

from abc import ABC, abstractmethod
from collections.abc import Collection
from datetime import date
from typing import TypeVar

from django.core.exceptions import ImproperlyConfigured
from django.db.models import DateField, DurationField, Model, OuterRef, Q, QuerySet, Value
from django.db.models.functions import Cast

from billing.contracts.grid import access
from billing.contracts.grid.access import Staff
from billing.records.customers.models import Customer, Seller, User
from billing.records.customers.queries import customers_among
from billing.records.customers.roles import Role, Service
from billing.records.letters.models import Terms
from tariffs.periods import DAY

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

    def staff(self, user: User, roles: Collection[str] = Role.values) -> Staff:
        return Staff.of(self.sellers(user, roles))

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


class BySellerOfCustomer(BySeller):
    """For a seller's rows that can be about someone who is not, or no longer, its customer."""

    def rows_of(self, rows: QuerySet[M], sellers: list[int]) -> QuerySet[M]:
        if Staff.of(sellers).of_every_seller:
            return rows
        customers = customers_among(Customer.objects.all(), sellers)
        return super().rows_of(rows, sellers).filter(customer__in=customers)


class Administrators(Scope):
    """For what concerns the whole installation. No role gives access to it."""

    def rows_of(self, rows: QuerySet[M], sellers: list[int]) -> QuerySet[M]:
        return rows

    def allows(self, user: User, roles: Collection[str], row: Model | None = None) -> bool:
        return user.is_superuser


class Customers(Scope):
    def rows_of(self, rows: QuerySet[M], sellers: list[int]) -> QuerySet[M]:
        return customers_among(rows, sellers)


class Payments(Scope):
    """A payment to an unknown account may be any seller's, so it takes a role with each of them.

    One in another currency has no seller either, but its account tells whose it is.
    """

    def rows_of(self, rows: QuerySet[M], sellers: list[int]) -> QuerySet[M]:
        if Staff.of(sellers).of_every_seller:
            return rows
        accounts = Seller.objects.filter(pk__in=sellers).values("bank_account")
        return rows.filter(Q(seller__in=sellers) | Q(seller=None, account__in=accounts))


class Imports(Scope):
    def rows_of(self, rows: QuerySet[M], sellers: list[int]) -> QuerySet[M]:
        return rows.filter(service__in=Seller.objects.filter(pk__in=sellers).values("service"))

    def visible(self, rows: QuerySet[M], user: User) -> QuerySet[M]:
        """A refused file has no service, and its refusal may quote any seller's data.

        So only administrators see it, and its uploader for as long as they may upload.
        """
        if user.is_superuser:
            return rows
        uploads = Q(user=user, service="") if self.sellers(user, [Role.BILLING]) else Q(pk__in=[])
        return super().visible(rows, user) | rows.filter(uploads)


class TermsTexts(Scope):
    def rows_of(self, rows: QuerySet[M], sellers: list[int]) -> QuerySet[M]:
        return rows.filter(kind__in=kinds_of_terms(sellers))


def kinds_of_terms(sellers: list[int]) -> list[str]:
    """The grid company's terms are those of Norgespris."""
    services = Seller.objects.filter(pk__in=sellers).values_list("service", flat=True)
    return [Terms.Kind.NORGESPRIS if service == Service.GRID else service for service in services]


class Sites(Scope):
    """For what lies at a site. Staff see their own days, and change only the sites they mind.

    `billing.contracts.grid.access` says which those are.
    """

    services = GRID_OR_SUPPLIER.services
    # The lookup from a row to its metering point.
    point = "point"

    def allows(self, user: User, roles: Collection[str], row: Model | None = None) -> bool:
        if row is None or Role.READ_ONLY in roles:
            return super().allows(user, roles, row)
        minded = access.minds(self.staff(user, roles), self.point)
        return type(row)._default_manager.filter(minded, pk=row.pk).exists()


class GridContracts(Sites):
    """A supplier sees only those with no tariff, which stand for a site in another grid."""

    def rows_of(self, rows: QuerySet[M], sellers: list[int]) -> QuerySet[M]:
        staff = Staff.of(sellers)
        if staff.of_our_grid:
            return rows.filter(access.minds(staff, self.point))
        return rows.filter(tariff=None) if staff.of_other_grids else rows.none()


class MeteringPoints(Sites):
    point = "pk"

    def rows_of(self, rows: QuerySet[M], sellers: list[int]) -> QuerySet[M]:
        staff = Staff.of(sellers)
        ever = access.has_own_days(staff, self.point, date.min, date.max)
        return rows.filter(ever | access.minds(staff, self.point))


class MeterMonths(Sites):
    """A month is listed if any of its days is theirs. Its page leaves out the other days."""

    def rows_of(self, rows: QuerySet[M], sellers: list[int]) -> QuerySet[M]:
        after = Cast(OuterRef("month") + Cast(Value("1 month"), DurationField()), DateField())
        return rows.filter(
            access.has_own_days(Staff.of(sellers), self.point, OuterRef("month"), after)
        )


class Readings(Sites):
    """A reading belongs to the day that it begins, and to the one that it ends."""

    def rows_of(self, rows: QuerySet[M], sellers: list[int]) -> QuerySet[M]:
        before, after = (Cast(OuterRef("date") + days, DateField()) for days in (-DAY, DAY))
        return rows.filter(access.has_own_days(Staff.of(sellers), self.point, before, after))
