"""Which invitations stand, and whose changes are too new to be trusted."""

from collections.abc import Collection
from datetime import datetime, timedelta

from django.db.models import Exists, Model, OuterRef, Q, QuerySet

from billing.records.customers.models import (
    Customer,
    DetailChange,
    Invitation,
    Membership,
    StaffRole,
    User,
)
from billing.records.customers.roles import Role, Service

# The roles that may give access to a customer.
GIVING_ROLES = (Role.CUSTOMER_SERVICE, Role.SALES)
# The time that a customer has to read a notice and protest.
SETTLING_TIME = timedelta(days=14)
# A condition on a user.
STAFF_WITH_ACCESS = Q(Exists(Membership.objects.filter(user=OuterRef("pk"))), is_staff=True)


def giver_acts_as_customer() -> Exists:
    """A condition on a membership or an invitation."""
    acting = Membership.objects.acting_as_customer()
    return Exists(acting.filter(user=OuterRef("given_by"), customer=OuterRef("customer")))


def giver_has_the_right() -> Q:
    """A condition on an invitation. One whose giver is not recorded passes."""
    roles = StaffRole.objects.filter(
        user=OuterRef("given_by"), seller=OuterRef("seller"), role__in=GIVING_ROLES
    )
    is_staff = Q(given_by__is_staff=True, given_by__is_active=True)
    has_role = Q(given_by__is_superuser=True) | Q(Exists(roles))
    is_sellers_customer = Exists(_links().filter(seller=OuterRef("seller")))
    return (
        Q(given_by=None)
        | Q(giver_acts_as_customer(), source=Membership.Source.SHARED)
        | Q(is_staff, has_role, is_sellers_customer, source=Membership.Source.STAFF)
    )


def _known_only_to_staff_who_cover() -> Q:
    """A condition on an invitation. The customer may have got a further seller since."""
    roles = StaffRole.objects.filter(
        user=OuterRef(OuterRef("known_to")), seller=OuterRef("seller"), role__in=GIVING_ROLES
    )
    uncovered = _links().filter(~Exists(roles))
    return Q(known_to=None) | Q(known_to__is_superuser=True) | Q(~Exists(uncovered))


def _links() -> QuerySet[Model]:
    """A subquery for the sellers of a row's customer."""
    return Customer.sellers.through.objects.filter(customer=OuterRef("customer"))


def unused_invitations(now: datetime) -> QuerySet[Invitation]:
    return Invitation.objects.filter(used_at=None, expires_at__gt=now)


def open_invitations(now: datetime) -> QuerySet[Invitation]:
    return unused_invitations(now).filter(giver_has_the_right(), _known_only_to_staff_who_cover())


def access_to(customer: Customer, now: datetime) -> list[Membership | Invitation]:
    """The customer's memberships, and then the open invitations."""
    invitations = open_invitations(now).filter(customer=customer)
    return [
        *customer.memberships.select_related("user", "given_by").order_by("pk"),
        *invitations.select_related("given_by").order_by("pk"),
    ]


def bars_own_electronic_id(customer: Customer) -> bool:
    """Whether the person whose number the customer has was removed, and so is kept out."""
    barred = customer.withdrawn_identities.filter(user__national_id_hash=customer.national_id_hash)
    return bool(customer.national_id_hash) and barred.exists()


def letters_to_print(now: datetime) -> QuerySet[Invitation]:
    return open_invitations(now).filter(code_hash=None)


def customers_to_print_for(staff: User, now: datetime) -> Q:
    """A condition on a customer: a letter waits, and this member of staff may print it."""
    others = _links().exclude(seller__in=staff.seller_ids(Service.values, GIVING_ROLES))
    return Q(pk__in=letters_to_print(now).filter(~Exists(others)).values("customer"))


def covers_every_seller(
    staff: User, customer: Customer, roles: Collection[str] = GIVING_ROLES
) -> bool:
    """Whether they have one of these roles with each of the customer's sellers.

    A membership shows what every seller has on the customer, which is more than others may see.
    """
    return not customer.sellers.exclude(pk__in=staff.seller_ids(Service.values, roles)).exists()


def unsettled_changes(detail: str, now: datetime) -> QuerySet[DetailChange]:
    """Changes of this detail by staff or a file, which the customer may not have heard of yet."""
    return DetailChange.objects.filter(
        details__contains=[detail], by_customer=False, changed_at__gt=now - SETTLING_TIME
    )
