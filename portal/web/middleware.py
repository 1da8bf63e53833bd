"""What every request passes through."""

from collections.abc import Callable

import pglock
from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import translation
from django.utils.translation import gettext as _
from psycopg.errors import LockNotAvailable

from tariffs.core.audit import acting_as

Handler = Callable[[HttpRequest], HttpResponse]


def never_cached(get_response: Handler) -> Handler:
    """Keep pages out of caches, since they hold personal data."""

    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        response.headers.setdefault("Cache-Control", "private, no-store")
        return response

    return middleware


def chosen_language(get_response: Handler) -> Handler:
    """Norwegian until the user chooses otherwise: many Norwegians have an English browser."""

    def middleware(request: HttpRequest) -> HttpResponse:
        chosen = request.COOKIES.get(settings.LANGUAGE_COOKIE_NAME)
        language = chosen if chosen in dict(settings.LANGUAGES) else settings.LANGUAGE_CODE
        with translation.override(language):
            return get_response(request)

    return middleware


def named_actor(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponse:
        if request.method in ("GET", "HEAD"):
            return get_response(request)
        user = request.user
        # Staff are named by e-mail. A customer is named by key, since the trail outlives erasure.
        actor = user.get_username() if user.is_staff else f"user {user.pk or 'not signed in'}"
        with acting_as(actor):
            return get_response(request)

    return middleware


class GivesUpOnLocks:
    """A form that must wait long for a lock gets a page that says so.

    Else a few such requests, behind a large file or a bill run, would take every web thread.
    """

    def __init__(self, get_response: Handler) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        if request.method in ("GET", "HEAD"):
            return self.get_response(request)
        with pglock.timeout(settings.PAGE_LOCK_TIMEOUT):
            return self.get_response(request)

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if not isinstance(error.__cause__, LockNotAvailable):
            return None
        context = {
            "title": _("We are busy with something else just now"),
            "reason": _(
                "Nothing was changed. Go back in your browser, "
                "and send the form again in a few minutes."
            ),
            "back": request.get_full_path(),
        }
        return render(request, "portal/web/refusal.html", context, status=503)
