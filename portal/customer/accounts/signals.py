"""What follows a sign-up, a new one-time code and a changed e-mail address."""

from contextlib import suppress

from allauth.account.models import EmailAddress
from allauth.account.signals import user_signed_up
from allauth.mfa.signals import authenticator_added
from django.db.models.signals import post_save
from django.dispatch import receiver
from django.http import HttpRequest
from django.utils import timezone

from billing.records.customers import invitations
from billing.records.customers.models import User
from portal.customer.accounts import session
from tariffs.errors import Refused


@receiver(user_signed_up)
def accept_invitation(request: HttpRequest, user: User, **kwargs: object) -> None:
    if invitation_id := request.session.pop(session.INVITATION, None):
        with suppress(Refused):
            invitations.accept(invitation_id=invitation_id, user=user, now=timezone.now())


@receiver(authenticator_added)
def count_the_first_code(request: HttpRequest, **kwargs: object) -> None:
    request.session[session.TOTP_JUST_SET_UP] = True


@receiver(post_save, sender=User)
def forget_former_addresses(
    instance: User, update_fields: frozenset[str] | None, **kwargs: object
) -> None:
    """Delete allauth's copy of a replaced address, which could still reset the password."""
    if not update_fields or "email" in update_fields:
        EmailAddress.objects.filter(user=instance).exclude(email=instance.email or "").delete()
