"""Asking for a recent sign-in, and keeping what was typed meanwhile.

An operation raises `SignInAgain`, from whichever page. The form waits in the session, and the user
sends it again from a page of its own.
"""

import json

from allauth.account import views as account
from django.contrib import messages
from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.deprecation import MiddlewareMixin
from django.utils.translation import gettext as _

from billing.records.access.authors import SignInAgain
from billing.records.customers import encryption
from portal.customer.accounts.session import author_of
from portal.customer.form_pages import onward_page
from portal.customer.rights import signed_in
from portal.web import sent_forms
from portal.web.context import user_of

WAITING_FORM = "kept_form"
WAITS_FOR_SECONDS = 30 * 60


class AsksToSignInAgain(MiddlewareMixin):
    def process_view(self, request: HttpRequest, *view: object) -> None:
        """The form waits until it is sent, so that its page can be reloaded."""
        kept = request.session.get(WAITING_FORM) if request.method == "POST" else None
        if kept and kept["path"] == request.path:
            del request.session[WAITING_FORM]

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if not isinstance(error, SignInAgain):
            return None
        afterwards = request.get_full_path()
        if request.method == "POST":
            _keep_form(request)
            afterwards = reverse("send_again")
        if user_of(request).has_usable_password():
            return redirect_to_login(afterwards, reverse("account_reauthenticate"))
        url = reverse("eid_start", query={"next": afterwards})
        if request.method == "POST":
            return onward_page(request, _("Confirm that it is you"), url)
        return redirect(url)


@signed_in
def send_again(request: HttpRequest) -> HttpResponse:
    kept = request.session.get(WAITING_FORM)
    if kept is None or timezone.now().timestamp() - kept["at"] > WAITS_FOR_SECONDS:
        request.session.pop(WAITING_FORM, None)
        messages.info(request, _("No change is waiting to be sent."))
        return redirect("admin:index" if user_of(request).is_staff else "home")
    context = json.loads(encryption.decrypt(kept["form"]))
    return render(request, "portal/customer/accounts/send_again.html", context)


@signed_in
def set_password(request: HttpRequest) -> HttpResponse:
    """Else whoever finds an open session could choose a first password, and sign in again by it."""
    if not user_of(request).has_usable_password():
        author_of(request).require_recent_sign_in()
    response: HttpResponse = account.password_set(request)
    return response


def _keep_form(request: HttpRequest) -> None:
    """It is encrypted, since it may hold an identity number. Files must be chosen again."""
    form = {
        "action": request.get_full_path(),
        "fields": [
            (name, value)
            for name, values in request.POST.lists()
            for value in values
            if name != "csrfmiddlewaretoken"
        ],
        "files": [(name, request.FILES.getlist(name)[0].name) for name in request.FILES],
    }
    request.session[WAITING_FORM] = {
        "path": request.path,
        "at": timezone.now().timestamp(),
        "form": encryption.encrypt(json.dumps(form | sent_forms.described(request))),
    }
