from typing import Any

from django import forms
from django.contrib import messages
from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from billing.records.customers import invitations
from billing.records.customers.models import Customer, Membership
from billing.records.letters.changes import change_details
from portal.customer.accounts.session import signed_in_lately
from portal.customer.details import export
from portal.customer.details.forms import BankAccountForm, ContactForm, ShareForm
from portal.customer.scope import form_page, own, posted, require_holder
from portal.web.context import user_of
from portal.web.downloads import download
from portal.web.throttle import throttled


def overview(request: HttpRequest) -> HttpResponse:
    members = user_of(request).memberships.select_related("customer").order_by("customer__name")
    context = {"members": members.prefetch_related("customer__memberships__user")}
    return render(request, "details/overview.html", context)


def _page(request: HttpRequest, form: forms.BaseForm, act: Any, **texts: str) -> HttpResponse:
    def act_and_return(**values: Any) -> HttpResponse:
        act(**values)
        messages.success(request, _("It is done."))
        return redirect("details")

    return form_page(request, form, act_and_return, cancel_url=reverse("details"), **texts)


def _edit(request: HttpRequest, customer: Customer, form: Any, **texts: str) -> HttpResponse:
    def act(**values: Any) -> None:
        change_details(customer, now=timezone.now(), **values)

    return _page(request, form(*posted(request), instance=customer), act, button=_("Save"), **texts)


def _sign_in_again(request: HttpRequest) -> HttpResponse:
    way = "account_reauthenticate" if user_of(request).has_usable_password() else "eid_start"
    return redirect_to_login(request.path, reverse(way))


def contact(request: HttpRequest, pk: int) -> HttpResponse:
    return _edit(request, require_holder(request, pk), ContactForm, title=_("Contact details"))


def bank_account(request: HttpRequest, pk: int) -> HttpResponse:
    customer = require_holder(request, pk)
    if not signed_in_lately(request, customer):
        return _sign_in_again(request)
    intro = _("We pay what is in your favour to this account. You get a notice of the change.")
    return _edit(request, customer, BankAccountForm, title=_("Bank account"), intro=intro)


@throttled("POST")
def share(request: HttpRequest, pk: int) -> HttpResponse:
    customer = require_holder(request, pk)

    def act(**values: Any) -> None:
        source = Membership.Source.SHARED
        invitations.invite_by_email(customer=customer, source=source, now=timezone.now(), **values)

    return _page(
        request,
        ShareForm(*posted(request)),
        act,
        title=_("Share access"),
        intro=_(
            "They get an invitation by e-mail. "
            "They can never order Norgespris or change your details."
        ),
        button=_("Send"),
    )


def remove_access(request: HttpRequest, pk: int) -> HttpResponse:
    member = own(request, Membership.objects.filter(source=Membership.Source.SHARED), pk)
    if member.user != user_of(request):
        require_holder(request, member.customer_id)
    return _page(
        request,
        forms.Form(*posted(request)),
        member.delete,
        title=_("Remove access"),
        intro=f"{member.user} · {member.customer.name}",
        button=_("Remove access"),
    )


def own_data(request: HttpRequest, pk: int) -> HttpResponse:
    customer = require_holder(request, pk)
    if not signed_in_lately(request, customer):
        return _sign_in_again(request)
    return download(export.archive(customer, timezone.localdate()), f"data-{customer.pk}.zip")
