"""Signed-in clients, as a customer or as an administrator."""

from allauth.account.models import EmailAddress
from allauth.mfa.totp.internal import auth as totp
from django.test import Client

from billing.records.customers.models import Customer, Membership, User
from portal.customer.accounts.session import TOTP_JUST_SET_UP


def as_customer(customer: Customer) -> Client:
    user = _user(f"{customer.number}@example.com")
    Membership.objects.get_or_create(user=user, customer=customer, level=Membership.Level.MANAGER)
    return _signed_in(user)


def as_administrator() -> Client:
    user = _user("administrator@example.com")
    if not user.is_staff:
        user.is_staff = user.is_superuser = True
        user.save()
        totp.TOTP.activate(user, totp.generate_totp_secret())
    client = _signed_in(user)
    session = client.session
    session[TOTP_JUST_SET_UP] = True
    session.save()
    return client


def _user(email: str) -> User:
    user = User.objects.filter(email=email).first() or User.objects.create_user(email)
    EmailAddress.objects.get_or_create(user=user, email=email, verified=True, primary=True)
    return user


def _signed_in(user: User) -> Client:
    client = Client()
    client.force_login(user)
    return client
