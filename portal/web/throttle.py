"""Rate limits on public forms, by the visitor's address."""

from collections.abc import Callable
from functools import wraps

from allauth.core import ratelimit
from django.http import HttpRequest, HttpResponse

View = Callable[..., HttpResponse]


def throttled(method: str, action: str = "public_form") -> Callable[[View], View]:
    def decorate(view: View) -> View:
        @wraps(view)
        def limited(request: HttpRequest, *args: object, **kwargs: object) -> HttpResponse:
            if request.method == method:
                # allauth counts only requests that it takes for writes.
                request.method = "POST"
                refusal: HttpResponse | None = ratelimit.consume_or_429(request, action=action)
                request.method = method
                if refusal:
                    return refusal
            return view(request, *args, **kwargs)

        return limited

    return decorate
