"""What follows a change of two-step sign-in, password or e-mail address."""

from allauth.account.models import EmailAddress
from allauth.account.signals import password_reset
from allauth.mfa.signals import authenticator_added, authenticator_removed
from django.contrib.auth import update_session_auth_hash
from django.db.models.signals import post_save
from django.dispatch import receiver
from django.http import HttpRequest
from django.utils import timezone

from billing.records.access.logins import end_sessions
from billing.records.access.members import end_unconfirmed_access
from billing.records.customers.models import User
from portal.customer.accounts import session
from portal.web.context import user_of


@receiver(authenticator_added)
def count_the_first_code(request: HttpRequest, **kwargs: object) -> None:
    request.session[session.TOTP_JUST_SET_UP] = True


@receiver(authenticator_removed)
def end_other_sessions(request: HttpRequest, **kwargs: object) -> None:
    end_sessions(user_of(request))
    update_session_auth_hash(request, user_of(request))


@receiver(password_reset)
def doubt_an_unused_login(user: User, **kwargs: object) -> None:
    end_unconfirmed_access(user, now=timezone.now())


@receiver(post_save, sender=User)
def forget_former_addresses(
    instance: User, update_fields: frozenset[str] | None, **kwargs: object
) -> None:
    """Delete allauth's copy of a replaced address, which could still reset the password."""
    if not update_fields or "email" in update_fields:
        EmailAddress.objects.filter(user=instance).exclude(email=instance.email or "").delete()
