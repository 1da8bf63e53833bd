"""Days on which a site belongs to nobody."""

import pytest
from django.urls import reverse

from billing.contracts.grid import operations as grid
from tests.billing.contracts.grid.steps import closed
from tests.support import world
from tests.support.world import meter_id, site, use

pytestmark = pytest.mark.usefixtures("installed")


def test_days_that_belong_to_nobody_show_with_their_use():
    between = site(end_date="2026-01-15")
    site(5, meter_id=meter_id(1), start_date="2026-01-26")
    use(between, "2026-01", 2)
    site(2, end_date="2026-03-31")
    site(3, end_date="2026-03-31", tariff="")
    site(6, end_date="2026-06-30")
    closed(site(4))
    client = world.staff("customer_service")
    assert "2 Sites with days that belong to nobody" in world.text_of(client.get("/admin/"))
    page = world.text_of(client.get(reverse("admin:grid_vacancy_changelist")))
    assert "16 Jan 2026 25 Jan 2026 480" in page
    assert [n for n in range(1, 7) if meter_id(n) in page] == [1, 2]


def test_the_days_of_a_sites_only_stay_show_once_when_it_is_undone():
    for serial in (1, 2):
        mistaken = site(serial, meter_id=meter_id(1))
        grid.undo_move_in(mistaken, give_back=False)
    use(mistaken, "2026-01", 2)
    client, url = world.staff("customer_service"), reverse("admin:grid_vacancy_changelist")
    assert world.text_of(client.get(url)).count("1 Jan 2026 – 1,488") == 1
    site(3, meter_id=meter_id(1), start_date="2026-01-11")
    assert "1 Jan 2026 10 Jan 2026 480" in world.text_of(client.get(url))
    site(4, meter_id=meter_id(1), end_date="2026-01-10")
    assert meter_id(1) not in world.text_of(client.get(url))
