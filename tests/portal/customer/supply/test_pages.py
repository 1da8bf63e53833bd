import pytest
from django.urls import reverse

from tariffs.supply.models import ProductOffer
from tests.billing.contracts.supply import firms
from tests.support import world

pytestmark = pytest.mark.usefixtures("installed")


def test_the_products_on_sale_are_read_anew_for_each_visit():
    customer = world.business(tariff="").customer
    client = world.client_of(world.user(customer=customer, level="signatory"))
    url = reverse("power_products", args=[customer.pk])
    ProductOffer.objects.create(name="Old", product="spot", markup_ore=4, monthly_fee=49)
    assert "Order Old" in world.text_of(client.get(url))
    ProductOffer.objects.update(name="New")
    assert "Order New" in world.text_of(client.get(url))


def test_a_loaded_supply_that_never_began_shows_its_cost_and_no_signature():
    supply = firms.firm("financial_fixed", start_date="2026-03-01", end_date="2026-04-30")
    firms.close("2026-01-19", 600)
    firms.move_out(supply, "2026-01-31", "2026-01-20")
    client = world.client_of(world.user(customer=supply.customer, level="signatory"))
    text = world.text_of(client.get(reverse("power_contract", args=[supply.contract_id])))
    # 3,000 + (0.70 − 0.60) × (5,944 + 5,760)
    assert ("4,170.40 kr" in text, "Signed by" in text) == (True, False)
