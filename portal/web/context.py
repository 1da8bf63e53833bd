"""What every page knows about the installation."""

from collections.abc import Iterator
from functools import cached_property
from typing import cast

from django.conf import settings
from django.http import HttpRequest
from django.urls import reverse
from django.utils import timezone
from django.utils.functional import SimpleLazyObject
from django.utils.translation import gettext as _

from billing.contracts.grid.facts import use_column
from billing.contracts.grid.models import GridContract
from billing.records.customers.models import Seller, User
from billing.records.customers.queries import customers_of
from billing.records.customers.roles import Service
from portal.demo import people
from portal.web.annotations import Context
from tariffs.use import is_private


class PortalSetup:
    """What this portal is set up with: its sellers, its name and its ways to sign in."""

    @cached_property
    def sellers(self) -> dict[str, Seller]:
        return {seller.service: seller for seller in Seller.objects.all()}

    @property
    def name(self) -> str:
        first = next(iter(self.sellers.values()), None)
        return settings.SITE_NAME or (first.name if first else "Kundeportal")

    @property
    def eid(self) -> str:
        """What the electronic ID is called, if there is one."""
        if settings.OIDC["issuer"]:
            return str(settings.OIDC["name"])
        return "Demo-ID" if settings.DEMO else ""

    @property
    def demo(self) -> Context | None:
        return people.page_hints() if settings.DEMO else None


def context(request: HttpRequest) -> Context:
    setup = PortalSetup()
    return {"portal": setup, "menu": SimpleLazyObject(lambda: list(_menu(request, setup)))}


def _menu(request: HttpRequest, setup: PortalSetup) -> Iterator[tuple[str, str, bool]]:
    entries = _own_pages(request, setup) if request.user.is_authenticated else _public_pages(setup)
    for label, name in entries:
        url = reverse(name)
        yield label, url, request.path == url or (url != "/" and request.path.startswith(url))


def _public_pages(setup: PortalSetup) -> list[tuple[str, str]]:
    entries = [(_("Sign in"), "account_login")]
    if Service.GRID in setup.sellers:
        entries.append((_("Grid prices"), "prices"))
    if Service.FIBRE in setup.sellers:
        entries.append((_("Dark fibre"), "fibre_estimate"))
    return entries


def _own_pages(request: HttpRequest, setup: PortalSetup) -> list[tuple[str, str]]:
    entries = [
        (_("Overview"), "home"),
        (_("Invoices"), "invoices"),
        (_("My contracts"), "contracts"),
    ]
    sites = GridContract.objects.filter(customer__in=customers_of(user_of(request)))
    uses = set(
        sites.with_days().values_list(use_column(timezone.localdate()), flat=True).distinct()
    )
    if uses:
        entries.append((_("My use"), "use"))
    if Service.GRID in setup.sellers and any(map(is_private, uses)):
        entries.append(("Norgespris", "norgespris"))
    return [*entries, (_("Messages"), "inbox"), (_("My details"), "details")]


def user_of(request: HttpRequest) -> User:
    """The signed-in user. Middleware turns strangers away from views that are not public."""
    return cast(User, request.user)
