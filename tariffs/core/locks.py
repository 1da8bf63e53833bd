"""Locks that last until the transaction ends. Taking one outside a transaction is an error.

A worker or a command waits for as long as it takes. A page gives up, in `portal.web.middleware`.
"""

import pglock

from tariffs.core.triggers import BILLING_LOCK


def lock_billing(*, shared: bool = False) -> None:
    """Wait for the invoices that are being issued, and keep new ones out.

    Those who only issue take it `shared`, so that they can work side by side.
    """
    pglock.advisory(BILLING_LOCK, shared=shared, xact=True, side_effect=pglock.Raise).acquire()


def lock_named(name: str) -> None:
    """Wait until nobody else holds this name, and keep others out."""
    pglock.advisory(name, xact=True, side_effect=pglock.Raise).acquire()
