"""A move-in that was a mistake, and corrections on a contract that has no month to bill."""

import pytest

from billing.contracts.grid import operations as grid
from billing.contracts.grid.checks import stay_faults
from billing.contracts.grid.models import GridContract
from billing.contracts.grid_services import temporary
from billing.contracts.grid_services.models import TemporarySupply
from portal.office.base.display import admin_url
from tariffs.errors import Refused
from tests.billing.contracts.grid.steps import another_customer, closed, held, with_agreement
from tests.billing.money.debt_steps import home, remind
from tests.support import world
from tests.support.world import balance, bill, billed, day, spot, use

pytestmark = pytest.mark.usefixtures("installed")


def move_in(previous, first_day):
    return grid.move_in(
        previous, customer=another_customer(), start_date=day(first_day), use="household"
    )


@pytest.mark.parametrize("months_billed", [(), ("2026-01", "2026-02")])
def test_an_undone_move_in_gives_the_days_back_to_the_former_occupant(months_billed):
    former = home()
    mistaken = move_in(former, "2026-01-16")
    for month in ("2026-01", "2026-02"):
        use(former, month, 2)
        spot(month, 1, "NO1")
    for month in months_billed:
        bill(month)
    page = world.tool(world.staff("customer_service"), mistaken, "undo_move_in", give_back="on")
    assert "has been undone" in page
    for month in ("2026-02",) if months_billed else ("2026-01", "2026-02"):
        bill(month)
    assert (held(former), held(mistaken)) == ([("2026-01-01", "")], [])
    # 377.51 and 378.37, as with no move.
    assert (balance("1001"), balance("1002"), world.faults()) == ("755.88", "0.00", [])


def test_the_days_of_an_undone_move_in_can_be_left_to_nobody():
    former = home(end_date="2026-01-15")
    mistaken = move_in(former, "2026-02-01")
    with pytest.raises(Refused, match="nobody can get the days back"):
        grid.undo_move_in(mistaken, give_back=True)
    grid.undo_move_in(mistaken, give_back=False)
    assert (held(former), held(mistaken)) == ([("2026-01-01", "2026-01-15")], [])
    with pytest.raises(Refused, match="has been undone"):
        grid.undo_move_in(mistaken, give_back=False)


def test_an_undone_contract_offers_no_dead_end_and_says_what_to_do():
    mistaken = home()
    grid.undo_move_in(mistaken, give_back=False)
    page = world.staff("customer_service").get(admin_url(mistaken))
    tools = [admin_url(mistaken, name) for name in ("move_in", "move_out", "change_from")]
    assert [url for url in tools if url in page.content.decode()] == []
    assert "add a new grid contract" in world.text_of(page)
    mistaken.refresh_from_db()
    mistaken.stop_date = None
    with pytest.raises(Refused, match="add a new grid contract"):
        grid.save_contract(mistaken)
    mistaken.pk = None
    grid.save_contract(mistaken)
    assert GridContract.objects.with_days().get().customer == mistaken.customer


def test_a_site_that_was_closed_is_closed_again_when_the_move_in_is_undone():
    former = home()
    closure = closed(former)
    grid.undo_move_in(move_in(former, "2026-05-01"), give_back=True)
    closure.refresh_from_db()
    assert (held(former), closure.can_be_reopened) == ([("2026-01-01", "")], True)


def test_an_undone_move_in_takes_its_reopening_and_its_flexible_load_along():
    contract, _agreement = with_agreement()
    closed(contract, reopened="2026-05-01")
    billed(contract, "2026-05")
    grid.undo_move_in(contract, give_back=False)
    bill("2026-06")
    assert not GridContract.objects.with_days().exists()
    assert (balance(), list(stay_faults())) == ("0.00", [])


def test_the_next_run_refunds_a_contract_whose_first_day_is_moved_ahead():
    contract = home()
    billed(contract, "2026-01")
    billed(contract, "2026-02")
    contract.start_date = day("2026-05-01")
    grid.save_contract(contract)
    (refund,) = bill("2026-03")
    # 377.51 and 378.37 each rounded half an øre of VAT up. One invoice rounds once.
    assert (str(refund.total), bill("2026-04"), remind("2026-05-06")) == ("-755.87", [], [])


def test_the_next_run_takes_back_the_fee_of_a_temporary_supply_that_has_not_begun():
    place = {"municipality": "5025", "use": "household", "amperes": 63, "cabinet": False}
    supply = TemporarySupply.objects.create(
        customer=another_customer(), start_date=day("2026-01-20"), **place
    )
    bill("2026-01")
    temporary.mend(supply, start_date=day("2026-05-01"), out_of_hours=False, with_fee=True)
    # 3,800 and VAT.
    assert [str(invoice.total) for invoice in bill("2026-02")] == ["-4750.00"]
