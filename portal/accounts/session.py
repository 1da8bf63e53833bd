"""What a session has shown about its user."""

from allauth.account.authentication import get_authentication_records
from django.http import HttpRequest
from django.utils import timezone

from billing.customers.invitations import open_invitations
from billing.customers.models import Invitation

INVITATION = "invitation"
TOTP_JUST_SET_UP = "totp_just_set_up"


def pending_invitation(request: HttpRequest) -> Invitation | None:
    """The invitation whose code was entered in this session, while it can still be used."""
    key = request.session.get(INVITATION)
    return open_invitations(timezone.now()).filter(pk=key).first() if key else None


def passed_totp(request: HttpRequest) -> bool:
    records = get_authentication_records(request, request.user)
    return TOTP_JUST_SET_UP in request.session or any(r["method"] == "mfa" for r in records)
