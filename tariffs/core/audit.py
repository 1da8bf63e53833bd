"""Who the audit trail names for a write."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress

from django.db import DatabaseError, InterfaceError, connection


@contextmanager
def acting_as(actor: str) -> Iterator[None]:
    """Name who is writing, for the audit triggers."""
    _set_actor(actor)
    try:
        yield
    finally:
        # If the connection is broken, the name is gone with it, and there is nothing to reset.
        with suppress(DatabaseError, InterfaceError):
            _set_actor("")


def _set_actor(actor: str) -> None:
    with connection.cursor() as cursor:
        cursor.execute("SELECT set_config('kundeportal.actor', %s, false)", [actor])
