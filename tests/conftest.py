import os
from datetime import datetime
from pathlib import Path

import pytest
import time_machine
from django.core.cache import cache
from django.db import connection, transaction
from django.db.backends.postgresql.operations import DatabaseOperations
from django.utils import translation
from hypothesis import HealthCheck
from hypothesis import settings as hypothesis_settings

from billing.records.customers.models import Seller
from portal.demo import company
from portal.upkeep import installation
from tariffs.periods import OSLO

pytest_plugins = [
    "tests.support.books",
    "tests.support.browser",
    "tests.support.processes",
    "tests.support.mock_server",
    "tests.support.identity_provider",
]

NOW = datetime(2026, 6, 15, 12, tzinfo=OSLO)

hypothesis_settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
hypothesis_settings.load_profile("seeded")


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(items):
    """The slow files start first, so that no core idles at the end while another runs one."""
    slow_files = {item.path for item in items if item.get_closest_marker("slow")}
    items.sort(key=lambda item: item.path not in slow_files)


@pytest.fixture(autouse=True)
def clock():
    """No test depends on today's date. `clock.move_to` moves it."""
    with time_machine.travel(NOW.timestamp()) as traveller, translation.override("en"):
        yield traveller


@pytest.fixture(scope="session", autouse=True)
def _flush_past_the_guards():
    """The books refuse TRUNCATE, which Django empties the database with between tests."""
    flush = DatabaseOperations.execute_sql_flush

    def unguarded(operations, statements):
        import pgtrigger

        guards = [
            f"{model._meta.label}:{trigger.name}"
            for model, trigger in pgtrigger.registered()
            if trigger.name == "not_truncated"
        ]
        with pgtrigger.ignore(*guards):
            flush(operations, statements)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(DatabaseOperations, "execute_sql_flush", unguarded)
        yield


@pytest.fixture
def _bundled(django_db_setup, django_db_blocker):
    """Loaded before the test's transaction, so that it stays for the next test too."""
    with django_db_blocker.unblock():
        if not Seller.objects.exists():
            installation.install_bundled(example=True)


@pytest.fixture
def installed(_bundled, db, settings, tmp_path):
    """As after `setup --example`."""
    settings.MEDIA_ROOT = str(tmp_path / "documents")
    cache.clear()
    yield
    # Tests roll back, so the guards that wait for commit would otherwise never run.
    if not connection.needs_rollback:
        connection.check_constraints()


@pytest.fixture
def committed(transactional_db, installed):
    """For tests in which other threads or processes must see the data."""


@pytest.fixture(scope="session")
def django_db_setup(django_db_setup, django_db_blocker):
    """Autovacuum cannot see uncommitted rows, and would tell the planner there are none."""
    with django_db_blocker.unblock(), connection.cursor() as cursor:
        for table in connection.introspection.table_names():
            cursor.execute(f'ALTER TABLE "{table}" SET (autovacuum_enabled = off)')


@pytest.fixture(scope="module")
def _demo_company(django_db_setup, django_db_blocker):
    with django_db_blocker.unblock(), transaction.atomic():
        with time_machine.travel(NOW.timestamp()):
            company.make(now=NOW, report=lambda done, total: None)
        connection.check_constraints()
        yield
        transaction.set_rollback(True)


@pytest.fixture
def demo(_demo_company, db):
    """The demo company, made once for a module."""


@pytest.fixture
def samples():
    folder = os.environ.get("KUNDEPORTAL_SAMPLES")
    if not folder:
        pytest.skip("KUNDEPORTAL_SAMPLES does not name a folder of other parties' sample files")
    return Path(folder)
