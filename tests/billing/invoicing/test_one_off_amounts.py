"""A fee from a price list, an amount that is typed in and a reduction all follow the facts."""

from decimal import Decimal

import pytest
from django.db.models import Sum

from billing.contracts.grid import operations as grid
from billing.contracts.grid_services import poles
from billing.contracts.grid_services.models import ProtectedPole
from billing.invoicing import charges
from billing.invoicing.models import InvoiceLine, LateCorrection
from tariffs.core.operations import supersede
from tariffs.errors import Refused
from tariffs.grid.models import FeeList
from tariffs.levies.models import PublicRate
from tests.billing.money.debt_steps import credit, home, last_day, pay_out, reissue
from tests.support import world
from tests.support.world import amounts, balance, bill, billed, day, spot

pytestmark = pytest.mark.usefixtures("sound_books")


def net(code):
    """By VAT rate, what stands billed with a code."""
    sums = InvoiceLine.objects.filter(code=code).order_by().values_list("vat_percent")
    return {int(vat): str(amount) for vat, amount in sums.annotate(Sum("amount")) if amount}


def set_pole_fee(kroner):
    fees = supersede(FeeList.standing().get())
    fees.pole_protection = Decimal(kroner)
    fees.save()


def set_vat(percent):
    rate = supersede(PublicRate.standing().filter(kind=PublicRate.Kind.VAT).latest("start_date"))
    rate.value = Decimal(percent)
    rate.save()


def extra_work(contract, amount, code="one_off"):
    return charges.add_charge(
        "grid", contract, code=code, text="Work", amount=Decimal(amount), on=day("2026-01-20")
    )


def reduced_february():
    contract = home(bank_account=world.ACCOUNT)
    world.pay(billed(contract, "2026-01"))
    february = billed(contract, "2026-02")
    charges.add_reduction(february, Decimal(100))
    reissue(february, "2026-03-10")
    return contract


@pytest.mark.parametrize("billed_first", [False, True])
def test_the_fee_for_a_pole_follows_its_price_list_and_its_vat_rate(billed_first):
    contract = home()
    poles.protect(contract, on=day("2026-01-20"))
    if billed_first:
        billed(contract, "2026-01")
    set_pole_fee(1800)
    set_vat(22)
    billed(contract, "2026-02")
    assert net("pole_protection") == {22: "1800.00"}


def test_a_billed_fee_for_a_pole_can_be_waived():
    contract = home(end_date="2026-01-31")
    poles.protect(contract, on=day("2026-01-20"))
    billed(contract, "2026-01")
    world.tool(world.staff("billing"), ProtectedPole.objects.get(), "mend", on="20.01.2026")
    assert [str(invoice.total) for invoice in bill("2026-02")] == ["-2625.00"]


def test_a_billed_pole_cannot_be_moved_to_a_day_after_today():
    contract = home(end_date="2026-01-31")
    poles.protect(contract, on=day("2026-01-20"))
    billed(contract, "2026-01")
    pole, client = ProtectedPole.objects.get(), world.staff("billing")
    page = world.tool(client, pole, "mend", on="20.01.2062", with_fee="on")
    assert ("cannot be after today" in page, bill("2026-02")) == (True, [])


@pytest.mark.parametrize("billed_first", [False, True])
@pytest.mark.parametrize("end_date", ["", "2026-01-31"])
def test_a_typed_in_amount_follows_its_vat_rate(billed_first, end_date):
    contract = home(end_date=end_date)
    extra_work(contract, 1000)
    if billed_first:
        billed(contract, "2026-01")
    set_vat(22)
    billed(contract, "2026-02")
    assert (net("one_off"), bill("2026-02")) == ({22: "1000.00"}, [])


def test_a_typed_in_amount_is_free_of_vat_when_the_site_turns_out_to_lie_in_the_north():
    contract = home()
    extra_work(contract, 1000)
    january = billed(contract, "2026-01")
    grid.change_facts(contract, {"municipality": "5601"}, start_date=day("2026-01-10"))
    billed(contract, "2026-02")
    assert net("one_off") == {0: "1000.00"}
    reissue(january, "2026-03-10")
    assert net("one_off") == {0: "1000.00"}


def test_a_billed_amount_that_is_withdrawn_is_taken_back_but_billed_grid_rent_stands():
    contract = home(end_date="2026-01-31")
    work, rent = extra_work(contract, 1000), extra_work(contract, 200, code="grid_rent")
    billed(contract, "2026-01")
    world.tool(world.staff("billing"), work, "withdraw")
    with pytest.raises(Refused, match="no longer"):
        charges.withdraw(rent)
    assert [str(invoice.total) for invoice in bill("2026-02")] == ["-1250.00"]


def test_a_withdrawn_amount_is_taken_back_by_its_own_name_and_from_its_own_invoice():
    contract = home()
    added, invoices = [], []
    for text, month in (("Fee A", "2026-01"), ("Fee B", "2026-02")):
        stated = {"code": "one_off", "text": text, "amount": Decimal(1000)}
        added.append(charges.add_charge("grid", contract, on=day(f"{month}-20"), **stated))
        invoices.append(billed(contract, month))
    charges.withdraw(added[0])
    assert billed(contract, "2026-03").lines.get(month=None).text == "Correction: Fee A"
    # January is left with its rent, and February with its rent and 1,250.
    assert [world.remaining(invoice) for invoice in invoices] == ["377.51", "1628.37"]
    charges.withdraw(added[1])
    assert billed(contract, "2026-04").lines.get(month=None).text == "Correction: Fee B"


def test_a_reduction_falls_with_its_month_and_comes_back_with_it():
    reduced_february()
    last_day("2026-01-31")
    bill("2026-03")
    assert (net("reduction"), balance(), pay_out("2026-04-10")) == ({}, "0.00", [])
    last_day("2026-02-28")
    bill("2026-03")
    # 378.37 less 125.
    assert (net("reduction"), balance()) == ({25: "-100.00"}, "253.37")


def test_a_reduction_is_no_more_than_what_is_left_of_its_month():
    reduced_february()
    last_day("2026-02-01")
    bill("2026-03")
    # One day: energy 48 × 0.121, capacity 309 / 28, tax 48 × 0.0713 and Enova 0.48.
    assert net("reduction") == {25: str(-sum(map(Decimal, ("5.81", "11.04", "3.42", "0.48"))))}


def test_a_reduction_follows_its_vat_rate():
    contract = reduced_february()
    set_vat(22)
    billed(contract, "2026-03")
    assert net("reduction") == {22: "-100.00"}


@pytest.mark.parametrize("moved_first", [False, True])
@pytest.mark.parametrize(("granted", "with_vat"), [(1000, "-39.35"), (100, "-7.70")])
def test_a_reduction_gives_back_vat_by_the_share_that_bore_it(moved_first, granted, with_vat):
    contract = home()
    january = billed(contract, "2026-01")
    charges.add_reduction(january, Decimal(granted))
    if not moved_first:
        reissue(january, "2026-02-10")
    grid.change_facts(contract, {"municipality": "5601"}, start_date=day("2026-01-03"))
    billed(contract, "2026-02")
    # Two days bear VAT: 39.35 of 610.02 less 1,392 kWh × 7.13 øre of tax, which is 510.77.
    assert net("reduction")[25] == with_vat


def test_the_one_off_lines_of_a_credited_invoice_go_on_its_reissue():
    contract = home()
    poles.protect(contract, on=day("2026-01-20"))
    january = billed(contract, "2026-01")
    charges.add_reduction(january, Decimal(100))
    credit(reissue(january, "2026-02-10"), "2026-02-11")
    world.use(contract, "2026-02", 2)
    spot("2026-02", 1, "NO1")
    # 377.51 + 2,625 − 125, and then February alone.
    assert [str(invoice.total) for invoice in bill("2026-02")] == ["2877.51", "378.37"]


def test_a_reissue_says_why_late_norgespris_stands_and_puts_it_before_staff_at_once():
    contract = home(norgespris_from="2026-01-01", end_date="2026-01-31")
    january = billed(contract, "2026-01")
    spot("2026-01", "0.40", "NO1")
    new = reissue(january, "2026-09-10")
    assert amounts(new, corrections=True) == {"norgespris": "-1116.00"}
    assert "stands as billed before" in new.lines.get(is_correction=True).text
    late = LateCorrection.objects.get()
    assert (late.claim.invoice, str(late.amount)) == (new, "1116.00")
    world.tool(world.staff("billing"), late, "approve")
    assert [str(invoice.total) for invoice in bill("2026-02", "2026-09-11")] == ["1116.00"]
