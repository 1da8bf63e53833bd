"""It is the re-issue that is chased, and not the invoice that it replaces."""

from billing.money.payments.operations import reverse_payment
from tests.billing.money import debt_steps as steps
from tests.support import world


def test_the_new_invoice_is_chased_and_the_credited_one_is_not(sound_books):
    january = world.billed(steps.home(), "2026-01")
    payment = world.pay(january, on="2026-02-08")
    anew = steps.reissue(january, "2026-02-10")
    reverse_payment(payment, on=world.day("2026-02-12"))
    assert (world.remaining(january), world.remaining(anew)) == ("0.00", "377.51")
    assert [letter[:2] for letter in steps.remind("2026-03-15")] == [(anew.number, "reminder")]


def test_a_letter_about_fees_on_the_credited_invoice_does_not_put_off_the_new_ones(sound_books):
    contract = steps.home()
    january = world.billed(contract, "2026-01")
    world.spot("2026-01", "0.90", "NO1")
    world.billed(contract, "2026-02")
    steps.remind("2026-04-02")
    anew = steps.reissue(january, "2026-04-03")
    assert (anew.number, "collection_notice") in [each[:2] for each in steps.remind("2026-06-01")]
