"""Contact details, the bank account, shared access, and a copy of one's own data."""

from collections.abc import Callable
from functools import partial

from django import forms
from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from billing.records.access import invitations, members
from billing.records.access.details import change_details
from billing.records.access.queries import access_to, open_invitations
from billing.records.customers.models import Customer, Invitation, Membership
from portal.customer.accounts.session import author_of
from portal.customer.details import export
from portal.customer.details.forms import BankAccountForm, ContactForm, ShareForm
from portal.customer.form_pages import form_page, posted
from portal.customer.rights import Right, for_customer, for_row, signed_in
from portal.web.context import user_of
from portal.web.downloads import download
from portal.web.edit_forms import CustomerEditForm
from portal.web.throttle import throttled


@signed_in
def overview(request: HttpRequest) -> HttpResponse:
    own = user_of(request).memberships.in_force().select_related("customer")
    panels = [(member, _access_seen_by(member)) for member in own.order_by("customer__name")]
    return render(request, "portal/customer/details/overview.html", {"panels": panels})


def _access_seen_by(own: Membership) -> list[tuple[Membership | Invitation, str]]:
    """Each membership and open invitation, with the address that withdraws it if the user may."""
    seen = access_to(own.customer, timezone.now()) if own.acts_as_customer else [own]
    pages = {Membership: "remove_access", Invitation: "withdraw_invitation"}
    return [
        (row, reverse(pages[type(row)], args=[row.pk]) if members.may_withdraw(own, row) else "")
        for row in seen
    ]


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
    form_class: type[CustomerEditForm],
    *,
    title: str,
    intro: str = "",
) -> HttpResponse:
    form = form_class(*posted(request), instance=customer)
    by = author_of(request, customer)

    def act(**_answers: str) -> None:
        change_details(customer, by=by, now=timezone.now(), **form.edits())

    return _page(request, form, act, title=title, intro=_naming(customer, intro), button=_("Save"))


def _naming(customer: Customer, intro: str) -> str:
    """One log-in can have several customers."""
    return f"{customer.name}. {intro}" if intro else customer.name


@for_customer(Right.ACT_AS_CUSTOMER)
def contact(request: HttpRequest, customer: Customer) -> HttpResponse:
    return _edit(request, customer, ContactForm, title=_("Contact details"))


@for_customer(Right.ACT_AS_CUSTOMER)
def bank_account(request: HttpRequest, customer: Customer) -> HttpResponse:
    # A posted account is asked for by the operation, so that the kept form can show it.
    if request.method != "POST":
        author_of(request, customer).require_recent_sign_in()
    intro = _("We pay what is in your favour to this account. You get a notice of the change.")
    return _edit(request, customer, BankAccountForm, title=_("Bank account"), intro=intro)


@throttled("POST")
@for_customer(Right.ACT_AS_CUSTOMER)
def share(request: HttpRequest, customer: Customer) -> HttpResponse:
    def act(email: str, level: str) -> None:
        by = author_of(request, customer)
        invitations.invite_by_email(
            customer=customer, email=email, level=level, by=by, now=timezone.now()
        )

    intro = _(
        "They get an invitation by e-mail. "
        "They can never order Norgespris, begin or end a contract, or change your details. "
        "Their access ends if yours does."
    )
    return _page(
        request,
        ShareForm(*posted(request)),
        act,
        title=_("Share access"),
        intro=_naming(customer, intro),
        button=_("Send"),
    )


@for_row(Right.VIEW, Membership.objects.all())
def remove_access(request: HttpRequest, member: Membership) -> HttpResponse:
    """Anyone may give up their own access. Only the customer may end another's."""
    title, more = _("Remove access"), ""
    if member.user == user_of(request):
        title, more = _("Give up your own access"), _what_giving_up_means(member)
    elif member.acts_as_customer:
        more = _("Access that they have shared with others ends too.")
    return _withdraw(request, member, partial(members.withdraw, member), title, more)


def _what_giving_up_means(own: Membership) -> str:
    if own.source == Membership.Source.EID and own.acts_as_customer:
        way_back = _("You get it back the next time that you sign in with electronic ID.")
    else:
        way_back = _("You will need a new code to get it back.")
    shared = _("Access that you have shared with others ends too.") if own.acts_as_customer else ""
    return " ".join((_("This is your own access."), way_back, shared))


@for_row(Right.ACT_AS_CUSTOMER, lambda: open_invitations(timezone.now()))
def withdraw_invitation(request: HttpRequest, invitation: Invitation) -> HttpResponse:
    act = partial(members.withdraw_invitation, invitation)
    return _withdraw(request, invitation, act, _("Withdraw the invitation"))


def _withdraw(
    request: HttpRequest,
    access: Membership | Invitation,
    act: Callable[..., None],
    title: str,
    more: str = "",
) -> HttpResponse:
    customer = access.customer
    own = user_of(request).memberships.get(customer=customer)
    if not members.may_withdraw(own, access):
        raise PermissionDenied(_("You cannot withdraw this access."))
    return _page(
        request,
        forms.Form(*posted(request)),
        partial(act, by=author_of(request, customer), now=timezone.now()),
        title=title,
        intro=f"{access.holder} · {customer.name}. {more}",
        button=title,
    )


@for_customer(Right.ACT_AS_CUSTOMER)
def own_data(request: HttpRequest, customer: Customer) -> HttpResponse:
    author_of(request, customer).require_recent_sign_in()
    return download(export.archive(customer, timezone.localdate()), f"data-{customer.pk}.zip")
