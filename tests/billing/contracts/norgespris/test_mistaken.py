"""Only the registered customer may order, so a mistaken move-in binds nobody."""

import pytest

from billing.contracts.grid import operations as grid
from billing.contracts.grid.models import Agreement
from billing.contracts.norgespris.elhub import documents
from billing.contracts.norgespris.models import ElhubMessage
from tests.billing.contracts.grid.steps import another_customer
from tests.billing.contracts.norgespris import steps
from tests.billing.money.debt_steps import OSLO, home
from tests.support import world
from tests.support.world import billed, day, meter_id

pytestmark = pytest.mark.usefixtures("sound_books")


def newcomer(serial, start="2026-02-01", **columns):
    return world.site(serial, meter_id=meter_id(1), start_date=start, **OSLO, **columns)


def standing():
    return [str(each.start_date) for each in Agreement.objects.filter(cancelled=False)]


def test_the_norgespris_of_a_mistaken_row_does_not_bind_the_real_occupant():
    contract = home(end_date="2026-01-31")
    mistaken = newcomer(9, norgespris_from="2026-02-01")
    billed(contract, "2026-01")
    grid.undo_move_in(mistaken, give_back=True)
    # Grid rent alone, since a spot of 0.10 gives no strømstøtte.
    assert str(billed(contract, "2026-02", price="0.1").total) == "726.13"


def test_the_right_customers_row_brings_it_back_and_the_mistaken_one_does_not():
    home(end_date="2026-01-31")
    grid.undo_move_in(newcomer(9, norgespris_from="2026-02-01"), give_back=False)
    newcomer(9, norgespris_from="2026-02-01")
    assert standing() == []
    newcomer(8, norgespris_from="2026-02-01")
    assert standing() == ["2026-02-01"]


@pytest.mark.parametrize("start", ["2026-01-01", "2026-02-10"])
def test_the_real_occupants_own_agreement_stands(start):
    contract = home(norgespris_from=start)
    mistaken = grid.move_in(
        contract, customer=another_customer(), start_date=day("2026-02-01"), use="household"
    )
    grid.undo_move_in(mistaken, give_back=True)
    assert standing() == [start]


def test_an_order_by_the_wrong_person_is_undone_here_and_in_elhub():
    home(end_date="2026-01-31")
    mistaken = newcomer(9)
    steps.order(mistaken)
    ElhubMessage.objects.update(state=ElhubMessage.State.SENT)
    grid.undo_move_in(mistaken, give_back=True)
    message = ElhubMessage.objects.get(action=ElhubMessage.Action.CANCEL)
    (entry,) = documents.of_agreement(message.agreement, cancel_id="7")["data"]
    assert (standing(), entry["id"], entry["attributes"]["isCancelled"]) == ([], "7", True)


def test_a_later_occupant_who_inherited_it_is_told():
    mistaken = home(norgespris_from="2026-01-01", end_date="2026-01-31")
    heir = newcomer(9)
    grid.undo_move_in(mistaken, give_back=False)
    assert standing() == []
    assert "never had the site" in world.letter_texts(heir.customer)[-1]
