"""Two things that touch one account at once. Each has a control that shows the race."""

import pytest
from django.db.models import QuerySet
from django.utils import timezone

from billing.contracts.grid import operations as grid
from billing.money.payments import operations, payouts
from billing.money.payments.models import Payout
from billing.records.ledger import operations as ledger
from tariffs.errors import Refused
from tests.support import world
from tests.support.races import at_once, meet_after
from tests.support.world import balance, billed, day, faults, pay, site

pytestmark = pytest.mark.usefixtures("committed")
with_a_control = pytest.mark.parametrize("locked", [True, False], ids=["locks", "control"])


def without_locks(monkeypatch):
    monkeypatch.setattr(QuerySet, "select_for_update", lambda rows, **options: rows)
    for module in (operations, payouts):
        monkeypatch.setattr(module, "lock_billing", lambda **options: None)


def errors_in(results):
    return [result for result in results if isinstance(result, Exception)]


@with_a_control
def test_a_payment_and_a_runs_refund_do_not_both_settle_one_invoice(monkeypatch, locked):
    contract = site()
    january = billed(contract, "2026-01")
    grid.move_out(contract, stop_date=day("2026-01-16"))
    meet_after(monkeypatch, ledger, "lock_open_items")
    if not locked:
        without_locks(monkeypatch)
    at_once(lambda: pay(january), lambda: world.bill("2026-02"))
    # 377.51 is paid, and 182.68 is owed for the fifteen days.
    assert (balance() == "-194.83") == locked
    assert faults() == []


@with_a_control
def test_a_payment_and_a_payouts_set_off_do_not_both_settle_one_invoice(monkeypatch, locked):
    contract = site(bank_account=world.ACCOUNT)
    january, february = billed(contract, "2026-01"), billed(contract, "2026-02")
    # January is paid twice, which leaves a credit that a payout first sets against February.
    pay(january, 2 * january.total)
    assert world.remaining(february) == "378.37"
    meet_after(monkeypatch, ledger, "lock_open_items")
    if not locked:
        without_locks(monkeypatch)
    results = at_once(
        lambda: pay(february),
        lambda: payouts.pay_out(world.seller(), overpayments=True, now=timezone.now()),
    )
    assert (errors_in(results) == []) == locked
    assert faults() == []


@with_a_control
def test_of_two_who_approve_a_payout_at_once_one_is_told_that_it_is_done(monkeypatch, locked):
    billed(site(bank_account=world.ACCOUNT, norgespris_from="2026-01-01"), "2026-01")
    proposer, *approvers = (world.staff_user("billing") for _member in range(3))
    batch = payouts.propose(world.seller(), overpayments=False, user=proposer, now=timezone.now())
    meet_after(monkeypatch, payouts, "_proposed")
    if not locked:
        without_locks(monkeypatch)
    results = at_once(
        *(lambda u=user: payouts.approve(batch, user=u, now=timezone.now()) for user in approvers)
    )
    assert ([type(error) for error in errors_in(results)] == [Refused]) == locked
    assert (str(Payout.objects.get().amount), balance()) == ("353.47", "0.00")
