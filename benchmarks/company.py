"""A made-up grid company of any size. Half of its households have Norgespris."""

import time
from pathlib import Path

import numpy as np
from django.conf import settings
from django.db import connection
from django.utils import timezone

from billing.invoicing.models import Invoice
from billing.jobs.imports.operations import load_file
from billing.jobs.imports.problems import Options
from billing.jobs.runs import foreground
from billing.records.customers.models import Customer
from billing.records.metering.models import MeteringPoint, MeterMonth
from billing.records.metering.operations import SeriesKey, store_values
from billing.records.metering.series import MEASURED, Incoming
from portal.demo import made_up, prices
from portal.upkeep import installation
from tariffs.periods import DAY, Month

FIRST = Month(2026, 1)
HEADINGS = (
    "customer_number;name;address;postcode;city;meter_id;"
    "municipality;price_area;use;tariff;start_date;norgespris_from\n"
)


def load(path: Path) -> None:
    load_file(path, path.name, Options(timezone.now()))


def ensure(meters: int) -> None:
    installation.migrate()
    if Customer.objects.exists():
        return
    installation.install_bundled(example=True)
    path = settings.DATA_DIR / "customers.csv"
    with path.open("w") as file:
        file.write(HEADINGS)
        for n in range(meters):
            use = "business;fore-nt3a" if n % 10 == 9 else "household;viermie-2026"
            file.write(
                f"{n};Kunde {n} Eksempel;Prøveveien {n};9999;Eksempeldal;{made_up.meter_id(n)};"
                f"3430;NO1;{use};2026-01-01;{'' if n % 2 else '2026-01-01'}\n"
            )
    started = time.perf_counter()
    load(path)
    print(f"  {meters} customer rows loaded in {time.perf_counter() - started:.1f} s")


def unbilled_month() -> Month:
    """The next month to bill, with its values and prices."""
    last = Invoice.objects.order_by("month").last()
    month = last.billed_month.plus(1) if last else FIRST
    if not MeterMonth.objects.filter(month=month.start).exists():
        prices.add_spot_prices(month.days)
        points, hours = (
            list(MeteringPoint.objects.values_list("pk", flat=True)),
            np.arange(month.hours),
        )
        shapes = [made_up.hourly_use(n, "household", 9000 + 200 * n, month) for n in range(100)]
        for start in range(0, len(points), 2000):
            arrivals = {
                SeriesKey(key, "consumption", month): Incoming.hourly(
                    hours, shapes[key % 100] + key % 97, MEASURED
                )
                for key in points[start : start + 2000]
            }
            store_values(arrivals, source="made up")
        analyse()
    return month


def ensure_billed(meters: int) -> None:
    ensure(meters)
    if not Invoice.objects.exists():
        month = unbilled_month()
        foreground.bill_month(month, on=month.stop + 4 * DAY, by="benchmark", now=timezone.now())
    analyse()


def analyse() -> None:
    with connection.cursor() as cursor:
        cursor.execute("ANALYZE")
