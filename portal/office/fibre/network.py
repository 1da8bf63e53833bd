"""The railway's stations, and the segments between them."""

from typing import TypedDict

from django.contrib import admin
from django.db.models import Q, QuerySet, Sum
from django.http import HttpRequest
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import WithAnnotations

from billing.contracts.fibre.operations import capacity
from portal.office.fibre.base import FibreAdmin
from tariffs.fibre.models import Segment, Station


@admin.register(Station)
class StationAdmin(FibreAdmin[Station]):
    position = 80
    list_display = ("name", "code", "oslo_area", "active")
    list_filter = ("active", "oslo_area")
    search_fields = ("name", "code")


class Leased(TypedDict):
    """What the list adds to each row."""

    leased_pairs: int


@admin.register(Segment)
class SegmentAdmin(FibreAdmin[Segment]):
    position = 70
    list_display = ("__str__", "line", "metres", "pairs", "leased")
    list_select_related = ("first", "second")
    list_filter = ("active",)
    search_fields = ("first__name", "second__name", "line")
    autocomplete_fields = ("first", "second")
    ordering = ("-active", "pk")

    def get_queryset(self, request: HttpRequest) -> QuerySet[Segment]:
        reserved = Q(reservations__in=capacity.reservations_on(timezone.localdate()))
        leased = Sum("reservations__pairs", filter=reserved, default=0)
        return super().get_queryset(request).annotate(leased_pairs=leased)

    @admin.display(description=_("leased"))
    def leased(self, segment: "WithAnnotations[Segment, Leased]") -> int:
        return segment.leased_pairs
