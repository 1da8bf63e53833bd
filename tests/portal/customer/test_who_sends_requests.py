"""A request takes its kind's right when it is sent, withdrawn and approved."""

import pytest
from django.urls import reverse

from billing.contracts.connections.models import Connection
from billing.contracts.grid_services import disconnections
from billing.records.cases.models import Case
from portal.office.base.display import admin_url
from tests.billing.contracts.grid.steps import with_agreement
from tests.billing.records.access import steps
from tests.support import world

pytestmark = pytest.mark.usefixtures("installed")


def send(user, customer, kind, **answers):
    return world.fresh(user).post(reverse("new_case", args=[customer.pk, kind]), answers)


def guest_of(owner, customer):
    guest = world.user("gjest@example.com")
    steps.use_code(guest, steps.share(owner, customer, guest.email))
    return guest


@pytest.mark.parametrize(("removed", "status"), [(False, "done"), (True, "with_staff")])
def test_a_closure_falls_with_its_senders_access(removed, status):
    contract = world.site()
    owner, other = (world.user(f"{name}@example.com", contract.customer) for name in "ab")
    send(other, contract.customer, "close", contract=contract.pk, start_date="01.07.2026")
    if removed:
        steps.remove(owner, other)
    clerk = world.staff("customer_service")
    page = world.tool(clerk, Case.objects.get(), "approve", start_date="01.07.2026")
    assert Case.objects.get().status == status
    assert ("cannot act as the customer now" in page) == removed


def test_shared_access_cannot_ask_for_power_back_which_changes_the_tariff():
    contract, agreement = with_agreement()
    disconnections.disconnect(agreement, at=world.at("2026-06-15 08:00"))
    owner = world.user(customer=contract.customer, level="signatory")
    answers = [
        send(user, contract.customer, "power_back", contract=contract.pk).status_code
        for user in (guest_of(owner, contract.customer), owner)
    ]
    assert answers == [403, 302]


@pytest.mark.parametrize(("role", "level"), [("billing", "manager"), ("sales", "signatory")])
def test_only_a_role_that_gives_access_confirms_a_signatory(role, level):
    firm = world.business().customer
    guest = guest_of(world.user(customer=firm, level="signatory"), firm)
    place = {"address": "Vei 1", "municipality": "5025", "use": "business"}
    send(guest, firm, "connection", work="new", kw=10, **place)
    url = admin_url(Connection.objects.get(), "signatory")
    world.staff(role).post(url, {"member": guest.memberships.get().pk})
    assert guest.memberships.get().level == level
