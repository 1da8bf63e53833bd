"""Real workers on Redis, with a fault while a chunk is in flight."""

import subprocess
import time
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace

import psycopg
import pytest
import redis
from django.db import connection, connections
from django.db.models import QuerySet

from billing.invoicing import documents, drafting
from billing.invoicing.billers import biller_of
from billing.invoicing.delivery.models import Delivery
from billing.invoicing.models import Document, Invoice, Series
from billing.jobs.runs import operations
from billing.money.payments import matching
from billing.money.payments.models import Payment
from portal.upkeep.database import server
from tariffs.periods import Month
from tests.billing.money.payments.bank import camt, ocr
from tests.support import world
from tests.support.processes import MANAGE, free_port, kill, send, start_worker, wait_until
from tests.support.races import at_once, meet_after
from tests.support.world import amounts, at, day, faults, pdf_text, site, spot, use

JANUARY, COUNT = Month(2026, 1), 6


@contextmanager
def numbering_held():
    """Chunks stop with their invoices drafted, until this ends."""
    other = psycopg.connect(
        **{k: v for k, v in connection.get_connection_params().items() if k != "context"}
    )
    other.execute("SELECT FROM invoicing_series FOR UPDATE")
    try:
        yield
    finally:
        other.close()


def wait_for_blocked(count=1):
    def blocked():
        with connection.cursor() as cursor:
            cursor.execute("SELECT count(*) FROM pg_locks WHERE NOT granted")
            return cursor.fetchone()[0] >= count

    wait_until(blocked)


@pytest.fixture
def month(shared_env, redis_url, spawn, settings):
    settings.CHUNK_SIZE = 2
    spot("2026-01", 1)
    sites = [site(serial, email=f"k{serial}@example.com") for serial in range(1, COUNT + 1)]
    for contract in sites:
        use(contract, "2026-01", 2)
    Series.objects.create(seller=world.seller())
    operations.start(
        seller=world.seller(),
        month=JANUARY,
        invoice_date=day("2026-02-05"),
        dry=False,
        by="",
        now=at("2026-02-05"),
    )
    env = shared_env | {"REDIS_URL": redis_url}

    def begin(**more):
        worker = start_worker(spawn, env | more)
        send("billing.runs.tasks.work_chunks", redis_url)
        return worker

    def sweep_until(condition, task="billing.runs.tasks.sweep"):
        """As the scheduler would, only more often."""
        wait_until(lambda: condition() or send(task, redis_url) or time.sleep(0.5))

    def ends_well():
        sweep_until(lambda: Document.objects.exclude(path="").count() >= COUNT)
        invoices = Invoice.objects.order_by("number")
        assert sorted(i.contract_id for i in invoices) == [contract.pk for contract in sites]
        assert [(i.number, str(i.total)) for i in invoices] == [
            (n, "377.51") for n in range(1, COUNT + 1)
        ]
        assert all("377,51 kr" in pdf_text(documents.read(d)) for d in Document.objects.all())
        assert faults() == []

    return SimpleNamespace(
        begin=begin, ends_well=ends_well, sweep_until=sweep_until, env=env, sites=sites
    )


def test_a_worker_is_killed_mid_chunk(month):
    with numbering_held():
        worker = month.begin()
        wait_for_blocked()
        kill(worker)
    assert not Invoice.objects.exists()
    month.begin()
    month.ends_well()


def test_redis_is_emptied_mid_run_and_a_task_comes_twice(month, redis_url):
    with numbering_held():
        month.begin()
        for _twice in range(2):
            send("billing.runs.tasks.work_chunks", redis_url)
        wait_for_blocked(2)
        redis.Redis.from_url(redis_url).flushall()
    month.ends_well()


def test_postgresql_crashes_and_restarts_mid_run(month):
    with numbering_held():
        month.begin()
        wait_for_blocked()
        connections.close_all()
        server.control(Path(connection.settings_dict["CLUSTER"]), "restart", "--mode=immediate")
    month.ends_well()


def test_a_second_run_starts_while_the_first_is_in_flight(month, spawn):
    with numbering_held():
        month.begin()
        wait_for_blocked()
        second = spawn(
            [*MANAGE, "bill", "2026-01", "--date", "2026-02-05"],
            env=month.env,
            stdout=subprocess.DEVNULL,
        )
        wait_for_blocked(2)
    assert second.wait(60) == 0
    month.ends_well()


def test_storage_and_mail_fail_for_a_while(month, settings):
    obstacle = Path(settings.MEDIA_ROOT) / "invoices"
    obstacle.parent.mkdir(exist_ok=True)
    obstacle.touch()
    worker = month.begin(KUNDEPORTAL_MAIL_URL=f"smtp://127.0.0.1:{free_port()}")
    month.sweep_until(lambda: Document.objects.exclude(retry_at=None).count() == COUNT)
    obstacle.unlink()
    Document.objects.update(retry_at=None)
    month.ends_well()
    deliver = "billing.delivery.tasks.deliver"
    month.sweep_until(Delivery.objects.filter(error="ConnectionRefusedError").exists, deliver)
    kill(worker)
    Delivery.objects.update(retry_at=None)
    month.begin()
    month.sweep_until(lambda: Delivery.objects.filter(state="sent").count() == COUNT, deliver)


def test_a_correction_that_is_loaded_mid_chunk_comes_on_the_next_invoice(month):
    first = month.sites[0]
    with numbering_held():
        month.begin()
        wait_for_blocked()
        use(first, "2026-01", 3)
    month.ends_well()
    # 744 more kWh at 7.13 øre.
    assert amounts(world.billed(first, "2026-02"), corrections=True)["electricity_tax"] == "53.05"


@pytest.mark.parametrize(("locked", "clashes"), [(True, 0), (False, 1)], ids=["lock", "control"])
def test_two_chunks_for_one_contract(committed, monkeypatch, locked, clashes):
    contract = site()
    use(contract, "2026-01", 2)
    spot("2026-01", 1)
    meet_after(monkeypatch, drafting, "draft")
    if not locked:
        monkeypatch.setattr(QuerySet, "select_for_update", lambda rows, **options: rows)
    results = at_once(
        *[
            lambda: drafting.bill(
                biller_of("grid"), [contract.pk], month=JANUARY, on=day("2026-02-05")
            )
        ]
        * 2
    )
    # Without the lock, it is the database that stops the second invoice.
    assert (sum("month_billed_once" in str(r) for r in results), Invoice.objects.count()) == (
        clashes,
        1,
    )


@pytest.mark.parametrize(("locked", "placed"), [(True, 1), (False, 2)], ids=["lock", "control"])
def test_one_payment_in_two_files_at_once(committed, monkeypatch, locked, placed):
    payment = world.billed(site(), "2026-01").kid, "100"
    meet_after(monkeypatch, matching, "_look_alike")
    if not locked:
        monkeypatch.setattr(matching, "lock_named", lambda name: None)
    at_once(lambda: world.load(ocr(payment)), lambda: world.load(camt(payment)))
    assert (Payment.objects.count(), Payment.objects.filter(state="placed").count()) == (2, placed)
