"""A debt that the next run takes back whole is not chased."""

from decimal import Decimal

import pytest
from django.utils import timezone

from billing.contracts.grid import operations as grid
from billing.invoicing import charges
from billing.money.dunning import collection, disconnection
from billing.records.letters.models import Letter
from tariffs.errors import Refused
from tests.billing.money.debt_steps import credit, home, last_day, pay_out, remind
from tests.support import world
from tests.support.world import ACCOUNT, at, balance, bill, billed, day, pay, spot, use

pytestmark = pytest.mark.usefixtures("sound_books")


def test_a_credited_correction_that_comes_back_is_not_chased():
    contract = home(bank_account=ACCOUNT)
    pay(billed(contract, "2026-01"))
    use(contract, "2026-01", 1)
    february = billed(contract, "2026-02")
    pay(february, on="2026-03-05")
    credit(february, "2026-03-05")
    assert (balance(), remind("2026-04-03")) == ("-294.00", [])


@pytest.mark.parametrize(("price", "letters"), [("1", []), ("0.40", [(2, "reminder", "394.26")])])
def test_credited_norgespris_is_chased_only_if_it_does_not_come_back(price, letters):
    january = billed(home(bank_account=ACCOUNT, norgespris_from="2026-01-01"), "2026-01")
    assert pay_out("2026-02-06") == ["353.47"]
    spot("2026-01", price, "NO1")
    credit(january, "2026-02-10")
    # 353.47, the fee of 38, and 2.79 for the 24 days from 24 February.
    assert remind("2026-03-20") == letters


def test_someone_who_never_had_the_site_gets_no_reminder():
    contract = home()
    billed(contract, "2026-01")
    grid.undo_move_in(contract, give_back=False)
    assert (remind("2026-03-05"), balance()) == ([], "377.51")


def test_a_debt_of_which_something_is_left_is_still_chased():
    billed(home(), "2026-01")
    last_day("2026-01-15")
    assert remind("2026-03-05") == [(1, "reminder", "417.25")]


def test_a_withdrawn_charge_is_not_chased():
    contract = home(end_date="2026-01-31")
    pay(billed(contract, "2026-01"))
    charge = charges.add_charge(
        "grid", contract, code="other", text="Key", amount=Decimal(100), on=day("2026-01-20")
    )
    assert len(bill("2026-02")) == 1
    charges.withdraw(charge)
    assert remind("2026-04-03") == []


def test_it_neither_goes_to_collection_nor_closes_the_site():
    contract = home()
    january = billed(contract, "2026-01")
    for on in ("2026-03-05", "2026-03-19", "2026-04-03"):
        assert len(remind(on)) == 1
        Letter.objects.filter(sent_at=None).update(sent_at=at(f"{on} 16:00"))
    assert len(collection.ready(world.seller(), day("2026-05-10"))) == 1
    contract.start_date = day("2026-02-01")
    grid.save_contract(contract)
    with pytest.raises(Refused, match="Nothing is waiting"):
        collection.hand_over(world.seller(), on=day("2026-05-10"))
    with pytest.raises(Refused, match="takes the debt back"):
        disconnection.close_site(january, on=day("2026-05-10"), now=timezone.now())
