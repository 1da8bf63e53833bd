"""Writes to customers, their users and who may sign for them."""

from allauth.mfa.models import Authenticator
from django.db import transaction
from django.utils import translation

from billing.records.bulk import assign_ids
from billing.records.customers import encryption
from billing.records.customers.models import Customer, Membership, User
from billing.records.customers.queries import customers_by_national_id
from tariffs.core.locks import lock_named


@transaction.atomic
def user_for_identity(national_id: str, name: str) -> User | None:
    """The user that an electronic ID signs in as, with access to that person's customers."""
    hashes = encryption.keyed_hashes(national_id)
    lock_named(hashes[0])
    customers = list(customers_by_national_id(national_id))
    user = User.objects.filter(national_id_hash__in=hashes).first()
    if user is None:
        if not customers:
            return None
        user = User.objects.create_user(None)
    user.name, user.national_id_hash = name[:200] or user.name, hashes[0]
    user.save()
    # Remove access that came from a national ID which has since been taken off that customer.
    user.memberships.filter(source=Membership.Source.EID).exclude(customer__in=customers).delete()
    for customer in customers:
        Membership.objects.get_or_create(
            user=user,
            customer=customer,
            defaults={"level": Membership.Level.MANAGER, "source": Membership.Source.EID},
        )
    return user


@transaction.atomic
def register_newcomer(
    user: User, *, name: str, org_number: str, address: str, postcode: str, city: str, phone: str
) -> Customer:
    """Make a new customer, even if the company is known already.

    Typing a company's number must neither give access to it nor reveal that it is a customer.
    """
    customer = Customer(
        name=name,
        org_number=org_number,
        address=address,
        postcode=postcode,
        city=city,
        phone=phone,
        email=user.email or "",
        language=translation.get_language(),
    )
    assign_ids([customer])
    customer.number = f"N{customer.pk}"
    customer.save(force_insert=True)
    Membership.objects.create(user=user, customer=customer, level=Membership.Level.MANAGER)
    return customer


@transaction.atomic
def save_customer(customer: Customer, *, national_id: str = "", seller_id: int) -> None:
    """Store a customer that staff have added or edited.

    An empty `national_id` keeps the stored one. A new customer is linked to `seller_id`, since
    staff see only the customers of their own sellers.
    """
    is_new = customer.pk is None
    if national_id:
        customer.set_national_id(national_id)
    customer.save()
    if is_new:
        customer.sellers.add(seller_id)


def save_user(user: User) -> None:
    """Store a user that an administrator has added or edited. A new one chooses a password."""
    user.email = user.email.lower() if user.email else None
    if user.pk is None:
        user.set_unusable_password()
    user.save()


def reset_second_factor(user: User) -> None:
    """Remove a user's second factor, as after a lost phone. Staff must then set up a new one."""
    Authenticator.objects.filter(user=user).delete()


def confirm_signatory(member: Membership) -> None:
    """Record that staff have seen in the company register that this person may sign for it."""
    member.level, member.source = Membership.Level.SIGNATORY, Membership.Source.STAFF
    member.save()
