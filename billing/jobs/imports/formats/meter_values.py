"""The product's own table of meter values."""

from collections import Counter

from billing.jobs.imports.problems import Options
from billing.jobs.imports.reading.tables import Layout, Table, mend_encoding
from billing.jobs.imports.series import time_series
from billing.jobs.imports.series.meter_spool import Points, spool_for, watt_hours
from billing.jobs.imports.series.time_series import Column
from billing.records.metering.series import ESTIMATED, MEASURED, MISSING
from tariffs import parsing

METER_HEADINGS = "målepunkt_id målepunkt måler_id maalepunkt_id malepunkt_id meter"
LAYOUT = Layout(
    required={
        "meter_id": METER_HEADINGS,
        "start": "fra frå starttid tid tidspunkt fra_tid",
        "kwh": "volum verdi mengde forbruk forbruk_kwh",
    },
    optional={"direction": "retning", "quality": "kvalitet", "minutes": "minutter minutt"},
)
QUALITIES = {
    **dict.fromkeys(("measured", "metered", "målt", "avlest", "avlesen"), MEASURED),
    **dict.fromkeys(("estimated", "estimert", "endelig estimert", "endeleg estimert"), ESTIMATED),
    **dict.fromkeys(("temporary", "midlertidig", "mellombels", "stipulert"), ESTIMATED),
    **dict.fromkeys(("beregnet", "berekna"), ESTIMATED),
    **dict.fromkeys(("missing", "mangler", "manglar", "manglende"), MISSING),
}
DIRECTIONS = {"consumption": 0, "production": 1, "forbruk": 0, "produksjon": 1}


def quality_of(text: str) -> int:
    return parsing.choice(mend_encoding(text), QUALITIES)


def load(table: Table, options: Options) -> Counter[str]:
    columns = {
        "point": Column(table, "meter_id", Points(options.staff)),
        "start": Column(table, "start", time_series.start_of),
        "wh": Column(table, "kwh", watt_hours),
        "production": Column(table, "direction", lambda text: parsing.choice(text, DIRECTIONS), 0),
        "quality": Column(table, "quality", quality_of, MEASURED),
        "minutes": Column(table, "minutes", time_series.minutes_of, 0),
    }
    with spool_for(table.source) as spool:
        for batch in table.batches():
            spool.add(batch.lines, **{name: column.of(batch) for name, column in columns.items()})
        return spool.store()
