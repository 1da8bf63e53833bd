"""A session that has used electronic ID ends when it is idle, or when the provider's ends."""

from datetime import timedelta
from typing import NamedTuple

from django.conf import settings
from django.contrib import auth
from django.http import HttpRequest, HttpResponse
from django.utils import timezone

from billing.records.customers import encryption
from billing.records.customers.models import ProviderSession
from portal.customer.accounts.session import IDENTITY
from portal.web.middleware import Handler

IDLE_SECONDS = 30 * 60
LAST_REQUEST = "eid_last_request"
PROVIDER_SESSION = "eid_provider_session"
SIGN_OUT_URL = "eid_sign_out_url"


class AtProvider(NamedTuple):
    """The user's session at the provider. What the provider does not offer is empty."""

    issuer: str
    sid: str
    sign_out_url: str


def follow(request: HttpRequest, theirs: AtProvider) -> None:
    """Tie this session to the provider's."""
    now = timezone.now()
    longest = timedelta(seconds=settings.SESSION_COOKIE_AGE)
    ProviderSession.objects.filter(started_at__lt=now - longest).delete()
    if theirs.sid:
        name_hash = _hashes(theirs.issuer, theirs.sid)[0]
        row = ProviderSession.objects.create(name_hash=name_hash, started_at=now)
        request.session[PROVIDER_SESSION] = row.pk
    # The address has the ID token in it, and that has the identity number.
    request.session[SIGN_OUT_URL] = encryption.encrypt(theirs.sign_out_url)


def sign_out_url(request: HttpRequest) -> str:
    kept = request.session.get(SIGN_OUT_URL)
    return encryption.decrypt(kept) if kept else ""


def end(issuer: str, sid: str) -> None:
    """End every session of ours that is tied to this one of the provider's."""
    ProviderSession.objects.filter(name_hash__in=_hashes(issuer, sid)).delete()


def ends_eid_sessions(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponse:
        if IDENTITY in request.session:
            if _has_ended(request):
                auth.logout(request)
            else:
                request.session[LAST_REQUEST] = timezone.now().timestamp()
        return get_response(request)

    return middleware


def _has_ended(request: HttpRequest) -> bool:
    now, shown_at = timezone.now().timestamp(), request.session[IDENTITY]["at"]
    if now - max(shown_at, request.session.get(LAST_REQUEST, 0)) > IDLE_SECONDS:
        return True
    # Each request saves the session, which would else keep it alive for ever.
    if now - shown_at > settings.SESSION_COOKIE_AGE:
        return True
    key = request.session.get(PROVIDER_SESSION)
    return key is not None and not ProviderSession.objects.filter(pk=key).exists()


def _hashes(issuer: str, sid: str) -> list[str]:
    return encryption.keyed_hashes(f"{issuer} {sid}")
