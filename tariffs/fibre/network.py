"""Finding stations, and the shortest way along the track."""

import difflib
from dataclasses import dataclass
from datetime import date
from itertools import pairwise

import networkx as nx
from django.db.models import Q
from django.utils.translation import gettext as _

from tariffs import parsing
from tariffs.errors import Refused
from tariffs.fibre.models import FibrePriceList, Segment, Station


@dataclass(frozen=True)
class Route:
    stations: list[Station]
    segments: list[Segment]

    @property
    def metres(self) -> int:
        return sum(segment.metres for segment in self.segments)

    @property
    def oslo(self) -> bool:
        """Whether both ends are in the Oslo area (fibre terms § 1.3)."""
        return self.stations[0].oslo_area and self.stations[-1].oslo_area

    @property
    def name(self) -> str:
        return f"{self.stations[0]}–{self.stations[-1]}"


class Network:
    """The stations and segments that are in use, as a graph."""

    def __init__(self) -> None:
        self.stations = Station.objects.filter(active=True).in_bulk()
        self.graph: nx.Graph[int] = nx.Graph()
        self.graph.add_nodes_from(self.stations)
        # Longest first, so that the shortest of two parallel tracks is the one that stays.
        self.segments = [
            segment
            for segment in Segment.objects.filter(active=True).order_by("-metres")
            if segment.first_id in self.stations and segment.second_id in self.stations
        ]
        for segment in self.segments:
            self.graph.add_edge(
                segment.first_id, segment.second_id, metres=segment.metres, segment=segment
            )

    def find(self, text: str) -> Station:
        """The station with this name or code, in any case. Raises `Refused` if there is none."""
        known = {parsing.keyword(s.name): s for s in self.stations.values()}
        known |= {parsing.keyword(s.code): s for s in self.stations.values()}
        wanted = parsing.keyword(text)
        if wanted in known:
            return known[wanted]
        message = _("There is no station %(text)s.") % {"text": parsing.quoted(text)}
        if close := difflib.get_close_matches(wanted, known, 1, 0.7):
            message += " " + _("Is %(name)s meant?") % {"name": known[close[0]]}
        raise Refused(message)

    def route(self, start: Station, end: Station, via: Station | None = None) -> Route:
        """The shortest way along the track. Raises `Refused` if there is none."""
        stops = [start, via, end] if via else [start, end]
        if len(set(stops)) < len(stops):
            raise Refused(_("The same station stands twice. Choose different ones."))
        path = [start.pk]
        for here, there in pairwise(stops):
            try:
                path += nx.shortest_path(self.graph, here.pk, there.pk, weight="metres")[1:]
            except (nx.NetworkXNoPath, nx.NodeNotFound):
                cause = _("There is no route along the track from %(start)s to %(end)s.")
                raise Refused(cause % {"start": here, "end": there}) from None
        segments = [self.graph.edges[edge]["segment"] for edge in pairwise(path)]
        return Route([self.stations[key] for key in path], segments)


def price_list_on(day: date) -> FibrePriceList:
    """The price list in force on a day, or else the next one. Raises `Refused` if there is none."""
    found = FibrePriceList.standing().filter(Q(stop_date=None) | Q(stop_date__gt=day)).first()
    if found is None:
        raise Refused(_("No fibre price list is in force."))
    return found
