"""Stations and segments. Each file replaces the whole list."""

from collections import Counter
from functools import partial

from django.utils.translation import gettext as _

from billing.contracts.fibre.operations.capacity import follow_new_network
from billing.jobs.imports.problems import Options
from billing.jobs.imports.reading.tables import Layout, Row, Table, text_of
from tariffs import parsing
from tariffs.errors import Refused
from tariffs.fibre import operations
from tariffs.fibre.models import Segment, Station
from tariffs.fibre.network import Network
from tariffs.periods import oslo_date

STATIONS = Layout(
    {
        "code": "kode",
        "name": "navn namn",
        "latitude": "breddegrad lat",
        "longitude": "lengdegrad lon",
        "oslo_area": "oslo_området oslo_område oslo",
    },
    {},
)
SEGMENTS = Layout(
    {"from": "fra frå", "to": "til", "line": "bane linje", "metres": "meter meters lengde"},
    {"pairs": "par fiberpar"},
)


def _once(row: Row, key: object, seen: dict[object, int]) -> None:
    if seen.setdefault(key, row.line) != row.line:
        row.fault(_("Line %(line)s has the same one.") % {"line": seen[key]})


def load_stations(table: Table, options: Options) -> Counter[str]:
    stations = []
    seen: dict[object, int] = {}
    for row in table.rows():
        station = Station(
            code=row.required("code", lambda text: text_of(60)(text).lower()),
            name=row.required("name", text_of(100)),
            latitude=row.required("latitude", lambda text: float(parsing.bounded(text, -90, 90))),
            longitude=row.required(
                "longitude", lambda text: float(parsing.bounded(text, -180, 180))
            ),
            oslo_area=row.required("oslo_area", parsing.yes_or_no),
        )
        if row.sound:
            _once(row, ("code", parsing.keyword(station.code)), seen)
        if row.sound:
            _once(row, ("name", parsing.keyword(station.name)), seen)
        stations.append(station)
    table.problems.check()
    return operations.replace_stations(stations)


def load_segments(table: Table, options: Options) -> Counter[str]:
    network, segments = Network(), []
    seen: dict[object, int] = {}

    def station(text: str) -> Station:
        try:
            return network.find(text_of(100)(text))
        except Refused as unknown:
            raise ValueError(f"{unknown} " + _("Load the stations first.")) from None

    for row in table.rows():
        ends = row.required("from", station), row.required("to", station)
        values = {
            "line": row.optional("line", text_of(100)) or "",
            "metres": row.required("metres", partial(parsing.whole_number, low=1, high=5_000_000)),
            "pairs": row.optional("pairs", partial(parsing.whole_number, low=0, high=30_000)),
        }
        if row.sound and ends[0] == ends[1]:
            row.fault(_("The same station stands twice. Choose different ones."))
        if row.sound:
            segments.append(Segment(first=ends[0], second=ends[1], **values))
            _once(row, operations.segment_key(segments[-1]), seen)
    table.problems.check()
    counts = operations.replace_segments(segments)
    for lease in follow_new_network(oslo_date(options.now)):
        note = _("%(lease)s has no route in this network, so its pairs are not counted.")
        table.source.notes.append(note % {"lease": lease})
    return counts
