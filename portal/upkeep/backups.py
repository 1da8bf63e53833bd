"""A backup is a folder with the database, the documents and the data folder's keys."""

import os
import shutil
import subprocess
from pathlib import Path
from typing import Any, cast

from django.conf import settings
from django.db import connection

from portal.upkeep.database.server import binaries
from tariffs.errors import Refused

DUMP = "database.dump"


def back_up(folder: Path) -> None:
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise Refused(f"{folder} is in use. A backup needs an empty or a new folder.")
    folder.mkdir(parents=True, exist_ok=True)
    folder.chmod(0o700)
    # The database is copied first. A document is stored before any row names it, so the files that
    # are copied afterwards include all that the copy names.
    _postgres(
        "pg_dump",
        "--format=custom",
        "--exclude-table-data=django_session",
        f"--file={folder / 'draft'}",
    )
    shutil.copytree(
        settings.MEDIA_ROOT, folder / "documents", ignore=shutil.ignore_patterns("uploads")
    )
    shutil.copytree(settings.DATA_DIR / "keys", folder / "keys")
    (folder / "draft").rename(folder / DUMP)


def restore(folder: Path) -> None:
    if not (folder / DUMP).is_file():
        raise Refused(f"{folder} is not a finished backup: it has no {DUMP}.")
    if connection.introspection.table_names():
        raise Refused(
            "The database is in use. Restore into a new data folder, or an empty database."
        )
    shutil.copytree(folder / "documents", settings.MEDIA_ROOT, dirs_exist_ok=True)
    shutil.copytree(folder / "keys", settings.DATA_DIR / "keys", dirs_exist_ok=True)
    _postgres(
        "pg_restore", "--single-transaction", "--no-owner", "--no-privileges", str(folder / DUMP)
    )


def _postgres(program: str, *arguments: str) -> None:
    connection.ensure_connection()
    database = connection.settings_dict
    names = {"PGHOST": "HOST", "PGPORT": "PORT", "PGUSER": "USER", "PGPASSWORD": "PASSWORD"}
    env = os.environ | {name: str(database[key]) for name, key in names.items() if database[key]}
    env |= {f"PG{k.upper()}": str(v) for k, v in database["OPTIONS"].items() if k.startswith("ssl")}
    command = [_client(program), "--no-password", f"--dbname={database['NAME']}", *arguments]
    done = subprocess.run(command, env=env, capture_output=True, text=True, check=False)
    if done.returncode:
        raise Refused(f"{program} failed: {done.stderr.strip().partition(chr(10))[0]}")


def _client(program: str) -> str:
    """Find a PostgreSQL program: the system's if its version fits, else the embedded one."""
    if path := shutil.which(program):
        said = subprocess.run(
            [path, "--version"], capture_output=True, text=True, check=False
        ).stdout
        if f") {cast(Any, connection).pg_version // 10_000}." in said:
            return path
    return str(binaries() / program)
