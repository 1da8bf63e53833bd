"""Process-wide settings that the benchmarks showed to matter."""

import gc

from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.backends.signals import connection_created
from django.dispatch import receiver

# Collect garbage less often: a chunk of invoices or a PDF makes many short-lived objects, and few
# cycles.
gc.set_threshold(20_000, 10, 10)


@receiver(connection_created)
def spare_the_triggers(connection: BaseDatabaseWrapper, **kwargs: object) -> None:
    """Give pgtrigger's setting a value. Without one, every trigger catches a slow error."""
    connection.connection.execute("SET pgtrigger.ignore = '{}'")
