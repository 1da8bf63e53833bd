"""Two things that touch one account at once. Each has a control that shows the race."""

from functools import partial

import pytest
from django.db import IntegrityError
from django.db.models import QuerySet
from django.utils import timezone

from billing.contracts.grid import operations as grid
from billing.money.payments import operations, payouts
from billing.money.payments.models import Payout
from billing.records.ledger import operations as ledger
from tests.support import world
from tests.support.races import interrupted
from tests.support.world import balance, billed, day, faults, pay, site

pytestmark = pytest.mark.usefixtures("committed")
with_a_control = pytest.mark.parametrize("locked", [True, False], ids=["locks", "control"])


def without_locks(monkeypatch):
    monkeypatch.setattr(QuerySet, "select_for_update", lambda rows, **options: rows)
    for module in (operations, payouts):
        monkeypatch.setattr(module, "lock_billing", lambda **options: None)


def errors_in(results):
    return [result for result in results if isinstance(result, Exception)]


def race(monkeypatch, locked, action, other, read=(ledger, "lock_open_items")):
    """`other` comes just as `action` has read what it will change."""
    if not locked:
        without_locks(monkeypatch)
    return errors_in(interrupted(monkeypatch, action, after=read, by=other))


@with_a_control
def test_a_payment_and_a_runs_refund_do_not_both_settle_one_invoice(monkeypatch, locked):
    contract = site()
    january = billed(contract, "2026-01")
    grid.move_out(contract, stop_date=day("2026-01-16"))
    errors = race(monkeypatch, locked, lambda: pay(january), lambda: world.bill("2026-02"))
    assert [type(error) for error in errors] == ([] if locked else [IntegrityError])
    # 182.68 is owed for the fifteen days, and 377.51 is paid unless the database stopped it.
    assert balance() == ("-194.83" if locked else "182.68")
    assert faults() == []


@with_a_control
def test_two_payments_do_not_both_settle_one_invoice(monkeypatch, locked):
    """Payments share the billing lock, so only the lock on the open items keeps them apart."""
    paying = partial(pay, billed(site(), "2026-01"))
    errors = race(monkeypatch, locked, paying, paying)
    assert [type(error) for error in errors] == ([] if locked else [IntegrityError])
    assert balance() == ("-377.51" if locked else "0.00")


@with_a_control
def test_an_overpayment_is_not_both_paid_out_and_taken_back(monkeypatch, locked):
    january = billed(site(bank_account=world.ACCOUNT), "2026-01")
    pay(january)
    once_more = pay(january)
    errors = race(
        monkeypatch,
        locked,
        lambda: operations.unplace(once_more, on=timezone.localdate()),
        lambda: payouts.pay_out(world.seller(), overpayments=True, now=timezone.now()),
    )
    assert errors == [] or not locked
    assert Payout.objects.exists() != locked
    assert faults() == []


@with_a_control
def test_of_two_who_approve_a_payout_at_once_one_is_told_that_it_is_done(monkeypatch, locked):
    billed(site(bank_account=world.ACCOUNT, norgespris_from="2026-01-01"), "2026-01")
    proposer, *approvers = (world.staff_user("billing") for _member in range(3))
    batch = payouts.propose(world.seller(), overpayments=False, user=proposer, now=timezone.now())
    first, second = (
        partial(payouts.approve, batch, user=user, now=timezone.now()) for user in approvers
    )
    errors = race(monkeypatch, locked, first, second, read=(payouts, "_proposed"))
    assert (list(map(str, errors)) == ["Det kan ikke lenger gjøres."]) == locked
    assert (str(Payout.objects.get().amount), balance()) == ("353.47", "0.00")
