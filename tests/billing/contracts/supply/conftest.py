import pytest

from billing.invoicing import repricing
from tests.billing.contracts.supply.firms import MONTHS
from tests.support import world
from tests.support.world import day, spot


@pytest.fixture
def books_that_stay_right(installed):
    """Spot is 1.00 in the firms' months, and `verify --reprice` must pass afterwards."""
    for month in MONTHS:
        spot(month, 1)
    yield
    assert [*world.faults(), *repricing.faults(day("2026-06-15"))] == []
