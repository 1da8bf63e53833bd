"""A check of the books at the end of a test."""

import pytest

from billing.money.dunning.checks import debt_faults
from tests.support import world
from tests.support.world import day


@pytest.fixture
def sound_books(installed):
    yield
    assert world.faults() == []
    assert list(debt_faults(day("2026-06-15"))) == []
