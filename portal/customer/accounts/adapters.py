"""How django-allauth's sign-in and one-time codes are fitted to the product."""

import logging
from contextlib import suppress

from allauth.account.adapter import DefaultAccountAdapter
from allauth.account.models import EmailAddress
from allauth.mfa.adapter import DefaultMFAAdapter
from allauth.mfa.models import Authenticator
from django.forms import BaseForm
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils import timezone

from billing.records.access import invitations
from billing.records.customers import encryption
from billing.records.customers.models import User
from portal.customer.accounts.session import NEWCOMER, pending_invitation
from portal.web.annotations import Context
from portal.web.context import PortalSetup, user_of
from tariffs.errors import Refused

logger = logging.getLogger(__name__)


class AccountAdapter(DefaultAccountAdapter):  # type: ignore[misc]
    def is_open_for_signup(self, request: HttpRequest) -> bool:
        return NEWCOMER in request.session or pending_invitation(request) is not None

    def save_user(self, request: HttpRequest, user: User, form: BaseForm, **options: bool) -> User:
        # A code by e-mail confirms the address that it went to. If another is typed, allauth
        # would still make the account with the invited one.
        if not self.is_email_verified(request, form.cleaned_data["email"]):
            self.unstash_verified_email(request)
        saved: User = super().save_user(request, user, form, **options)
        return saved

    def pre_login(self, request: HttpRequest, user: User, **options: object) -> HttpResponse | None:
        # A staff address needs no confirming: an administrator entered it, and mail may not be
        # set up yet.
        if user.is_staff and user.email:
            EmailAddress.objects.update_or_create(
                user=user, email=user.email, defaults={"verified": True, "primary": True}
            )
        response: HttpResponse | None = super().pre_login(request, user, **options)
        return response

    def post_login(self, request: HttpRequest, user: User, **options: object) -> HttpResponse:
        # A sign-up gets here once its address is confirmed, and only in the session that typed
        # the code. So a mistyped address gives its owner nothing.
        if options["signup"] and (invitation := pending_invitation(request)):
            with suppress(Refused):
                invitations.accept(invitation, user=user, now=timezone.now())
        response: HttpResponse = super().post_login(request, user, **options)
        return response

    def get_login_redirect_url(self, request: HttpRequest) -> str:
        if user_of(request).is_staff:
            return reverse("admin:index")
        return reverse("accept_invitation" if pending_invitation(request) else "home")

    def get_password_change_redirect_url(self, request: HttpRequest) -> str:
        return reverse("home")

    def send_mail(self, template_prefix: str, email: str, context: Context) -> None:
        try:
            super().send_mail(template_prefix, email, context | {"site_name": PortalSetup().name})
        except OSError as error:
            # The page is the same either way, so it tells nobody whether the address is known.
            logger.error("Account mail was not sent: %s", type(error).__name__)


class MfaAdapter(DefaultMFAAdapter):  # type: ignore[misc]
    def encrypt(self, text: str) -> str:
        return encryption.encrypt(text)

    def decrypt(self, encrypted_text: str) -> str:
        return encryption.decrypt(encrypted_text)

    def get_totp_issuer(self) -> str:
        return PortalSetup().name

    def can_delete_authenticator(self, authenticator: Authenticator) -> bool:
        return not authenticator.user.is_staff
