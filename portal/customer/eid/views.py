"""Signing in and out, or showing who one is, with electronic ID."""

import logging

from allauth.account import views as account
from authlib.common.errors import AuthlibBaseError
from csp.decorators import csp_replace
from django import forms
from django.conf import settings
from django.contrib import auth
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.translation import gettext as _
from django.views.decorators.clickjacking import xframe_options_exempt
from joserfc.errors import JoseError

from billing.records.access.logins import user_for_identity
from billing.records.access.members import require_customer_login
from portal.customer.accounts import session
from portal.customer.eid import provider, sessions
from portal.customer.form_pages import form_page, onward_page, posted
from portal.customer.rights import public
from portal.demo import people
from portal.web.context import user_of
from tariffs.errors import Refused

logger = logging.getLogger(__name__)

NEXT = "after_eid"
PROVIDER_FAULTS = (AuthlibBaseError, JoseError, OSError, KeyError, ValueError)


@public
def start(request: HttpRequest) -> HttpResponse:
    wanted = request.GET.get("next", "")
    request.session[NEXT] = wanted if url_has_allowed_host_and_scheme(wanted, None) else "/"
    if not settings.OIDC["issuer"]:
        if settings.DEMO:
            return redirect("eid_demo")
        raise Http404
    try:
        return provider.redirect_to_provider(request)
    except PROVIDER_FAULTS as fault:
        return _failed(request, fault)


@public
def callback(request: HttpRequest) -> HttpResponse:
    if not settings.OIDC["issuer"]:
        raise Http404
    try:
        identity, theirs = provider.identity_from_provider(request)
        response = _finish(request, identity)
    except (Refused, *PROVIDER_FAULTS) as fault:
        return _failed(request, fault)
    sessions.follow(request, theirs)
    return response


@public
def sign_out(request: HttpRequest) -> HttpResponse:
    """Sign out here, and then at the provider if the session has used electronic ID."""
    onward = sessions.sign_out_url(request)
    response: HttpResponse = account.logout(request)
    if onward and request.method == "POST":
        return onward_page(request, _("Sign out"), onward)
    return response


@public  # type: ignore[type-var]
@xframe_options_exempt
@csp_replace({"frame-ancestors": ["*"]})
def front_channel_sign_out(request: HttpRequest) -> HttpResponse:
    """The provider opens this in a frame, perhaps with no cookie, when the user signs out there.

    Any site may frame it: it is empty, and the provider's page need not be at its issuer's address.
    """
    sessions.end(request.GET.get("iss", ""), request.GET.get("sid", ""))
    return HttpResponse(content_type="text/plain")


@public
def demo_provider(request: HttpRequest) -> HttpResponse:
    """Stands in for a provider, so that the demo needs no outside service."""
    if not settings.DEMO:
        raise Http404
    identities = {identity.name: identity for identity in people.identities()}
    form = forms.Form(*posted(request))
    form.fields["name"] = forms.ChoiceField(
        label=_("Who are you?"), choices=[(n, n) for n in identities], widget=forms.RadioSelect
    )
    return form_page(
        request,
        form,
        lambda name: _finish(request, session.Identity(*identities[name], "Demo-ID")),
        title="Demo-ID",
        intro=_("This page stands in for ID-porten or BankID."),
        button=_("Continue"),
    )


def _finish(request: HttpRequest, identity: session.Identity) -> HttpResponse:
    wanted = request.session.pop(NEXT, "/")
    require_customer_login(user_of(request))
    # A user who is signed in already keeps that log-in. The ID is only remembered, for pages that
    # need it.
    if not request.user.is_authenticated:
        user = user_for_identity(identity.national_id, identity.name, now=timezone.now())
        if user is None:
            raise Refused(
                _(
                    "We have no customer with your national identity number. "
                    "Contact us, and we will register it or send you a code."
                )
            )
        auth.login(request, user)
        request.session.set_expiry(0)
    session.remember_identity(request, identity)
    return redirect(wanted)


def _failed(request: HttpRequest, fault: Exception) -> HttpResponse:
    reason = str(fault)
    if not isinstance(fault, Refused):
        logger.warning("Electronic ID failed: %s", type(fault).__name__)
        reason = _("The sign-in was broken off, or the service did not answer. Try again.")
    return render(request, "portal/customer/eid/failed.html", {"reason": reason}, status=403)
