"""What every page knows about the installation."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any, cast

from django.conf import settings
from django.http import HttpRequest
from django.urls import reverse
from django.utils.functional import SimpleLazyObject
from django.utils.translation import gettext as _

from billing.customers.models import Seller, User
from portal.demo import people


class Site:
    @cached_property
    def sellers(self) -> dict[str, Seller]:
        return {seller.service: seller for seller in Seller.objects.all()}

    @property
    def name(self) -> str:
        first = next(iter(self.sellers.values()), None)
        return settings.SITE_NAME or (first.name if first else "Kundeportal")

    @property
    def demo(self) -> dict[str, Any] | None:
        return people.page_hints() if settings.DEMO else None


def context(request: HttpRequest) -> dict[str, Any]:
    site = Site()
    return {"portal": site, "menu": SimpleLazyObject(lambda: list(_menu(request, site)))}


def _menu(request: HttpRequest, site: Site) -> Iterator[tuple[str, str, bool]]:
    if not request.user.is_authenticated:
        return
    entries = [(_("Overview"), "home"), (_("Invoices"), "invoices")]
    for label, name in entries:
        url = reverse(name)
        yield label, url, request.path == url or (url != "/" and request.path.startswith(url))


def user_of(request: HttpRequest) -> User:
    """The signed-in user. Middleware turns strangers away from views that are not public."""
    return cast(User, request.user)
