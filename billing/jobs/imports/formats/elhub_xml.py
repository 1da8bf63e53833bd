"""Meter values in Elhub's market messages."""

from collections import Counter
from datetime import datetime, timedelta
from functools import lru_cache

import numpy as np
from django.utils.translation import gettext as _

from billing.jobs.imports.problems import Options
from billing.jobs.imports.reading.documents import XmlNode, xml_nodes, xml_root
from billing.jobs.imports.reading.source import Source
from billing.jobs.imports.series import time_series
from billing.jobs.imports.series.meter_spool import Points, Spool, spool_for, watt_hours
from billing.records.metering import readings
from billing.records.metering.models import MeteringPoint
from billing.records.metering.series import ESTIMATED, MEASURED
from tariffs import parsing
from tariffs.errors import Refused
from tariffs.periods import oslo_date

MESSAGES = ("CollectedData", "NotifyValidatedDataForBillingEnergy")
QUALITIES = {
    "Metered": MEASURED,
    **dict.fromkeys(("Estimated", "Temporary", "Calculated"), ESTIMATED),
}
FIELDS = ("point", "production", "minutes", "registered", "start", "wh", "quality")
ROWS_AT_A_TIME = 50_000
_watt_hours = lru_cache(maxsize=100_000)(watt_hours)


def recognises(source: Source) -> bool:
    return xml_root(source) in MESSAGES


def load(source: Source, options: Options) -> Counter[str]:
    points, counts = Points(options.staff), Counter[str]()
    rows: list[tuple[int, ...]] = []
    with spool_for(source) as spool:
        for series in xml_nodes(source, "PayloadEnergyTimeSeries"):
            unit = series.one("ProductIncludedProductCharacteristics/UnitType")
            if not unit.value(lambda text: parsing.choice(text, {"kWh": True, "kvarh": False})):
                source.note_once(_("Reactive energy (kvarh) is left out."))
                continue
            try:
                point = points(series.one("MeteringPointUsedDomainLocation/Identification").text())
            except ValueError as error:
                source.problems.add(error, line=series.line)
                continue
            if series.first("ProfiledObservation"):
                counts += _take_readings(series, point)
            else:
                rows += _observations(series, point)
            if len(rows) > ROWS_AT_A_TIME:
                _spool(spool, rows)
        _spool(spool, rows)
        return counts + spool.store()


def _spool(spool: Spool, rows: list[tuple[int, ...]]) -> None:
    if rows:
        *columns, lines = np.array(rows, dtype=np.int64).T
        spool.add(lines.tolist(), **dict(zip(FIELDS, columns, strict=True)))
    rows.clear()


@lru_cache(maxsize=10_000)
def _start(first: datetime, minutes: int) -> int:
    return time_series.encode_instant(first + timedelta(minutes=minutes))


def _is_production(series: XmlNode) -> int:
    direction = series.one("MPDetailMeasurementMeteringPointCharacteristic/Direction")
    return direction.value(lambda text: parsing.choice(text, {"Out": 0, "In": 1}))


def _observations(series: XmlNode, point: int) -> list[tuple[int, ...]]:
    period = series.one("ObservationPeriodTimeSeriesPeriod")
    first, stop = (period.one(edge).value(time_series.quarter_of) for edge in ("Start", "End"))
    minutes = period.one("ResolutionDuration").value(time_series.minutes_of)
    count, when = (stop - first) // timedelta(minutes=minutes), series.first("RegistrationDateTime")
    shared = (
        point,
        _is_production(series),
        minutes,
        when.value(time_series.seconds_of) if when else 0,
    )
    rows: list[tuple[int, ...]] = []
    for observation in series.element.iterchildren("{*}Observation"):
        sequence, line = observation.get("Sequence", ""), observation.sourceline
        try:
            if not (sequence.isdecimal() and 1 <= int(sequence) <= count):
                cause = _(
                    "The Sequence lies outside its period, which has %(count)s × %(minutes)s min."
                )
                raise ValueError(cause % {"count": count, "minutes": minutes})
            kind = observation[0].tag.rpartition("}")[2] if len(observation) else ""
            quality = QUALITIES.get(kind) or parsing.choice(kind, QUALITIES)
            wh = _watt_hours(observation[0].text or "")
        except ValueError as error:
            series.source.problems.add(error, line=line)
        else:
            rows.append((*shared, _start(first, (int(sequence) - 1) * minutes), wh, quality, line))
    return rows


def _take_readings(series: XmlNode, key: int) -> Counter[str]:
    period, point = (
        series.one("ObservationPeriodTimeSeriesPeriod"),
        MeteringPoint.objects.get(pk=key),
    )
    first_day = oslo_date(period.one("Start").value(time_series.quarter_of))
    if _is_production(series) or not point.is_manual_on(first_day):
        series.refuse(
            _("It holds readings, but the metering point is not marked as read manually.")
        )
    counts: Counter[str] = Counter()
    for edge in ("Start", "End"):
        on = oslo_date(period.one(edge).value(time_series.quarter_of))
        shows = period.one(f"MeterReading{edge}").value(
            lambda text: parsing.bounded(text, 0, 10**9)
        )
        old = point.readings.filter(date=on).first()
        if old and old.wh == shows * 1000:
            counts["same"] += 1
            continue
        try:
            readings.record(point, on=on, register_kwh=shows)
        except Refused as refusal:
            period.refuse(refusal)
        counts["changed" if old else "new"] += 1
    return counts
