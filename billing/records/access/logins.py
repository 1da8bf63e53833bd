"""Making and changing log-ins. A log-in is a customer's or a member of staff's, never both."""

from collections.abc import Sequence
from datetime import datetime

from allauth.mfa.models import Authenticator
from django.db import transaction
from django.db.models import F
from django.utils import translation
from django.utils.translation import gettext as _

from billing.records.access import members
from billing.records.access.authors import Author
from billing.records.bulk import assign_ids
from billing.records.customers import encryption
from billing.records.customers.models import Customer, StaffRole, User
from billing.records.customers.queries import customers_by_national_id
from tariffs.core.locks import lock_named
from tariffs.errors import Refused

RIGHTS = ("is_active", "is_staff", "is_superuser")


@transaction.atomic
def user_for_identity(national_id: str, name: str, *, now: datetime) -> User | None:
    """The user that an electronic ID signs in as, with access to that person's customers.

    Raises `Refused` if that user is staff.
    """
    hashes = encryption.keyed_hashes(national_id)
    lock_named(hashes[0])
    customers = list(customers_by_national_id(national_id).order_by("pk"))
    user = User.objects.filter(national_id_hash__in=hashes).first()
    if user is None and customers:
        user = User.objects.create_user(None)
    if user is None or not user.is_active:
        return None
    user.name, user.national_id_hash = name[:200] or user.name, hashes[0]
    user.save(update_fields=["name", "national_id_hash"])
    members.follow_identity(user, customers, now=now)
    return user


@transaction.atomic
def register_newcomer(
    user: User,
    *,
    name: str,
    org_number: str,
    address: str,
    postcode: str,
    city: str,
    phone: str,
    now: datetime,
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
    members.grant_to_newcomer(user, customer, now=now)
    return customer


@transaction.atomic
def save_user(user: User, *, by: Author, now: datetime) -> None:
    """Store a user that an administrator has added or edited.

    A new user, and one who becomes staff, must choose a password through their mailbox. Raises
    `Refused` if a log-in with access to a customer would become staff.
    """
    by.require_recent_sign_in()
    user.email = user.email.lower() if user.email else None
    if user.pk is None:
        user.set_unusable_password()
        user.save()
        return
    stored = User.objects.select_for_update(no_key=True).get(pk=user.pk)
    user.save(update_fields=["email", "name", *RIGHTS])
    if user.is_staff and not stored.is_staff:
        _begin_as_staff(user)
    if user.email != stored.email:
        # Whoever reads the new mailbox can set a password, and so has the log-in's access.
        for member in user.memberships.in_force().select_related("customer"):
            members.tell(member.customer, [(members.GIVEN, member)], by=by, now=now)
    if user.email != stored.email or any(getattr(stored, r) > getattr(user, r) for r in RIGHTS):
        end_sessions(user)
    members.end_what_was_given_by(user, by=by, now=now)


@transaction.atomic
def save_roles(
    user: User,
    *,
    saved: Sequence[StaffRole],
    removed: Sequence[StaffRole],
    by: Author,
    now: datetime,
) -> None:
    """Store new and changed roles, and delete others. Losing one ends what rested on it."""
    by.require_recent_sign_in()
    roles = user.staff_roles.values_list("seller", "role")
    before = set(roles.all())
    user.staff_roles.filter(pk__in=[role.pk for role in removed]).delete()
    for role in saved:
        role.save()
    if before - set(roles.all()):
        end_sessions(user)
        members.end_what_was_given_by(user, by=by, now=now)


@transaction.atomic
def reset_second_factor(user: User, *, by: Author) -> None:
    """Remove a user's second factor, as after a lost phone, and sign them out everywhere."""
    by.require_recent_sign_in()
    Authenticator.objects.filter(user=user).delete()
    end_sessions(user)


def end_sessions(user: User) -> None:
    User.objects.filter(pk=user.pk).update(session_epoch=F("session_epoch") + 1)
    user.refresh_from_db(fields=["session_epoch"])


def _begin_as_staff(user: User) -> None:
    """Drop every way in. Anyone may have signed up with a future employee's address."""
    if user.memberships.exists():
        raise Refused(
            _("This log-in has access to a customer. Give the member of staff another address.")
        )
    user.set_unusable_password()
    user.national_id_hash = ""
    user.save(update_fields=["password", "national_id_hash"])
    Authenticator.objects.filter(user=user).delete()
    end_sessions(user)
