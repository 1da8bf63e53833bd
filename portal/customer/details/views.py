"""Contact details, the bank account, shared access, and a copy of one's own data."""

from collections.abc import Callable
from functools import partial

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
from portal.customer.form_pages import form_page, posted
from portal.customer.rights import Right, for_customer, for_row, require, signed_in
from portal.web.context import user_of
from portal.web.downloads import download
from portal.web.throttle import throttled


@signed_in
def overview(request: HttpRequest) -> HttpResponse:
    members = user_of(request).memberships.select_related("customer").order_by("customer__name")
    context = {"members": members.prefetch_related("customer__memberships__user")}
    return render(request, "portal/customer/details/overview.html", context)


def _page(
    request: HttpRequest,
    form: forms.BaseForm,
    act: Callable[..., object],
    *,
    title: str,
    button: str,
    intro: str = "",
) -> HttpResponse:
    """A form that leads back to the overview."""

    def act_and_return(**answers: str) -> HttpResponse:
        act(**answers)
        messages.success(request, _("It is done."))
        return redirect("details")

    back = reverse("details")
    return form_page(
        request, form, act_and_return, title=title, intro=intro, button=button, cancel_url=back
    )


def _edit(
    request: HttpRequest,
    customer: Customer,
    form_class: type[forms.ModelForm[Customer]],
    *,
    title: str,
    intro: str = "",
) -> HttpResponse:
    form = form_class(*posted(request), instance=customer)
    act = partial(change_details, customer, now=timezone.now())
    return _page(request, form, act, title=title, intro=intro, button=_("Save"))


def _sign_in_again(request: HttpRequest) -> HttpResponse:
    way = "account_reauthenticate" if user_of(request).has_usable_password() else "eid_start"
    return redirect_to_login(request.path, reverse(way))


@for_customer(Right.ACT_AS_CUSTOMER)
def contact(request: HttpRequest, customer: Customer) -> HttpResponse:
    return _edit(request, customer, ContactForm, title=_("Contact details"))


@for_customer(Right.ACT_AS_CUSTOMER)
def bank_account(request: HttpRequest, customer: Customer) -> HttpResponse:
    if not signed_in_lately(request, customer):
        return _sign_in_again(request)
    intro = _("We pay what is in your favour to this account. You get a notice of the change.")
    return _edit(request, customer, BankAccountForm, title=_("Bank account"), intro=intro)


@throttled("POST")
@for_customer(Right.ACT_AS_CUSTOMER)
def share(request: HttpRequest, customer: Customer) -> HttpResponse:
    def act(email: str, level: str) -> None:
        source = Membership.Source.SHARED
        invitations.invite_by_email(
            customer=customer, source=source, email=email, level=level, now=timezone.now()
        )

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


@for_row(Right.VIEW, Membership.objects.filter(source=Membership.Source.SHARED))
def remove_access(request: HttpRequest, member: Membership) -> HttpResponse:
    """Anyone may give up their own shared access. Only the customer may end another's."""
    if member.user != user_of(request):
        require(request, member.customer_id, Right.ACT_AS_CUSTOMER)
    return _page(
        request,
        forms.Form(*posted(request)),
        member.delete,
        title=_("Remove access"),
        intro=f"{member.user} · {member.customer.name}",
        button=_("Remove access"),
    )


@for_customer(Right.ACT_AS_CUSTOMER)
def own_data(request: HttpRequest, customer: Customer) -> HttpResponse:
    if not signed_in_lately(request, customer):
        return _sign_in_again(request)
    return download(export.archive(customer, timezone.localdate()), f"data-{customer.pk}.zip")
