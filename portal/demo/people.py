"""The demo's log-ins."""

import secrets
import time
from datetime import datetime, timedelta
from typing import NamedTuple

from allauth.account.models import EmailAddress
from allauth.mfa.totp.internal import auth as totp
from django.contrib.auth.hashers import make_password
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from billing.records.access.invitations import VALID_FOR
from billing.records.customers.models import Customer, Membership, Seller, StaffRole, User
from billing.records.customers.roles import Role, Service
from portal.demo import made_up

PASSWORD = "eksempeldal"
TOTP_SECRET = "EKSEMPELDALEKSEMPELDALEKSEMPELDA"


class Login(NamedTuple):
    email: str
    name: str
    description: StrOrPromise
    customer_number: str = ""
    roles: tuple[tuple[str, str], ...] = ()


LOGINS = (
    Login("kari@example.com", "Kari Eksempel", _("Household with Norgespris"), "1001"),
    Login("aile@example.com", "Áile Čuđit Prøvesen", _("Household without"), "1002"),
    Login("bedrift@example.com", "Birger Liksom", _("Business"), "2001"),
    Login("borettslag@example.com", "Bodil Fiktiv", _("Housing company"), "3001"),
    Login("manuell@example.com", "Manfred Manuell", _("Manually read meter"), "1009"),
    Login("admin@example.com", "Ada Administrator", _("Administrator")),
    Login(
        "faktura@example.com",
        "Frida Faktura",
        _("Billing staff, grid"),
        roles=((Service.GRID, Role.BILLING), (Service.GRID, Role.CUSTOMER_SERVICE)),
    ),
)


def add_logins(now: datetime) -> None:
    password = make_password(PASSWORD)
    for login in LOGINS:
        is_staff = not login.customer_number
        user = User.objects.create(
            email=login.email,
            name=login.name,
            password=password,
            is_staff=is_staff,
            is_superuser=is_staff and not login.roles,
        )
        EmailAddress.objects.create(user=user, email=login.email, verified=True, primary=True)
        for service, role in login.roles:
            StaffRole.objects.create(
                user=user, seller=Seller.objects.get(service=service), role=role
            )
        if is_staff:
            totp.TOTP.activate(user, TOTP_SECRET)
        else:
            customer = Customer.objects.get(number=login.customer_number)
            level = Membership.Level.SIGNATORY if customer.org_number else Membership.Level.MANAGER
            Membership.objects.create(
                user=user, customer=customer, level=level, given_at=now - timedelta(days=90)
            )
    _share_access(now - timedelta(days=3))


def _share_access(at: datetime) -> None:
    """The first household has shared its access with one person, and invited another."""
    own = Membership.objects.get(user__email=LOGINS[0].email)
    shared = {"source": Membership.Source.SHARED, "given_by": own.user, "given_at": at}
    partner = User.objects.create_user("samboer@example.com", name="Sam Samboer Eksempel")
    own.customer.memberships.create(user=partner, level=Membership.Level.MANAGER, **shared)
    own.customer.invitations.create(
        email="datter@example.com",
        level=Membership.Level.VIEWER,
        code_hash=secrets.token_hex(32),
        expires_at=at + VALID_FOR,
        **shared,
    )


class Person(NamedTuple):
    national_id: str
    name: str


def identities() -> list[Person]:
    """Whom the demo's own electronic ID can vouch for."""
    logins = (login for login in LOGINS if login.customer_number)
    return [Person(made_up.national_id(int(login.customer_number)), login.name) for login in logins]


def page_hints() -> dict[str, object]:
    """What the sign-in pages show in the demo."""
    code = totp.format_hotp_value(totp.hotp_value(TOTP_SECRET, int(time.time()) // 30))
    return {"logins": LOGINS, "password": PASSWORD, "code": code}
