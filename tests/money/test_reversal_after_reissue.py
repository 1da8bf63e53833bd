"""A payment is reversed after its invoice has been credited and issued anew."""

from billing.payments.operations import reverse_payment
from tests import world
from tests.money import debt_steps as steps
from tests.money.debt_steps import sound_books  # noqa: F401


def test_the_new_invoice_is_chased_and_the_credited_one_is_not(sound_books):  # noqa: F811
    january = world.billed(steps.home(), "2026-01")
    payment = world.pay(january, on="2026-02-08")
    anew = steps.reissue(january, "2026-02-10")
    reverse_payment(payment, on=world.day("2026-02-12"))
    assert (world.remaining(january), world.remaining(anew)) == ("0.00", "377.51")
    assert [letter[:2] for letter in steps.remind("2026-03-15")] == [(anew.number, "reminder")]
