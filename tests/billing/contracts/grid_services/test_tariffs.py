"""The right tariff, the price pages and next year's prices."""

import pytest
from django.urls import reverse

from billing.contracts.grid_services.models import Effect, Misplaced, TariffDraft
from billing.contracts.grid_services.price_notices import tell_of_new_prices
from portal.office.base.display import admin_url
from tariffs.grid.models import TariffVersion
from tariffs.periods import Month
from tests.support import world
from tests.support.world import (
    amounts,
    at,
    business,
    client_of,
    day,
    letter_texts,
    site,
    text_of,
    tool,
    use,
)

pytestmark = pytest.mark.usefixtures("installed")

# With VAT and without. The printed list has 63.02, 52.08, 45.83 and 156.
LIST_OF_2022 = {
    "fore-nu100": "17.63 14.10|15.13 12.10|7.50 6.00|297.50 238.00|386.25 309.00|476.25 381.00|"
    "565.00 452.00|653.75 523.00|743.75 595.00|1,933.75 1,547.00|3,271.25 2,617.00|"
    "4,461.25 3,569.00|5,948.75 4,759.00|8,030.00 6,424.00|11,152.50 8,922.00|156.25 125.00|"
    "11.14 8.91|19.26 15.41|1.25 1.00|1,000.00 800.00|2,500.00 2,000.00|4,750.00 3,800.00|"
    "6,625.00 5,300.00|212.50 170.00|475.00 380.00|2,625.00 2,100.00",
    "fore-nt3a": "16.25 13.00|13.75 11.00|74.48 59.58|63.03 50.42|52.09 41.67|45.84 36.67|"
    "43.75 35.00|1,250.00 1,000.00",
    "fore-nt3ar": "9.75 7.80|8.25 6.60|44.69 35.75|37.81 30.25|31.25 25.00|27.50 22.00|"
    "26.25 21.00|750.00 600.00",
    "fore-nim1": "1.79 1.43",
}


@pytest.mark.parametrize("code", LIST_OF_2022)
def test_the_price_page_computes_the_2022_list(code):
    page = text_of(client_of(None).get(f"/prices/{code}/", {"on": "1.1.2022"}))
    assert [pair for pair in LIST_OF_2022[code].split("|") if f" {pair} " not in page] == []


def test_sites_on_the_wrong_side_are_listed_and_moved():
    sites = [
        business(serial, tariff=tariff, start_date="2025-01-01", language="en")
        for serial, tariff in enumerate(("fore-nu100", "fore-nt3a", "fore-nt3a", "fore-nt3a"), 1)
    ]
    for contract, kwh, months in zip(sites, (12, 11, 12, 1), (12, 12, 12, 11), strict=True):
        for back in range(months):
            use(contract, str(Month(2026, 5).plus(-back)), kwh)
    clerk, url = world.staff("billing"), reverse("admin:grid_services_misplaced_changelist")

    def listed():
        return [(row.pk, row.wh) for row in clerk.get(url).context["cl"].result_list]

    assert listed() == [(sites[0].pk, 105_120_000), (sites[1].pk, 96_360_000)]
    move = {"start_date": "01.08.2026", "_confirmed": "1"}
    tool(clerk, Misplaced, "move_all", tariff=sites[1].tariff_id, **move)
    tool(clerk, Misplaced.objects.get(pk=sites[1].pk), "move", tariff=sites[0].tariff_id, **move)
    assert listed() == []
    assert [c.tariff_on(day("2026-08-01")).code for c in sites[:2]] == ["fore-nt3a", "fore-nu100"]
    assert "59.58" in letter_texts(sites[0].customer)[0]


def test_next_years_tariff_is_drafted_studied_published_and_announced(clock):
    contract, _other = site(language="en"), business(2)
    world.billed(contract, "2026-01")
    clerk, now = world.staff("billing"), TariffVersion.objects.get(tariff__code="fore-nu100")
    form = {"start_date": "01.01.2027", "energy_percent": "0", "fixed_percent": "10"}
    page = tool(clerk, TariffDraft, "make", version=now.pk, **form)
    assert "Revenue from 1 sites 489.05 kr 519.95 kr 30.90 kr" in page
    draft = TariffDraft.objects.exclude(drafted_from=None).get()
    assert clerk.get(admin_url(draft, "effects")).content.startswith(b"PK")
    assert "339.90" not in text_of(client_of(None).get("/prices/fore-nu100/", {"on": "1.1.2027"}))
    assert tell_of_new_prices(at("2026-12-01")) == 0

    clock.move_to(at("2026-12-19 10:00"))
    assert "too little notice" in tool(world.staff("billing"), draft, "publish")
    clock.move_to(at("2026-12-18 10:00"))
    tool(world.staff("billing"), draft, "publish")
    assert [tell_of_new_prices(at("2026-12-18")) for _twice in range(2)] == [1, 0]
    assert "2–5 kW: 424.88 kr a month" in letter_texts(contract.customer)[0]
    assert "424.88 339.90" in text_of(
        client_of(None).get("/prices/fore-nu100/", {"on": "1.1.2027"})
    )
    assert not Effect.objects.exists()
    world.extend_rates("2028-01-01")
    use(contract, "2027-01", 2)
    world.spot("2027-01", 1)
    assert amounts(world.bill("2027-01")[0])["capacity"] == "339.90"
