"""Locks that last until the transaction ends."""

from django.db import connection

from tariffs.core.triggers import BILLING_LOCK


def lock_billing(*, shared: bool = False) -> None:
    """Until the transaction ends: join the chunks being billed, or wait and keep them out."""
    function = "pg_advisory_xact_lock_shared" if shared else "pg_advisory_xact_lock"
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT {function}(%s)", [BILLING_LOCK])


def lock_named(name: str) -> None:
    """Until the transaction ends, be the only one that holds this name."""
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_xact_lock(1, hashtext(%s))", [name])
