"""Which pairs are free on each segment, and reserving them for leases."""

from collections import Counter
from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

from django.db import transaction
from django.db.models import QuerySet, Sum
from django.utils.translation import gettext as _

from billing.contracts.fibre.models import FibreRequest, Lease, Reservation, Stretch
from tariffs.errors import Refused
from tariffs.fibre.models import Segment
from tariffs.fibre.network import Network


class Need(NamedTuple):
    """The pairs that are wanted on one segment, and those that are free."""

    segment: Segment
    wanted: int
    # None until staff have entered the segment's pairs.
    free: int | None

    @property
    def is_met(self) -> bool:
        return self.free is not None and self.free >= self.wanted


def reservations_on(today: date) -> QuerySet[Reservation]:
    """The reservations of leases that have not ended."""
    return Reservation.objects.exclude(lease__stop_date__lte=today)


def pairs_by_segment(network: Network, stretches: Iterable[tuple[Stretch, int]]) -> Counter[int]:
    """The pairs that stretches take, by segment key. A route that doubles back counts twice."""
    wanted: Counter[int] = Counter()
    for stretch, pairs in stretches:
        for segment in network.route(stretch.start, stretch.end, stretch.via).segments:
            wanted[segment.pk] += pairs
    return wanted


def wanted_by(request: FibreRequest) -> Counter[int]:
    """The pairs that a request needs, by segment."""
    return pairs_by_segment(Network(), [(s, s.pairs) for s in request.stretches.all()])


def enter_missing_pairs(request: FibreRequest, *, pairs: int) -> None:
    """Give this number of pairs to each of a request's segments that has none entered yet."""
    Segment.objects.filter(pk__in=wanted_by(request), pairs=None).update(pairs=pairs)


def lock_segments(keys: Iterable[int]) -> None:
    """Lock the segments, so that two acceptances cannot take the same last pair."""
    segments = Segment.objects.filter(pk__in=list(keys)).order_by("pk")
    list(segments.select_for_update(no_key=True).values_list("pk"))


def needs(wanted: Counter[int], today: date) -> list[Need]:
    segments = Segment.objects.select_related("first", "second").in_bulk(wanted)
    reserved = reservations_on(today).filter(segment__in=wanted).values_list("segment")
    taken = dict(reserved.annotate(Sum("pairs")))
    return [
        Need(segment, pairs, None if segment.pairs is None else segment.pairs - taken.get(key, 0))
        for key, pairs in wanted.items()
        for segment in [segments[key]]
    ]


def require_free(wanted: Counter[int], today: date) -> None:
    """Raise `Refused`, naming the segments, unless all the wanted pairs are free."""
    if short := [str(need.segment) for need in needs(wanted, today) if not need.is_met]:
        cause = _("There are not enough free pairs on %(segments)s.")
        raise Refused(cause % {"segments": ", ".join(short[:5])})


def reserve(lease: Lease, network: Network) -> None:
    """Reserve a lease's pairs along its route, in place of any that it had."""
    wanted = pairs_by_segment(network, [(lease.line.stretch, lease.line.pairs)])
    lease.reservations.all().delete()
    Reservation.objects.bulk_create(
        Reservation(lease=lease, segment_id=key, pairs=pairs) for key, pairs in wanted.items()
    )


@transaction.atomic
def follow_new_network(today: date) -> list[Lease]:
    """Move leases off segments that are out of use. Returns those that find no new route."""
    network, lost = Network(), []
    stranded = reservations_on(today).filter(segment__active=False).values("lease")
    for lease in Lease.objects.filter(pk__in=stranded):
        try:
            reserve(lease, network)
        except Refused:
            lost.append(lease)
    return lost
