"""Bar charts as SVG, for pages and PDFs. `billing/output/chart.html` adds the table alternative."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from django.utils.html import escape
from django.utils.safestring import SafeString

from tariffs import formats

MAIN, MUTED, WARM = "#0f5c6e", "#8fa9b1", "#b8601a"
GRID_LINE, INK = "#dbe3e6", "#46565c"
LEFT, TOP, BOTTOM = 46, 26, 20


class Bars(NamedTuple):
    name: str
    # None is a value that is not known, and gets no bar.
    values: Sequence[Decimal | None]
    colour: str = MAIN


@dataclass(frozen=True)
class Chart:
    title: str
    unit: str
    labels: Sequence[str]
    series: Sequence[Bars]
    places: int = 0

    @property
    def rows(self) -> list[tuple[str, list[str]]]:
        return [
            (label, [self._text(series.values[index]) for series in self.series])
            for index, label in enumerate(self.labels)
        ]

    @property
    def columns(self) -> list[tuple[str, list[str]]]:
        return [(series.name, [self._text(v) for v in series.values]) for series in self.series]

    @property
    def wide(self) -> SafeString:
        return self.svg(720, 220)

    @property
    def narrow(self) -> SafeString:
        return self.svg(340, 200)

    @property
    def printed(self) -> SafeString:
        return self.svg(720, 175)

    def svg(self, width: int, height: int) -> SafeString:
        ticks = _ticks([v for series in self.series for v in series.values if v is not None])
        plot_height = height - TOP - BOTTOM

        def y(value: Decimal) -> float:
            return TOP + plot_height * float((ticks[-1] - value) / (ticks[-1] - ticks[0]))

        slot = (width - LEFT) / len(self.labels)
        bar = min(slot * 0.76 / len(self.series), 36)
        rules = "".join(f"M{LEFT} {y(tick):.1f}H{width}" for tick in ticks)
        shapes = [f'<path d="{rules}" stroke="{GRID_LINE}" fill="none"/>']
        texts = [_text(LEFT - 6, 10, self.unit, "end")]
        texts += [_text(LEFT - 6, y(t) + 4, formats.number(t, 0, 2), "end") for t in ticks]
        legend_x = LEFT + 8.0
        for number, series in enumerate(self.series):
            offset = LEFT + (slot - bar * len(self.series)) / 2 + number * bar
            # One path per series draws far faster in a PDF than a rectangle per bar.
            bars = "".join(
                f"M{offset + index * slot:.1f} {y(Decimal(0)):.1f}"
                f"V{y(value):.1f}h{bar * 0.92:.1f}V{y(Decimal(0)):.1f}z"
                for index, value in enumerate(series.values)
                if value is not None
            )
            if len(self.series) > 1:
                bars += f"M{legend_x:.1f} 1h10v10h-10z"
                texts.append(_text(legend_x + 14, 10, series.name, "start"))
                legend_x += 30 + 5.8 * len(series.name)
            shapes.append(f'<path d="{bars}" fill="{series.colour}"/>')
        every = math.ceil((6 * max(map(len, self.labels)) + 5) / slot)
        texts += [
            _text(LEFT + (index + 0.5) * slot, height - 5, label, "middle")
            for index, label in enumerate(self.labels)
            if index % every == 0
        ]
        return SafeString(
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" role="img" '
            f'aria-label="{escape(self.title)}">{"".join(shapes)}'
            f'<g font-family="Portal" font-size="12" fill="{INK}">{"".join(texts)}</g></svg>'
        )

    def _text(self, value: Decimal | None) -> str:
        return "–" if value is None else formats.number(value, self.places)


def _text(x: float, y: float, text: str, anchor: str) -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}">{escape(text)}</text>'


def _ticks(values: Sequence[Decimal]) -> list[Decimal]:
    """A few round values that span the data and zero."""
    low, high = min([*values, Decimal(0)]), max([*values, Decimal(0)])
    rough = (high - low or Decimal(4)) / 4
    unit = Decimal(1).scaleb(rough.adjusted())
    step = next(unit * factor for factor in (1, 2, 5, 10) if unit * factor >= rough)
    first, last = math.floor(low / step), math.ceil(high / step)
    return [step * index for index in range(first, max(last, first + 1) + 1)]
