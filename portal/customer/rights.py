"""Who may open a customer's page. Each view declares it with one of the decorators here.

A user sees a customer only through a membership. What belongs to any other customer is a 404, so
that an address never tells whether something exists. What belongs to their own customer, but takes
a right that they lack, is a 403 with the reason.
"""

from collections.abc import Callable, Iterable
from enum import Enum, auto
from functools import wraps
from operator import attrgetter
from typing import Concatenate, ParamSpec, TypeVar

from django.contrib.auth.decorators import login_not_required
from django.core.exceptions import ImproperlyConfigured, PermissionDenied
from django.db.models import Model, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import URLPattern, URLResolver
from django.utils.translation import gettext as _

from billing.records.customers.models import Customer, Membership
from billing.records.customers.queries import customers_of
from portal.web.context import user_of

M = TypeVar("M", bound=Model)
P = ParamSpec("P")
View = Callable[..., HttpResponse]
V = TypeVar("V", bound=View)
# A view that is given the row that its address names.
RowView = Callable[Concatenate[HttpRequest, M, P], HttpResponse]


class Right(Enum):
    ANYONE = auto()
    # The page shows only what belongs to the user's own customers.
    SIGNED_IN = auto()
    # The rest are rights to one customer.
    VIEW = auto()
    MANAGE = auto()
    # Someone who may manage, and did not get that by the customer sharing it.
    ACT_AS_CUSTOMER = auto()
    SIGN_FOR_COMPANY = auto()
    # `SIGN_FOR_COMPANY` for a company, and `ACT_AS_CUSTOMER` for a person.
    ENTER_INTO_CONTRACT = auto()


def public(view: V) -> V:
    return _declare(login_not_required(view), Right.ANYONE)


def signed_in(view: V) -> V:
    """For a page that starts from `own_customers`. Middleware sends strangers to sign in."""
    return _declare(view, Right.SIGNED_IN)


def for_customer(right: Right) -> Callable[[RowView[Customer, P]], View]:
    """The `pk` in the address is a customer's. The view gets the customer in its place."""

    def decorate(view: RowView[Customer, P]) -> View:
        def find(request: HttpRequest, pk: int) -> Customer:
            return require(request, pk, right)

        return _declare(_with_row(view, find), right)

    return decorate


def for_row(
    right: Right,
    rows: QuerySet[M] | Callable[[], QuerySet[M]],
    path: str = "customer",
    *,
    to_post: Right | None = None,
) -> Callable[[RowView[M, P]], View]:
    """The `pk` in the address is that of one of these rows. The view gets the row in its place.

    `path` is the lookup from a row to its customer. `to_post` is the right that sending the page's
    form takes, if that is more than opening it takes.
    """
    customer_id_of = attrgetter(f"{path.replace('__', '.')}_id")

    def find(request: HttpRequest, pk: int) -> M:
        own = {f"{path}__in": own_customers(request)}
        row = get_object_or_404(rows() if callable(rows) else rows, pk=pk, **own)
        needed = to_post if to_post and request.method == "POST" else right
        if needed != Right.VIEW:
            require(request, customer_id_of(row), needed)
        return row

    return lambda view: _declare(_with_row(view, find), right)


def own_customers(request: HttpRequest) -> QuerySet[Customer]:
    return customers_of(user_of(request))


def require(request: HttpRequest, customer_id: int, right: Right) -> Customer:
    """Raises `Http404` if the user is no member, and `PermissionDenied` if they lack the right."""
    members = Membership.objects.in_force().select_related("customer")
    member = get_object_or_404(members, user=user_of(request), customer=customer_id)
    if right == Right.ENTER_INTO_CONTRACT:
        right = Right.SIGN_FOR_COMPANY if member.customer.org_number else Right.ACT_AS_CUSTOMER
    if right == Right.MANAGE and member.level == Membership.Level.VIEWER:
        raise PermissionDenied(_("You can view this customer, but not make changes."))
    if right == Right.ACT_AS_CUSTOMER and not member.acts_as_customer:
        raise PermissionDenied(_("Only the customer can do this, not someone with shared access."))
    if right == Right.SIGN_FOR_COMPANY and member.level != Membership.Level.SIGNATORY:
        raise PermissionDenied(_("Only someone who can sign for the company can do this."))
    return member.customer


def right_of(view: Callable[..., object]) -> Right | None:
    return getattr(view, "right", None)


def require_declared(patterns: Iterable[URLPattern | URLResolver]) -> None:
    """Raises `ImproperlyConfigured` for a view of ours that declares no right.

    The admin has its own check, in `office/scoping.py`. Libraries' views guard themselves.
    """
    for entry in patterns:
        if isinstance(entry, URLResolver):
            if entry.namespace != "admin":
                require_declared(entry.url_patterns)
        elif entry.callback.__module__.startswith("portal.") and not right_of(entry.callback):
            raise ImproperlyConfigured(f"{entry.lookup_str} must declare a right from {__name__}.")


def _declare(view: V, right: Right) -> V:
    vars(view)["right"] = right
    return view


def _with_row(view: Callable[..., HttpResponse], find: Callable[[HttpRequest, int], Model]) -> View:
    @wraps(view)
    def checked(request: HttpRequest, pk: int, **rest_of_address: int | str) -> HttpResponse:
        return view(request, find(request, pk), **rest_of_address)

    return checked
