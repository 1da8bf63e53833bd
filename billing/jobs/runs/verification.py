"""Everything that `verify` checks. Each check yields the faults that it finds."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import date

from django.db import connection, transaction

from billing.contracts.grid.checks import stay_faults
from billing.invoicing import checks, repricing
from billing.money.accounting import checks as accounting
from billing.money.dunning.checks import debt_faults
from billing.records.ledger import queries as ledger

CHECKS: dict[str, Callable[[], Iterator[str]]] = {
    "Number series": checks.series_faults,
    "Ledger": ledger.faults,
    "Invoice sums": checks.invoice_faults,
    "Reports": accounting.faults,
    "Stored documents": checks.document_faults,
}


def repricing_checks(on: date) -> dict[str, Callable[[], Iterator[str]]]:
    """Give the checks that `--reprice` adds. They work everything out afresh."""
    return {
        "Contracts, priced afresh": lambda: repricing.faults(on),
        "Stays": stay_faults,
        "Debts and payouts": lambda: debt_faults(on),
    }


@contextmanager
def snapshot() -> Iterator[None]:
    """Read the books as of one moment, so that a run in progress shows no false faults."""
    outermost = not connection.in_atomic_block
    with transaction.atomic(), connection.cursor() as cursor:
        if outermost:
            cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
        yield
