"""Finding customers and sellers, and who may see or sign for a customer."""

from collections.abc import Collection
from typing import TypeVar

from django.db.models import Model, QuerySet
from django.utils.translation import gettext as _

from billing.records.customers import encryption
from billing.records.customers.models import Customer, Membership, Seller, User
from billing.records.customers.roles import Service
from tariffs.errors import Refused

M = TypeVar("M", bound=Model)


def customers_of(user: User, level: str = Membership.Level.VIEWER) -> QuerySet[Customer]:
    """The customers that a user has access to at this level. Every customer page starts here."""
    members = user.memberships.in_force().filter(level__in=Membership.at_least(level))
    return Customer.objects.filter(pk__in=members.values("customer")).order_by("name", "pk")


def customers_by_national_id(number: str) -> QuerySet[Customer]:
    return Customer.objects.filter(national_id_hash__in=encryption.keyed_hashes(number))


def seller_of(service: str) -> Seller:
    seller = Seller.objects.filter(service=service).first()
    if seller is None:
        raise Refused(
            _(
                "There is no seller for the service “%(service)s”. Add one in the admin, "
                "or run “kundeportal setup --example”."
            )
            % {"service": Service(service).label}
        )
    return seller


def require_signatory(user: User, customer: Customer) -> None:
    if not customers_of(user, Membership.Level.SIGNATORY).filter(pk=customer.pk).exists():
        raise Refused(_("Only someone who can sign for the company can do this."))


def customers_among(customers: QuerySet[M], seller_ids: Collection[int]) -> QuerySet[M]:
    """Those of some customers that the staff of these sellers may work on."""
    links = Customer.sellers.through.objects.filter(seller__in=seller_ids)
    return customers.filter(pk__in=links.values("customer"))
