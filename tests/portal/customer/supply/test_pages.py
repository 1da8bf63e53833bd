import pytest
from django.urls import reverse

from tariffs.supply.models import ProductOffer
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
