"""What a preview asks about, and under which month it puts an amount."""

from functools import partial

import pytest

from billing.contracts.grid import operations as grid
from billing.contracts.grid_services import temporary
from billing.contracts.grid_services.models import TemporarySupply
from billing.jobs.previews import effects
from billing.money.payments.operations import reverse_payment
from tests.billing.contracts.grid.steps import another_customer
from tests.billing.money.debt_steps import home
from tests.support.world import billed, day, pay

pytestmark = pytest.mark.usefixtures("installed")


def test_a_temporary_supply_that_is_moved_years_ahead_is_asked_about():
    place = {"municipality": "5025", "use": "household", "amperes": 63, "cabinet": False}
    supply = TemporarySupply.objects.create(
        customer=another_customer(), start_date=day("2026-01-20"), **place
    )
    details = {"start_date": day("2062-01-20"), "out_of_hours": False, "with_fee": True}
    effect = effects.of(partial(temporary.mend, supply, **details), on=day("2026-02-10"))
    assert [" ".join(text.split()) for text in effect.questions] == [
        "20 Jan 2062 is more than a year ahead."
    ]


def test_an_undone_move_in_is_not_called_a_move_out():
    act = partial(grid.undo_move_in, home(), give_back=False)
    assert [" ".join(text.split()) for text in effects.of(act, on=day("2026-04-10")).questions] == [
        "A contract loses all its days, from 1 Jan 2026, more than two months back."
    ]


def test_a_reversal_shows_under_the_month_that_is_owed_again():
    payment = pay(billed(home(), "2026-01"), "500")
    on = day("2026-03-01")
    amounts = effects.of(partial(reverse_payment, payment, on=on), on=on).amounts
    shown = {str(key.month): str(each.posted) for key, each in amounts.items()}
    assert shown == {"2026-01": "377.51", "None": "122.49"}
