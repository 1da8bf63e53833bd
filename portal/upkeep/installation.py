"""Making a database ready for use."""

from collections.abc import Callable

from django.core.management import call_command
from django.db import transaction
from django.utils import timezone

from billing.invoicing import repricing
from billing.records.customers.examples import add_example_sellers
from billing.records.letters import bundled as terms
from tariffs.core.locks import lock_named
from tariffs.fibre import bundled as fibre
from tariffs.grid import bundled as grid_tariffs
from tariffs.late import bundled as late
from tariffs.levies import bundled as levies
from tariffs.schemes import bundled as schemes
from tariffs.supply import bundled as supply


def migrate(report: Callable[[int, int], None] = lambda done, total: None) -> None:
    """Create or upgrade the database.

    An upgrade also checks what the earlier release billed. That can take long, so `report` gets its
    progress.
    """
    call_command("migrate", verbosity=0, interactive=False, skip_checks=True)
    call_command("createcachetable", verbosity=0)
    repricing.check_after_upgrade(timezone.localdate(), report)


@transaction.atomic
def install_bundled(*, example: bool) -> None:
    lock_named("setup")
    for bundle in (levies, late, schemes, grid_tariffs, fibre, supply, terms):
        bundle.install()
    if example:
        add_example_sellers()
