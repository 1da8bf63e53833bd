"""What customers change for themselves."""

from django.db import transaction
from django.utils import translation

from billing.customers import encryption
from billing.customers.models import Customer, Membership, User
from billing.customers.queries import customers_by_national_id
from tariffs.core.database import assign_ids, lock_named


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
    # A number that was entered on the wrong customer gives no lasting access.
    user.memberships.filter(source=Membership.Source.EID).exclude(customer__in=customers).delete()
    for customer in customers:
        Membership.objects.get_or_create(
            user=user,
            customer=customer,
            defaults={"level": Membership.Level.MANAGER, "source": Membership.Source.EID},
        )
    return user


@transaction.atomic
def register_newcomer(user: User, **details: str) -> Customer:
    """Always a new record: naming a known company gives no access to it, and tells nothing."""
    customer = Customer(email=user.email or "", language=translation.get_language(), **details)
    assign_ids([customer])
    customer.number = f"N{customer.pk}"
    customer.save(force_insert=True)
    Membership.objects.create(user=user, customer=customer, level=Membership.Level.MANAGER)
    return customer
