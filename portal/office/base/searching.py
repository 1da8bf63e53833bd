"""A list's search, which keeps an identity number out of every address.

Addresses end up in the browser's history and in a proxy's log. So the search box is posted. An
ordinary term is then moved into the address, where it can be paged and bookmarked.
"""

from typing import Any

from django.contrib.admin.views.main import SEARCH_VAR, ChangeList
from django.db.models import Model, QuerySet
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect

from tariffs.parsing import without_identity_numbers

_KEPT_OUT = "search_kept_out_of_the_address"


def to_address(request: HttpRequest) -> HttpResponse | None:
    """Redirect a posted search, or else take any identity number out of the request's address."""
    is_posted = SEARCH_VAR in request.POST
    query = (request.POST if is_posted else request.GET).copy()
    query.pop("csrfmiddlewaretoken", None)
    term = query.get(SEARCH_VAR, "")
    if without_identity_numbers(term) == term:
        return redirect(f"{request.path}?{query.urlencode()}") if is_posted else None
    del query[SEARCH_VAR]
    # The page makes its links from these two.
    request.GET, request.META["QUERY_STRING"] = QueryDict(query.urlencode()), query.urlencode()
    vars(request)[_KEPT_OUT] = term
    return None


def kept_out(request: HttpRequest) -> str:
    """The term that is searched for, if it is one that the address does not show."""
    return str(vars(request).get(_KEPT_OUT, ""))


class DiscreetList(ChangeList):
    query: str

    def get_ordering_field(self, field_name: Any) -> Any:
        """Django sorts by whichever column the address names, also one that is not sortable."""
        is_sortable = self.sortable_by is None or field_name in self.sortable_by
        return super().get_ordering_field(field_name) if is_sortable else None

    def get_queryset(
        self, request: HttpRequest, exclude_parameters: list[str | None] | None = None
    ) -> QuerySet[Model]:
        shown, self.query = self.query, kept_out(request) or self.query
        rows = super().get_queryset(request, exclude_parameters)
        self.query = shown
        return rows
