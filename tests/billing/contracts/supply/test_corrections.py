"""What a correction moves, and what power terms §§ 2.2 and 4.4 let stand."""

from decimal import Decimal

import pytest
from django.db.models import Sum

from billing.contracts.supply.operations import add_on_choices, advisory
from billing.invoicing import operations as invoicing
from billing.invoicing.models import Invoice, InvoiceLine
from tariffs.core.operations import supersede
from tariffs.periods import Month
from tariffs.supply.models import AddOnRate
from tests.billing.contracts.supply.firms import (
    billed,
    change,
    close,
    end,
    firm,
    move_out,
    reload,
    run,
)
from tests.support import world
from tests.support.world import bill, day, spot, use

pytestmark = pytest.mark.usefixtures("books_that_stay_right")


def test_a_fixed_price_does_not_move_with_corrected_spot():
    firm("financial_fixed")
    run("2026-01")
    spot("2026-01", "1.20")
    run("2026-02")
    # (0.70 − 1.20) × 5,952 for January, and (0.70 − 1.00) × 5,376 for February.
    assert (billed("hedge"), world.balance()) == ("-4588.80", "14654.50")


def test_a_wrong_fixed_price_is_corrected():
    firm("financial_fixed")
    run("2026-01")
    reload("financial_fixed", fixed_price_ore=75)
    run("2026-02")
    assert billed("hedge") == "-2832.00"  # −0.25 × (5,952 + 5,376)


@pytest.mark.parametrize(
    "order", ["end", "end credit", "credit end", "file", "file credit", "move"]
)
def test_a_billed_hedge_stands_when_the_supply_is_cancelled_back_in_time(order):
    supply = firm("financial_fixed", end_date="2026-01-31")
    (january,) = bill("2026-01")
    steps = {
        "end": lambda: end(supply, "2026-01-15", "2026-02-10"),
        "move": lambda: move_out(supply, "2026-01-15", "2026-02-10"),
        "file": lambda: reload("financial_fixed", end_date="2026-01-15"),
        "credit": lambda: invoicing.credit(january, reason="x", on=day("2026-02-11")),
    }
    for step in order.split():
        steps[step]()
    bill("2026-01", on="2026-02-12")
    assert (world.balance(), billed("hedge")) == ("2477.64", "-1785.60")
    spot("2026-01", "1.20")
    run("2026-02")
    assert billed("hedge") == "-2976.00"


def test_a_month_that_is_cancelled_whole_keeps_its_hedge_through_a_credit_note():
    supply = firm("financial_fixed", end_date="2026-02-28")
    run("2026-01", "2026-02")
    end(supply, "2026-01-31", "2026-03-10")
    run("2026-03")
    invoicing.credit(Invoice.objects.get(number=2), reason="x", on=day("2026-04-10"))
    run("2026-04")
    assert (billed("hedge"), billed("spot")) == ("-3398.40", "7440.00")


def test_a_product_changed_back_in_time_has_one_hedge_on_each_day():
    supply = firm("financial_fixed", end_date="2026-02-28")
    close("2026-02-09", 700)
    run("2026-01")
    terms = {"fixed_price_ore": 90, "annual_volume_kwh": 70_080, "stop_date": day("2026-03-01")}
    change(supply, "financial_fixed", "2026-01-01", "2026-02-10", **terms)
    run("2026-02")
    # January stands at 70 øre. February is closed at no loss, and runs at 90.
    assert (billed("hedge"), billed("exit")) == ("-2323.20", "3000.00")


@pytest.mark.parametrize("product", ["spot", "financial_fixed"])
def test_a_hedge_that_stands_after_an_end_survives_a_change_of_product(product):
    supply = firm("financial_fixed", end_date="2026-02-28")
    close("2026-03-10", 600)
    run("2026-01", "2026-02")
    end(supply, "2026-01-31", "2026-03-10")
    terms = {"fixed_price_ore": 90, "annual_volume_kwh": 70_080, "stop_date": day("2026-03-01")}
    change(supply, product, "2026-01-01", "2026-03-11", **({} if product == "spot" else terms))
    run("2026-03")
    assert (billed("hedge"), billed("exit")) == ("-3398.40", "0.00")  # −0.30 × (5,952 + 5,376)


def test_a_cap_keeps_its_weights_but_follows_spot():
    supply = firm("capped_spot")
    use(supply, "2026-01", [5, 15])
    spot("2026-01", ["0.60", "1.20"])
    (january,) = bill("2026-01")
    assert billed("cap_credit") == "-892.80"  # (0.90 − 1.05) × 5,952
    use(supply, "2026-01", [15, 5])
    spot("2026-01", ["0.60", "1.40"])
    invoicing.credit(january, reason="x", on=day("2026-02-10"))
    bill("2026-01", on="2026-02-10")
    assert billed("cap_credit") == "-1785.60"  # (0.90 − 1.20) × 5,952


def test_a_superseded_device_price_is_corrected():
    supply = firm()
    rate = AddOnRate.objects.create(kind="live_device", value=799, start_date=day("2026-01-01"))
    add_on_choices.switch_add_ons(supply, {"live_readings"}, today=day("2026-01-10"))
    run("2026-01")
    AddOnRate.objects.filter(pk=supersede(rate).pk).update(value=699)
    run("2026-02")
    assert billed("live_device") == "699.00"


def test_the_paper_fee_follows_how_the_month_was_first_sent():
    supply = firm()
    AddOnRate.objects.create(kind="paper_invoice", value=30, start_date=day("2026-01-01"))
    customers = type(supply.customer).objects
    customers.update(delivery="post")
    run("2026-01")
    customers.update(delivery="ehf")
    use(supply, "2026-01", 11)
    run("2026-02")
    assert billed("paper_invoice") == "30.00"


@pytest.mark.parametrize(
    ("product", "code"), [("physical_fixed", "fixed_price"), ("capped_spot", "cap_premium")]
)
def test_days_whose_hedge_stands_are_not_fixed_a_second_time(product, code):
    firm("financial_fixed", end_date="2026-03-31")
    run("2026-01")
    reload(product, end_date="2026-03-31")
    run("2026-02")
    january = InvoiceLine.objects.filter(month=day("2026-01-01"))
    net = dict(january.order_by().values_list("code").annotate(Sum("amount")))
    # 7,440 kWh at a spot of 1.00, with the hedge as it was billed.
    assert (code in net, net["spot"], net["hedge"] < 0) == (False, 7440, True)
    assert billed(code) != "0.00"


def test_a_mistyped_advisory_position_is_withdrawn_and_entered_again():
    supply, january = firm("advisory"), Month(2026, 1)
    advisory.record_position(supply, month=january, kwh=50_000, price_ore=Decimal(120))
    run("2026-01")
    advisory.withdraw_positions(supply, month=january)
    advisory.record_position(supply, month=january, kwh=5000, price_ore=Decimal(120))
    run("2026-02")
    assert billed("hedge") == "1000.00"


def test_a_cap_that_stands_after_a_file_ends_it_earlier_keeps_its_premium():
    firm("capped_spot", end_date="2026-03-31")
    run("2026-01")
    reload("capped_spot", end_date="2026-01-15")
    run("2026-02")
    # 15 and 16 days of 192 kWh at 6 øre, and all January's credit of 10 øre.
    assert [billed(code) for code in ("cap_premium", "exit", "cap_credit")] == [
        "172.80",
        "184.32",
        "-595.20",
    ]


def test_a_new_cap_has_no_premium_on_days_where_the_old_one_stands():
    supply = firm("capped_spot", end_date="2026-01-31")
    run("2026-01")
    cap = {"cap_ore": 80, "premium_ore": 9, "annual_volume_kwh": 70_080}
    change(supply, "capped_spot", "2026-01-01", "2026-02-10", stop_date=day("2026-02-01"), **cap)
    run("2026-02")
    # January's 5,952 kWh keep the first cap's premium of 6 øre and its credit of 10.
    assert [billed(code) for code in ("cap_premium", "exit", "cap_credit")] == [
        "0.00",
        "357.12",
        "-595.20",
    ]
