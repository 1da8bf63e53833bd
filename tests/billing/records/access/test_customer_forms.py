"""Adding a customer by hand, and saving a page that has been open for a while."""

import pytest
from django.urls import reverse
from lxml import html

from billing.records.customers.models import Customer, DetailChange
from portal.demo import made_up
from portal.office.base.display import admin_url
from tests.billing.records.access.steps import NEW, NEW_ADDRESS, OLD
from tests.support import world
from tests.support.world import ACCOUNT, filled_in, site

pytestmark = pytest.mark.usefixtures("installed")

FIRM = {"number": "77", "name": "Fiber AS", "language": "nb", **NEW_ADDRESS}


def staff_page(customer):
    client, url = world.staff("customer_service"), admin_url(customer)
    return client, url, filled_in(client.get(url))


def contact_page(customer):
    client = world.fresh(world.user(customer=customer))
    url = reverse("contact_details", args=[customer.pk])
    (form,) = html.fromstring(client.get(url).content.decode()).xpath("//main//form")
    return client, url, dict(form.form_values())


@pytest.mark.parametrize("page", [staff_page, contact_page])
def test_a_page_that_was_left_open_changes_only_what_was_edited_on_it(page):
    customer = site(email=OLD, bank_account=ACCOUNT).customer
    client, url, form = page(customer)
    meanwhile = {"email": NEW, "bank_account": made_up.bank_account(5), "language": "en"}
    world.change(customer, **meanwhile, **NEW_ADDRESS)
    client.post(url, form | {"phone": "91234567"})
    assert Customer.objects.filter(**meanwhile, **NEW_ADDRESS, phone__endswith="91234567").exists()
    assert DetailChange.objects.count() == 1


@pytest.mark.parametrize("page", [staff_page, contact_page])
def test_an_edited_address_is_saved_whole(page):
    customer = site().customer
    (client, url, form), postcode = page(customer), customer.postcode
    world.change(customer, **NEW_ADDRESS)
    client.post(url, form | {"address": "Prøveveien 2"})
    assert (world.customer().address, world.customer().postcode) == ("Prøveveien 2", postcode)


def test_a_first_email_address_leaves_invoices_by_post_as_the_page_showed():
    client, url, form = contact_page(site().customer)
    client.post(url, form | {"email": NEW})
    assert (world.customer().email, world.customer().channel) == (NEW, "post")


def test_a_post_with_nothing_of_what_was_shown_can_still_clear_a_value():
    client, url, form = staff_page(site(email=OLD).customer)
    bare = {name: value for name, value in form.items() if not name.startswith("initial-")}
    client.post(url, bare | {"email": ""})
    assert world.customer().email == ""


def add(client, **more):
    client.post(reverse("admin:customers_customer_add"), FIRM | more)
    return list(Customer.objects.values_list("sellers__service", flat=True))


def test_staff_of_several_sellers_choose_among_their_own_for_a_new_customer():
    clerk = world.staff_user("sales")
    clerk.staff_roles.create(seller=world.seller("fibre"), role="sales")
    clerk.staff_roles.create(seller=world.seller("supply"), role="read_only")
    client = world.client_of(clerk)
    assert filled_in(client.get(reverse("admin:customers_customer_add")))["seller"] == [""]
    assert add(client, seller="") == add(client, seller=world.seller("supply").pk) == []
    assert add(client, seller=world.seller("fibre").pk) == ["fibre"]


def test_staff_of_one_seller_are_not_asked():
    client = world.staff("sales", service="fibre")
    assert "seller" not in filled_in(client.get(reverse("admin:customers_customer_add")))
    assert add(client, seller=world.seller("grid").pk) == ["fibre"]


def test_a_post_that_names_no_seller_takes_the_first():
    assert add(world.staff()) == ["grid"]
