"""A page that was left open puts no old value back."""

import pytest
from django.urls import reverse
from lxml import html

from billing.contracts.grid.models import GridContract
from portal.office.base.display import admin_url
from tests.billing.records.access.steps import NEW, edit
from tests.support import world
from tests.support.world import asks, confirm, day, filled_in, site, staff, staff_user, text_of

pytestmark = pytest.mark.usefixtures("installed")
REFUSAL = "changed since you opened the page"


def opened(client, row):
    """Opens the page now, and returns what saves it later."""
    url = admin_url(row)
    shown = filled_in(client.get(url))

    def save(**values):
        page = client.post(url, shown | values, follow=True)
        return confirm(client, page) if asks(page) else page

    return save


@pytest.mark.parametrize("meanwhile", [{"staff_roles-0-role": "read_only"}, {"email": NEW}])
def test_a_users_page_gives_nothing_back(meanwhile):
    user = staff_user("billing")
    save = opened(staff(), user)
    edit(staff(), user, **meanwhile)
    user.refresh_from_db()
    before = user.name, user.email, user.staff_roles.get().role
    assert REFUSAL in text_of(save(name="Per"))
    user.refresh_from_db()
    assert (user.name, user.email, user.staff_roles.get().role) == before


def test_a_contracts_page_does_not_undo_a_move_out_however_often_it_is_saved():
    contract, client = site(), staff("customer_service")
    save = opened(client, contract)
    world.command("move_out", world.meter_id(1), "--last-day", "2026-05-31")
    refused = save(annual_kwh="12345")
    assert filled_in(refused)["annual_kwh"] == ["12345"]
    assert REFUSAL in text_of(client.post(admin_url(contract), filled_in(refused)))
    assert GridContract.objects.get().stop_date == day("2026-06-01")

    opened(client, contract)(annual_kwh="12345")
    contract.refresh_from_db()
    assert (contract.stop_date, contract.annual_kwh) == (day("2026-06-01"), 12345)


def test_what_the_page_cannot_edit_does_not_make_it_stale():
    user = staff_user("billing")
    save = opened(staff(), user)
    world.client_of(user)
    save(name="Per")
    user.refresh_from_db()
    assert (user.name, user.last_login is not None) == ("Per", True)


def test_a_customers_stale_page_does_not_choose_post_for_them():
    customer = site().customer
    client = world.fresh(world.user(customer=customer))
    url = reverse("contact_details", args=[customer.pk])
    form = html.fromstring(client.get(url).text).xpath("//main//form")[0]
    shown = {name: value or "" for name, value in form.fields.items()}
    world.change(customer, email=NEW)
    client.post(url, shown | {"phone": "91234567"})
    assert (world.customer().channel, bool(world.customer().phone)) == ("email", True)
