from billing.contracts.supply.models import Supply
from tests.support import world
from tests.support.world import load, table

VOLUME = {"annual_volume_kwh": 70_080, "end_date": "2026-12-31"}
PRODUCTS = {
    "physical_fixed": {"fixed_price_ore": 70, "markup_ore": "2.5", "monthly_fee": 99, **VOLUME},
    "financial_fixed": {"fixed_price_ore": 70, **VOLUME},
    "capped_spot": {"cap_ore": 90, "premium_ore": 6, **VOLUME},
}


def contract_row(product, serial=1, **columns):
    return {
        "customer_number": str(1000 + serial),
        "meter_id": world.meter_id(serial),
        "product": product,
        "start_date": "2026-11-01",
        "markup_ore": 4,
        "monthly_fee": 49,
        **PRODUCTS.get(product, {}),
        **columns,
    }


def supplied(product="spot", serial=1, *, tariff="", **columns):
    """A site in another company's grid, with the November of the worked examples."""
    site = world.business(serial, tariff=tariff, annual_kwh=100_000)
    site.customer.language = "en"
    site.customer.save()
    load(table(contract_row(product, serial, **columns)))
    world.use(site, "2026-11", [5, 15])
    world.spot("2026-11", ["0.60", "1.20"])
    return Supply.objects.get(point=site.point)
