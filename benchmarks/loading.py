"""Meter values from CSV into the database, against a bare pass of `csv.reader`."""

import csv
import multiprocessing
import resource
import sys
import time

from django.conf import settings
from django.db import connection, transaction

from benchmarks import company
from portal.demo import made_up
from tariffs.periods import Month

MONTH = Month(2026, 12)


def measure(meters):
    path, starts = settings.DATA_DIR / "values.csv", [s.isoformat() for s in MONTH.clock.starts]
    with path.open("w") as file:
        file.write("meter_id,start,kwh\n")
        for n in range(meters):
            meter, use = (
                made_up.meter_id(n),
                made_up.hourly_use(n, "household", 17_000, MONTH).tolist(),
            )
            file.writelines(f"{meter},{s},{wh / 1000}\n" for s, wh in zip(starts, use, strict=True))
    started = time.perf_counter()
    with path.open(newline="") as file:
        count = sum(1 for _row in csv.reader(file)) - 1
    bare, started = time.perf_counter() - started, time.perf_counter()
    with transaction.atomic():
        company.load(path)
        connection.check_constraints()
        took = time.perf_counter() - started
        transaction.set_rollback(True)
    path.unlink()
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(
        f"Loading {count} values: {count / took:.0f}/s; "
        f"{took / bare:.1f} times csv.reader; {megabytes:.0f} MB"
    )


company.ensure(int(sys.argv[1]))
connection.close()
for size in (int(sys.argv[1]) // 4, int(sys.argv[1])):
    process = multiprocessing.get_context("fork").Process(target=measure, args=[size])
    process.start()
    process.join()
    assert process.exitcode == 0
