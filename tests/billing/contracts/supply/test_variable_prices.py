"""Announcing the variable price, and putting a wrong one right (power terms §§ 2.3, 9.3)."""

import re
from decimal import Decimal

import pytest

from billing.contracts.supply.operations import variable_prices
from portal.office.base.display import admin_url
from tariffs.errors import Refused
from tariffs.supply.models import VariablePrice
from tests.billing.contracts.supply.firms import billed, firm, run
from tests.support import world
from tests.support.world import at, day

pytestmark = pytest.mark.usefixtures("books_that_stay_right")


def announce(ore, start, on="2025-12-01", **more):
    price = VariablePrice(area="NO3", price_ore=Decimal(ore), start_date=day(start), **more)
    variable_prices.announce_variable(price, now=at(on))
    return price


def test_a_mistyped_price_that_is_billed_is_corrected_with_a_preview(clock):
    wrong, supply = announce(195, "2026-01-01"), firm("variable")
    run("2026-01")
    clock.move_to(at("2026-02-10"))
    sales = world.staff("sales", service="supply")
    preview = sales.post(admin_url(wrong, "correct"), {"price_ore": "95"})
    assert "9,300.00" in world.text_of(preview)  # 1.00 × 7,440, with VAT
    world.confirm(sales, preview)
    assert "195 øre/kWh from 1 Jan 2026 does not apply" in world.letter_texts(supply.customer)[-1]
    run("2026-02")
    assert billed("variable") == "13452.00"  # 0.95 × (7,440 + 6,720)


def test_a_price_is_corrected_upwards_only_with_seven_days_notice():
    firm("variable")
    wrong = announce(59, "2026-01-01")
    with pytest.raises(Refused, match="too little notice"):
        variable_prices.correct_variable(wrong, price_ore=Decimal(95), now=at("2025-12-26"))
    variable_prices.correct_variable(wrong, price_ore=Decimal(95), now=at("2025-12-25"))
    run("2026-01")
    assert billed("variable") == "7068.00"


def test_a_withdrawn_price_gives_its_billed_days_back_to_the_one_before():
    firm("variable")
    announce(95, "2026-01-01")
    wrong = announce(120, "2026-01-16")
    run("2026-01")
    variable_prices.withdraw_variable(wrong, earlier_runs_on=True, now=at("2026-02-10"))
    run("2026-02")
    assert billed("variable") == "13452.00"


def test_a_cap_that_customers_were_promised_is_not_withdrawn_without_notice():
    firm("variable")
    cap = announce(90, "2026-02-01", is_cap=True)
    with pytest.raises(Refused, match="too little notice"):
        variable_prices.withdraw_variable(cap, earlier_runs_on=True, now=at("2026-01-19"))
    variable_prices.withdraw_variable(cap, earlier_runs_on=True, now=at("2026-01-18"))
    assert not VariablePrice.standing().exists()


def test_a_price_in_the_wrong_year_blocks_no_other_and_can_be_withdrawn():
    firm("variable")
    announce(95, "2026-01-01")
    wrong = announce(99, "2062-02-01")
    announce(99, "2026-02-01")
    variable_prices.withdraw_variable(wrong, earlier_runs_on=True, now=at("2026-01-02"))
    assert [price.stop_date for price in VariablePrice.standing()] == [day("2026-02-01"), None]


def test_a_first_day_more_than_a_year_ahead_is_asked_about(clock):
    clock.move_to(at("2026-01-02"))
    form = {"area": "NO3", "price_ore": "99", "start_date": "01.02.2062"}
    page = world.tool(world.staff("sales", service="supply"), VariablePrice, "announce", **form)
    assert "more than a year ahead" in page


def test_the_letter_gives_a_prices_first_and_last_day_apart():
    supply = firm("variable")
    announce(95, "2026-01-01", stop_date=day("2026-02-16"))
    (text,) = world.letter_texts(supply.customer)
    assert re.search(r"Applies from: 1 Jan 2026\s+Last day: 15 Feb 2026", text)


def test_a_withdrawn_price_says_so_on_its_page():
    price, sales = announce(95, "2026-01-01"), world.staff("sales", service="supply")
    assert "it is withdrawn" not in world.text_of(sales.get(admin_url(price)))
    variable_prices.withdraw_variable(price, earlier_runs_on=True, now=at("2025-12-02"))
    assert "it is withdrawn" in world.text_of(sales.get(admin_url(price)))
