"""The network as an SVG, zoomed to a route."""

import math

from django.utils.html import escape
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from billing.output.charts import INK, MAIN, MUTED
from tariffs.fibre.models import Station
from tariffs.fibre.network import Network, Route

WIDTH, HEIGHT, MARGIN = 420, 380, 46
SMALLEST_SPAN_DEGREES = 0.15
LABEL_HEIGHT, LETTER_WIDTH = 15, 6.6


def network_map(network: Network, route: Route | None) -> SafeString:
    everywhere = list(network.stations.values())
    focus = route.stations if route else everywhere
    if not focus:
        return SafeString("")
    latitudes, longitudes = [s.latitude for s in focus], [s.longitude for s in focus]
    middle = (min(longitudes) + max(longitudes)) / 2, (min(latitudes) + max(latitudes)) / 2
    # A degree of longitude is about half as long as one of latitude in Norway.
    squeeze = math.cos(math.radians(middle[1]))
    scale = min(
        (WIDTH - 4 * MARGIN)
        / max((max(longitudes) - min(longitudes)) * squeeze, SMALLEST_SPAN_DEGREES),
        (HEIGHT - MARGIN) / max(max(latitudes) - min(latitudes), SMALLEST_SPAN_DEGREES),
    )
    at = {
        s.pk: (
            WIDTH / 2 + (s.longitude - middle[0]) * squeeze * scale,
            HEIGHT / 2 - (s.latitude - middle[1]) * scale,
        )
        for s in everywhere
    }

    def line(*keys: int) -> str:
        return "M" + "L".join(f"{at[key][0]:.1f} {at[key][1]:.1f}" for key in keys)

    tracks = "".join(line(segment.first_id, segment.second_id) for segment in network.segments)
    shapes = [f'<path d="{tracks}" stroke="{MUTED}" stroke-width="1.5"/>']
    ends = [route.stations[0], route.stations[-1]] if route else []
    if route:
        shapes.append(
            f'<path d="{line(*(s.pk for s in route.stations))}" stroke="{MAIN}" stroke-width="4"/>'
        )
    # Line ends and junctions are named first, and the rest where there is room.
    others = sorted(focus, key=lambda station: network.graph.degree[station.pk] == 2)
    title = route.name if route else _("The network")
    return SafeString(
        f'<svg class="map" viewBox="0 0 {WIDTH} {HEIGHT}" role="img" aria-label="{escape(title)}">'
        f'<g fill="none" stroke-linejoin="round" stroke-linecap="round">{"".join(shapes)}</g>'
        f'<g font-size="12" fill="{INK}">{_labels([*ends, *others], at, len(ends))}</g></svg>'
    )


def _labels(stations: list[Station], at: dict[int, tuple[float, float]], bold: int) -> str:
    taken: list[tuple[float, float, float]] = []
    labels = []
    for index, station in enumerate(stations):
        x, y = at[station.pk]
        width = len(station.name) * LETTER_WIDTH + 14
        left = x - width if x < WIDTH / 2 else x
        clashes = (
            abs(y - top) < LABEL_HEIGHT and left < b and a < left + width for a, b, top in taken
        )
        if index >= bold and any(clashes):
            continue
        taken.append((left, left + width, y))
        side, offset = ("end", -9) if left < x else ("start", 9)
        radius, weight = (5, 600) if index < bold else (3, 400)
        labels.append(
            f'<circle cx="{x:.1f}" cy="{y:.1f}" r="{radius}" fill="#fff" '
            f'stroke="{MAIN}" stroke-width="2"/>'
            f'<text x="{x + offset:.1f}" y="{y + 4:.1f}" text-anchor="{side}" '
            f'font-weight="{weight}">'
            f"{escape(station.name)}</text>"
        )
    return "".join(labels)
