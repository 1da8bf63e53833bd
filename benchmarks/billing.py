"""A bill run by worker processes, against PostgreSQL's COPY of the rows that it wrote."""

import subprocess
import sys
import tempfile
import time

from django.db import connection, transaction
from django.utils import timezone

from benchmarks import company
from billing.jobs.runs import operations
from billing.jobs.runs.summaries import progress_of
from billing.records.customers.queries import seller_of
from tariffs.periods import DAY

OF_INVOICES = "invoice_id IN (SELECT id FROM invoicing_invoice WHERE month = '{month}')"
OF_ENTRIES = "IN (SELECT entry_id FROM invoicing_invoice WHERE month = '{month}')"
WRITTEN = {
    "invoicing_invoice": "month = '{month}'",
    **dict.fromkeys(
        ("invoicing_invoiceline", "invoicing_claim", "invoicing_document", "delivery_delivery"),
        OF_INVOICES,
    ),
    "ledger_entry": f"id {OF_ENTRIES}",
    **dict.fromkeys(("ledger_posting", "ledger_item"), f"entry_id {OF_ENTRIES}"),
}


def work():
    """What the Celery task does, in a process that has only started Django."""
    print(flush=True)
    sys.stdin.readline()
    while operations.work_next():
        pass
    with open("/proc/self/status") as status:  # noqa: PTH123
        print(next(line.split()[1] for line in status if line.startswith("VmHWM")))


def copy_seconds(month):
    seconds = 0
    with transaction.atomic(), connection.cursor() as cursor:
        for table, where in WRITTEN.items():
            rows = f"SELECT * FROM {table} WHERE {where.format(month=month.start)}"
            with tempfile.TemporaryFile() as file:
                with cursor.copy(f"COPY ({rows}) TO STDOUT") as out:
                    file.writelines(out)
                cursor.execute(f"CREATE TABLE floor_{table} (LIKE {table} INCLUDING INDEXES)")
                file.seek(0)
                started = time.perf_counter()
                with cursor.copy(f"COPY floor_{table} FROM STDIN") as into:
                    while block := file.read(1 << 20):
                        into.write(block)
                seconds += time.perf_counter() - started
        transaction.set_rollback(True)
    return seconds


def measure(meters, count):
    month, pipes = company.unbilled_month(), {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    workers = [
        subprocess.Popen([sys.executable, "-m", "benchmarks.billing", "0"], **pipes)
        for _ in range(count)
    ]
    for worker in workers:
        worker.stdout.readline()
    started = time.perf_counter()
    run = operations.start(
        seller=seller_of("grid"),
        month=month,
        invoice_date=month.stop + 4 * DAY,
        dry=False,
        by="benchmark",
        now=timezone.now(),
    )
    for worker in workers:
        worker.stdin.close()
    megabytes = max(int(worker.stdout.read()) for worker in workers) / 1024
    took = time.perf_counter() - started
    assert progress_of(run).invoices == meters
    floor = copy_seconds(month)
    print(
        f"Billing {meters} meters for {month} with {count} workers: "
        f"{took:.1f} s, {meters / took:.0f} "
        f"invoices/s, {megabytes:.0f} MB a worker; COPY {floor:.1f} s"
    )


if len(sys.argv) == 2:
    work()
else:
    company.ensure(int(sys.argv[1]))
    for workers in sys.argv[2:]:
        measure(int(sys.argv[1]), int(workers))
