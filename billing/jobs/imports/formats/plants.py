"""Power plants with their loss rates, a row for each period."""

from collections import Counter
from decimal import Decimal
from functools import partial

from django.utils.translation import gettext as _

from billing.contracts.grid.models import GridContract, Plant
from billing.jobs.imports.formats.customers import END_HEADINGS, START_HEADINGS
from billing.jobs.imports.formats.meter_values import METER_HEADINGS
from billing.jobs.imports.problems import Options
from billing.jobs.imports.reading.tables import Layout, Table
from billing.jobs.imports.series.meter_spool import Points
from tariffs import parsing
from tariffs.core.models import in_force
from tariffs.money import rounded
from tariffs.periods import DAY

LAYOUT = Layout(
    {
        "meter_id": METER_HEADINGS,
        "start_date": START_HEADINGS,
        "installed_kw": "installert_kw",
        "mean_annual_kwh": "midlere_årsproduksjon",
        "loss_percent": "marginaltap tapssats",
    },
    {"end_date": END_HEADINGS},
)


def load(table: Table, options: Options) -> Counter[str]:
    points, counts = Points(options.staff), Counter[str]()
    for row in table.rows():
        point, start = row.required("meter_id", points), row.required("start_date", parsing.day)
        values: dict[str, object] = {
            "installed_kw": row.required(
                "installed_kw", partial(parsing.whole_number, low=1, high=10**7)
            ),
            "mean_annual_kwh": row.required(
                "mean_annual_kwh", partial(parsing.whole_number, low=0, high=10**11)
            ),
            "loss_percent": row.required(
                "loss_percent",
                lambda t: rounded(parsing.bounded(t.replace("%", ""), -100, 100), Decimal("0.001")),
            ),
        }
        if last := row.optional("end_date", parsing.day):
            values["stop_date"] = last + DAY
        if not row.sound:
            continue
        contract = GridContract.objects.filter(in_force(start), point=point).first()
        if contract is None or (last and last < start):
            row.fault(_("The metering point has no grid contract on that day."), "start_date")
        elif contract.plants.filter(start_date=start, **values).exists():
            counts["same"] += 1
        else:
            # A new rate ends the one before.
            Plant.objects.filter(contract=contract, start_date__lt=start, stop_date=None).update(
                stop_date=start
            )
            _plant, new = contract.plants.update_or_create(start_date=start, defaults=values)
            counts["new" if new else "changed"] += 1
    return counts
