"""For a load balancer and a monitor. They say only whether each part answers."""

from collections.abc import Callable

from django.core.cache import cache
from django.core.files.storage import default_storage
from django.db import Error
from django.http import HttpRequest, JsonResponse
from django.urls import path

from billing.jobs.runs.tasks import HEARTBEAT
from billing.records.customers.models import Seller
from portal.customer.rights import public

PROBES: dict[str, Callable[[], bool]] = {
    "database": lambda: Seller.objects.count() >= 0,
    "storage": lambda: default_storage.exists(""),
    # The sweeper writes this key, so finding it shows that the scheduler, the broker and a worker
    # all work.
    "workers": lambda: cache.get(HEARTBEAT) is not None,
}


def _passes(name: str) -> bool:
    try:
        return PROBES[name]()
    except (Error, OSError):
        return False


@public
def health(request: HttpRequest, parts: tuple[str, ...]) -> JsonResponse:
    found = {name: _passes(name) for name in parts}
    return JsonResponse(
        {"ok": all(found.values()), **found}, status=200 if all(found.values()) else 503
    )


urlpatterns = [
    path("live/", health, {"parts": ()}, name="health_live"),
    path("ready/", health, {"parts": ("database", "storage")}, name="health_ready"),
    path("workers/", health, {"parts": ("workers",)}, name="health_workers"),
]
