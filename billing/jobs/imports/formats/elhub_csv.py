"""The two layouts in which Elhub lets a customer download meter values."""

import re
from collections import Counter

import numpy as np
from django.utils.translation import gettext as _

from billing.jobs.imports.formats.meter_values import DIRECTIONS, quality_of
from billing.jobs.imports.problems import Options
from billing.jobs.imports.reading.source import Source
from billing.jobs.imports.reading.tables import Layout, Table
from billing.jobs.imports.series import time_series
from billing.jobs.imports.series.meter_spool import Points, spool_for, watt_hours
from billing.jobs.imports.series.time_series import BAD, Column
from billing.records.metering.series import MEASURED, MISSING
from tariffs import parsing

CURRENT = Layout(
    required={"fra": "frå", "til": "", "målenavn": "målenamn", "volum": ""},
    optional={"enhet": "eining", "kvalitet": "", "registreringstidspunkt": ""},
    own=False,
)
SERIES = [f"kwh{minutes}{way}" for minutes in (60, 15) for way in ("forbruk", "produksjon")]
OLDER = Layout(
    required={"fra": "frå", "til": ""},
    optional=dict.fromkeys(SERIES, ""),
    own=False,
    needs_optional=True,
)
EMPTY = -1
REACTIVE = 0


def load_current(table: Table, options: Options) -> Counter[str]:
    point = _point(table.source, options)
    start = Column(table, "fra", time_series.start_of)
    series = Column(table, "målenavn", _series)
    volume = Column(table, "volum", watt_hours, EMPTY)
    unit = Column(table, "enhet", lambda text: parsing.choice(text, {"kWh": 1, "kVArh": 0}), 1)
    quality = Column(table, "kvalitet", quality_of, MEASURED)
    registered = Column(table, "registreringstidspunkt", time_series.seconds_of, 0)
    with spool_for(table.source) as spool:
        for batch in table.batches():
            kinds, wh, qualities = series.of(batch), volume.of(batch), quality.of(batch)
            # An empty volume is an hour that Elhub has no value for yet.
            qualities[(wh == EMPTY) | (kinds == REACTIVE) | (unit.of(batch) == 0)] = MISSING
            spool.add(
                batch.lines,
                point=point,
                start=start.of(batch),
                wh=wh,
                production=kinds % 2,
                minutes=np.where(kinds == BAD, BAD, kinds // 2),
                quality=qualities,
                registered=registered.of(batch),
            )
        return spool.store()


def load_older(table: Table, options: Options) -> Counter[str]:
    point = _point(table.source, options)
    start = Column(table, "fra", time_series.start_of)
    volumes = [Column(table, name, watt_hours, EMPTY) for name in SERIES if name in table.positions]
    with spool_for(table.source) as spool:
        for batch in table.batches():
            starts = start.of(batch)
            for volume in volumes:
                minutes, production = divmod(_series(volume.name), 2)
                wh = volume.of(batch)
                spool.add(
                    batch.lines,
                    point=point,
                    start=starts,
                    wh=wh,
                    production=production,
                    minutes=minutes,
                    quality=np.where(wh == EMPTY, MISSING, MEASURED),
                )
        return spool.store()


def _series(text: str) -> int:
    """Twice the minutes, plus one for production."""
    name = parsing.keyword(text)
    if name.startswith("kvarh"):
        return REACTIVE
    match = re.fullmatch(r"kwh(15|60)(forbruk|produksjon)", name)
    if not match:
        raise ValueError(
            _("%(text)s is not a known series, such as “KWH 60 Forbruk”.")
            % {"text": parsing.quoted(text)}
        )
    return int(match[1]) * 2 + DIRECTIONS[match[2]]


def _point(source: Source, options: Options) -> int:
    in_name = re.search(r"(?<!\d)\d{18}(?!\d)", source.name.rpartition("/")[2])
    if in_name and options.meter_id and in_name[0] != options.meter_id:
        source.problems.refuse(
            _("The file's name says meter %(named)s, but %(given)s was given.")
            % {"named": in_name[0], "given": options.meter_id}
        )
    if not in_name and not options.meter_id:
        source.problems.refuse(
            _(
                "Elhub's file does not say which meter it is for, and neither does its name. "
                "Give the meter ID (--meter)."
            )
        )
    try:
        return Points(options.staff)(in_name[0] if in_name else options.meter_id)
    except ValueError as error:
        source.problems.refuse(error)
