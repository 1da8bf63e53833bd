"""From an invitation code to a membership."""

from allauth.account.adapter import get_adapter
from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from billing.records.access import invitations, members
from billing.records.customers.models import Invitation
from portal.customer.accounts import session
from portal.customer.form_pages import refusal_page
from portal.customer.rights import public, signed_in
from portal.web.context import user_of
from portal.web.throttle import throttled
from tariffs.errors import Refused


class CodeForm(forms.Form):
    code = forms.CharField(
        label=_("Code"),
        max_length=40,
        help_text=_("Twelve letters and digits, from the letter or e-mail that we sent you."),
        widget=forms.TextInput({"autocomplete": "off", "autocapitalize": "characters"}),
    )

    def clean_code(self) -> Invitation:
        invitation = invitations.find(self.cleaned_data["code"], now=timezone.now())
        if invitation is None:
            raise forms.ValidationError(
                _("This code is wrong, used or too old. Ask us for a new one.")
            )
        return invitation


@public
@throttled("POST", "invitation_code")
def enter_code(request: HttpRequest) -> HttpResponse:
    try:
        members.require_customer_login(user_of(request))
    except Refused as refusal:
        return refusal_page(request, _("Enter a code"), refusal)
    form = CodeForm(request.POST or None, initial={"code": request.GET.get("code")})
    if not form.is_valid():
        return render(request, "portal/customer/accounts/enter_code.html", {"form": form})
    invitation = form.cleaned_data["code"]
    request.session[session.INVITATION] = invitation.pk
    if request.user.is_authenticated:
        return redirect("accept_invitation")
    if invitation.email:
        get_adapter().stash_verified_email(request, invitation.email)
    return redirect("account_signup")


@signed_in
def accept_invitation(request: HttpRequest) -> HttpResponse:
    invitation = session.pending_invitation(request)
    if invitation is None:
        return redirect("enter_code")
    if request.method != "POST":
        return render(
            request, "portal/customer/accounts/accept_invitation.html", {"invitation": invitation}
        )
    try:
        invitations.accept(invitation, user=user_of(request), now=timezone.now())
    except Refused as refusal:
        messages.error(request, str(refusal))
    return redirect("home")
