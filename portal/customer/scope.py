"""Every customer page starts from the user's memberships. What lies outside them is a 404."""

from collections.abc import Callable
from typing import Any, TypeVar

from django import forms
from django.core.exceptions import PermissionDenied
from django.db.models import Model, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.records.customers.models import Customer, Membership
from billing.records.customers.queries import customers_of
from portal.web.context import user_of
from portal.web.range_checks import check_ranges
from tariffs.errors import Refused

M = TypeVar("M", bound=Model)


def own_customers(request: HttpRequest) -> QuerySet[Customer]:
    return customers_of(user_of(request))


def own(request: HttpRequest, rows: QuerySet[M], pk: int, path: str = "customer") -> M:
    return get_object_or_404(rows, pk=pk, **{f"{path}__in": own_customers(request)})


def membership(request: HttpRequest, customer_id: int) -> Membership:
    members = Membership.objects.select_related("customer")
    return get_object_or_404(members, user=user_of(request), customer=customer_id)


def require(request: HttpRequest, customer_id: int, level: str) -> Customer:
    member = membership(request, customer_id)
    if member.level not in Membership.at_least(level):
        if level == Membership.Level.SIGNATORY:
            raise PermissionDenied(_("Only someone who can sign for the company can do this."))
        raise PermissionDenied(_("You can view this customer, but not make changes."))
    return member.customer


def require_manager(request: HttpRequest, customer_id: int) -> Customer:
    return require(request, customer_id, Membership.Level.MANAGER)


def require_signatory(request: HttpRequest, customer_id: int) -> Customer:
    return require(request, customer_id, Membership.Level.SIGNATORY)


def require_holder(request: HttpRequest, customer_id: int) -> Customer:
    member = membership(request, customer_id)
    if not member.acts_as_customer:
        raise PermissionDenied(_("Only the customer can do this, not someone with shared access."))
    return member.customer


def posted(request: HttpRequest) -> tuple[Any, Any]:
    """A form's data and files. A POST with no fields is still a POST."""
    return (request.POST, request.FILES) if request.method == "POST" else (None, None)


def form_page(
    request: HttpRequest,
    form: forms.BaseForm,
    act: Callable[..., HttpResponse],
    template: str = "form_page.html",
    **context: Any,
) -> HttpResponse:
    """Show a form, or act on its values. A refusal is shown with the typed text kept."""
    check_ranges(form)
    if form.is_valid():
        try:
            return act(**form.cleaned_data)
        except Refused as refusal:
            form.add_error(None, str(refusal))
    return render(request, template, {"form": form, **context})


def refusal_page(
    request: HttpRequest, title: object, reason: object, back: str = "/"
) -> HttpResponse:
    return render(request, "refusal.html", {"title": title, "reason": reason, "back": back})


class ConfirmForm(forms.Form):
    confirmed = forms.BooleanField(
        label=gettext_lazy("I have read this, and confirm it on the customer's behalf."),
        error_messages={"required": gettext_lazy("You must confirm this to go on.")},
    )
