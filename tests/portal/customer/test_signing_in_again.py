"""The page that sends a kept form says what it will send."""

import pytest
from django.urls import reverse

from billing.records.customers.models import Invitation
from portal.office.base.display import admin_url
from tests.billing.records.access.steps import NEW, edit, sign_in_again_and_send
from tests.portal.customer.norgespris.test_pages import order_form, order_url
from tests.support import world
from tests.support.world import NATIONAL_ID, at, site, text_of

pytestmark = pytest.mark.usefixtures("installed")


def waiting(client):
    return text_of(client.get(reverse("send_again"), follow=True))


def stale_share():
    customer = site().customer
    client = world.client_of(world.user(customer=customer))
    url = reverse("share_access", args=[customer.pk])
    return client, client.post(url, {"email": NEW, "level": "manager"})


def test_it_names_the_act_and_its_values_and_waits_until_it_is_sent():
    client, asked = stale_share()
    for _reload in range(2):
        page = waiting(client)
        assert "Share access" in page
        assert f"E-mail {NEW} Access Can manage" in page
    sign_in_again_and_send(client, asked)
    assert Invitation.objects.get().email == NEW
    assert "No change is waiting" in waiting(client)


def test_it_is_dropped_after_half_an_hour(clock):
    client, _asked = stale_share()
    clock.move_to(at("2026-06-15 12:31"))
    assert "No change is waiting" in waiting(client)


def test_an_order_shows_the_answers_from_its_first_page():
    contract = site()
    client = world.identified(world.user(customer=contract.customer), NATIONAL_ID)
    client.post(order_url(contract), order_form(contract) | {"email": NEW})
    assert all(text in waiting(client) for text in ("Order Norgespris", NEW))


def test_staff_see_the_row_and_what_they_edited_but_no_identity_number(clock):
    customer, clerk = site().customer, world.staff()
    clock.move_to(at("2026-06-15 12:11"))
    edit(clerk, customer, email=NEW, new_national_id=NATIONAL_ID)
    page = waiting(clerk)
    assert f"{customer} E-mail {NEW} National identity number •••••" in page
    clerk.post(admin_url(customer, "invite_by_email"), {"email": NEW, "level": "viewer"})
    assert f"Invite by e-mail {customer} E-mail {NEW} Access Can view" in waiting(clerk)


def test_a_new_account_is_shown_with_its_customer():
    customer = site().customer
    client = world.client_of(world.user(customer=customer))
    url = reverse("bank_account", args=[customer.pk])
    assert client.get(url).status_code == 302
    asked = client.post(url, {"bank_account": world.ACCOUNT})
    assert world.customer().bank_account == ""
    assert all(text in waiting(client) for text in (customer.name, world.ACCOUNT))
    sign_in_again_and_send(client, asked)
    assert world.customer().bank_account == world.ACCOUNT


def test_a_new_role_is_shown(clock):
    user, client = world.staff_user("read_only", service="fibre"), world.staff()
    clock.move_to(at("2026-06-15 12:11"))
    role = {"staff_roles-1-seller": world.seller().pk, "staff_roles-1-role": "billing"}
    asked = edit(client, user, name="Per", **role, **{"staff_roles-TOTAL_FORMS": 2})
    assert user.staff_roles.count() == 1
    assert f"Name Per Seller {world.seller()} Role Billing" in waiting(client)
    sign_in_again_and_send(client, asked)
    assert user.staff_roles.count() == 2
