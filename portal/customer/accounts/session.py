"""What a session has shown about its user."""

import json
from typing import NamedTuple, cast

from allauth.account.authentication import get_authentication_records
from django.http import HttpRequest
from django.utils import timezone

from billing.jobs.previews.rehearsal import is_rehearsal
from billing.records.access.authors import Author
from billing.records.access.queries import open_invitations
from billing.records.customers import encryption
from billing.records.customers.models import Customer, Invitation, User

INVITATION = "invitation"
NEWCOMER = "newcomer"
TOTP_JUST_SET_UP = "totp_just_set_up"
IDENTITY = "identity"
IDENTITY_SECONDS = 30 * 60
FRESH_SECONDS = 10 * 60


def pending_invitation(request: HttpRequest) -> Invitation | None:
    """The invitation whose code was entered in this session, while it can still be used."""
    key = request.session.get(INVITATION)
    return open_invitations(timezone.now()).filter(pk=key).first() if key else None


def passed_totp(request: HttpRequest) -> bool:
    records = get_authentication_records(request, request.user)
    return TOTP_JUST_SET_UP in request.session or any(r["method"] == "mfa" for r in records)


class Identity(NamedTuple):
    national_id: str
    name: str
    # The provider and its level of security, which are stored with an order as evidence.
    method: str


def remember_identity(request: HttpRequest, identity: Identity) -> None:
    secret = encryption.encrypt(json.dumps(identity))
    request.session[IDENTITY] = {"secret": secret, "at": timezone.now().timestamp()}


def identity_of(request: HttpRequest) -> Identity | None:
    """Who has lately shown electronic ID in this session."""
    kept = request.session.get(IDENTITY)
    if not kept or timezone.now().timestamp() - kept["at"] > IDENTITY_SECONDS:
        return None
    return Identity(*json.loads(encryption.decrypt(kept["secret"])))


def signed_in_lately(request: HttpRequest, customer: Customer | None = None) -> bool:
    """Whether the user has just signed in, or shown their own or the customer's ID."""
    user = cast(User, request.user)
    if not user.is_staff and (identity := identity_of(request)):
        hashes = encryption.keyed_hashes(identity.national_id)
        if user.national_id_hash in hashes or (customer and customer.national_id_hash in hashes):
            return True
    now = timezone.now().timestamp()
    return any(now - r["at"] <= FRESH_SECONDS for r in get_authentication_records(request, user))


def author_of(request: HttpRequest, customer: Customer | None = None) -> Author:
    """The signed-in user as the author of a change. A trial changes nothing, and asks no more."""
    return Author(cast(User, request.user), is_rehearsal() or signed_in_lately(request, customer))
