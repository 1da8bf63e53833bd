"""A site's price area holds from a date, wherever it is read."""

from decimal import Decimal

import pytest

from billing.contracts.grid import operations as grid
from billing.contracts.supply.models import Supply
from billing.contracts.supply.operations import variable_prices
from billing.contracts.supply.queries import comparison, report
from tariffs.errors import Refused
from tariffs.periods import Days
from tariffs.supply.models import ProductOffer, VariablePrice
from tests.billing.contracts.supply.firms import firm
from tests.support import world
from tests.support.world import at, day

pytestmark = pytest.mark.usefixtures("books_that_stay_right")
WINTER = Days(day("2026-01-01"), day("2026-03-01"))


def firm_in_no1_from(start, product="spot"):
    site = firm(product).point.grid_contracts.get()
    for month in ("2026-01", "2026-02"):
        world.spot(month, 2, "NO1")
    grid.change_facts(site, {"price_area": "NO1"}, start_date=day(start))
    return Supply.objects.get()


def variable_price(area, ore, start="2026-01-01"):
    return VariablePrice(area=area, price_ore=Decimal(ore), start_date=day(start))


def test_the_variable_price_of_a_sites_new_area_is_not_raised_without_notice():
    firm_in_no1_from("2026-01-10", "variable")
    price = variable_price("NO1", 80)
    price.save()
    with pytest.raises(Refused, match="too little notice"):
        variable_prices.correct_variable(price, price_ore=Decimal(150), now=at("2026-02-10"))
    with pytest.raises(Refused, match="too little notice"):
        variable_prices.plan_variable(variable_price("NO1", 170, "2026-02-11"), day("2026-02-10"))


def test_a_sites_former_area_concerns_it_only_on_the_days_that_it_was_there():
    firm_in_no1_from("2026-01-10", "variable")
    variable_price("NO3", 80).save()
    today = day("2026-02-10")
    assert variable_prices.plan_variable(variable_price("NO3", 170, "2026-03-01"), today) == []
    with pytest.raises(Refused, match="too little notice"):
        variable_prices.plan_variable(variable_price("NO3", 170, "2026-01-05"), today)


def test_the_extended_report_has_each_hours_own_area():
    prices = [row[-1] for row in report.hourly_rows(firm_in_no1_from("2026-01-10"), WINTER)]
    assert prices == [1] * 9 * 24 + [2] * (22 + 28) * 24


def test_products_are_compared_in_each_months_own_area():
    sites = list(firm_in_no1_from("2026-02-01").point.grid_contracts.all())
    offer = ProductOffer.objects.create(name="Spot", product="spot", markup_ore=0, monthly_fee=0)
    assert comparison.compare(sites, [offer], WINTER).costs == [(offer, 7440 + 2 * 6720)]
