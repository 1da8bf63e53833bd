import json
import logging
import re
from pathlib import Path

import pytest
from django.apps import apps
from django.core.files.storage import default_storage
from django.db import IntegrityError, connection
from django.utils import timezone

from billing.contracts.grid.operations import move_out
from billing.invoicing import documents
from billing.invoicing.models import Invoice
from billing.jobs.runs import tasks
from billing.records.access.logins import user_for_identity
from portal.customer.accounts.adapters import MfaAdapter
from portal.upkeep.logs import JsonFormatter
from tests.billing.contracts.grid_services.steps import approve, ask
from tests.support import world
from tests.support.processes import ROOT, own_installation, run
from tests.support.world import NATIONAL_ID, at, billed, client_of, command, day, faults, site


def test_a_backup_restores_through_to_verify(shared_env, tmp_path):
    invoice = billed(site(national_id=NATIONAL_ID), "2026-01")
    documents.pdf_of(invoice)
    world.pay(invoice, "100")
    assert run("backup", tmp_path / "backup", env=shared_env).returncode == 0
    new = own_installation(tmp_path / "new")
    assert [run("restore", tmp_path / "backup", env=new).returncode for _twice in range(2)] == [
        0,
        1,
    ]
    assert run("verify", env=new).returncode == 0
    code = "print(Customer.objects.get().reveal_national_id()); Invoice.objects.update(total=0)"
    shell = run("shell", "--command", code, env=new)
    assert (NATIONAL_ID in shell.stdout, "rows are permanent" in shell.stderr) == (True, True)
    next((tmp_path / "new/documents").rglob("*.pdf")).unlink()
    assert "cannot be read" in run("verify", env=new).stderr


def test_the_deployment_check_is_clean(tmp_path):
    env = own_installation(tmp_path) | {"KUNDEPORTAL_URL": "https://minside.example.com"}
    del env["DJANGO_ALLOW_ASYNC_UNSAFE"]
    done = run("check", "--deploy", "--fail-level", "WARNING", env=env)
    assert done.returncode == 0, done.stderr


def test_every_setting_is_in_the_reference():
    source = "".join(path.read_text() for path in (ROOT / "portal/settings").glob("*.py"))
    names = set(re.findall(r'env\.(?:text|words|number|choice|flag)\(\s*"(\w+)"', source))
    assert len(names) > 40
    assert [
        name for name in names if f"`{name}`" not in (ROOT / "docs/settings.md").read_text()
    ] == []


def test_health(installed, settings):
    def status(name):
        return client_of(None).get(f"/health/{name}/").status_code

    assert [status(name) for name in ("live", "ready", "workers")] == [200, 503, 503]
    Path(settings.MEDIA_ROOT).mkdir()
    tasks.sweep()
    assert [status(name) for name in ("ready", "workers")] == [200, 200]


def test_a_log_line_is_json_without_the_exceptions_text():
    error = ValueError(NATIONAL_ID)
    record = logging.LogRecord(
        "billing", logging.ERROR, "", 0, "Chunk %s failed", (7,), (ValueError, error, None)
    )
    line = JsonFormatter().format(record)
    assert (json.loads(line)["message"], NATIONAL_ID in line) == ("Chunk 7 failed", False)


def test_keys_are_rotated(installed, settings):
    site(national_id=NATIONAL_ID)
    person, clerk = user_for_identity(NATIONAL_ID, "Kari", now=timezone.now()), world.staff_user()
    old, new = settings.IDENTITY_KEYS, ["n" * 40]
    settings.IDENTITY_KEYS = new
    assert "none of the keys" in command("rotate_keys")[2]
    settings.IDENTITY_KEYS = [*new, *old]
    assert command("rotate_keys")[0] == 0
    settings.IDENTITY_KEYS = new
    assert world.customer().reveal_national_id() == NATIONAL_ID
    assert user_for_identity(NATIONAL_ID, "Kari", now=timezone.now()) == person
    assert MfaAdapter().decrypt(clerk.authenticator_set.get().data["secret"]) == world.TOTP_SECRET


def tables_that_hold(text):
    found = []
    with connection.cursor() as cursor:
        for table in sorted({model._meta.db_table for model in apps.get_models()}):
            cursor.execute(
                f"SELECT count(*) FROM {table} AS row WHERE row::text ILIKE %s", [f"%{text}%"]
            )
            found += [table] * bool(cursor.fetchone()[0])
    return found


def test_erasure_keeps_the_books_for_five_years_and_then_takes_the_rest(
    installed, clock, django_capture_on_commit_callbacks
):
    contract = site(name="Kari Særegen", email="saeregen@example.com", national_id=NATIONAL_ID)
    invoice, customer = billed(contract, "2026-01"), contract.customer
    case = ask(
        customer,
        "equipment",
        equipment="Særegen",
        kw=5,
        comment="Særegen",
        attachment=world.pdf_file(),
    )
    approve(case)
    files = [case.messages.first().attachment, documents.pdf_of(invoice) and invoice.document.path]
    assert "a contract is running" in command("erase", "1001", "--yes")[2]
    move_out(contract, stop_date=day("2026-02-01"))
    assert "not settled" in command("erase", "1001", "--yes")[2]
    world.pay(invoice)
    assert ("Add --yes" in command("erase", "1001")[1], world.customer().name) == (
        True,
        "Kari Særegen",
    )

    def erase():
        with django_capture_on_commit_callbacks(execute=True):
            out = command("erase", "1001", "--yes")[1]
        return out, tables_that_hold("regen"), [default_storage.exists(path) for path in files]

    clock.move_to(at("2031-12-31 12:00"))
    out, tables, kept = erase()
    assert ("again from 2032-01-01" in out, tables, kept) == (
        True,
        ["invoicing_invoice"],
        [False, True],
    )
    assert (world.customer().reveal_national_id(), tables_that_hold(f"k{customer.pk}@")) == ("", [])
    clock.move_to(at("2032-01-01 12:00"))
    assert erase()[1:] == ([], [False, False])
    assert "Slettet" in world.pdf_text(documents.pdf_of(Invoice.objects.get()))
    assert faults() == []
    with pytest.raises(IntegrityError), world.rolled_back():
        Invoice.objects.update(place="x")
