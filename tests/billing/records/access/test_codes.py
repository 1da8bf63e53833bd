"""A code ends with the ground that it was given on."""

import re

import pytest
from django.urls import reverse

from billing.records.consents.models import Consent
from billing.records.customers.models import Invitation
from portal.office.base.display import admin_url
from tests.billing.records.access.steps import (
    NEW,
    NEW_ADDRESS,
    OLD,
    edit,
    fibre_clerk,
    last_code,
    sees,
    share,
    shared_customer,
    told,
    use_code,
)
from tests.portal.office.test_other_sellers import consent
from tests.support import world
from tests.support.world import site, text_of, tool

pytestmark = pytest.mark.usefixtures("installed")


def invite(clerk, customer, email):
    """The code, by letter if there is no address."""
    if email:
        tool(clerk, customer, "invite_by_email", email=email, level="manager")
        return last_code()
    letter = clerk.post(admin_url(customer, "invite_by_letter"), {"level": "manager"})
    return re.search(r"\w{4}-\w{4}-\w{4}", world.pdf_text(letter.content))[0]


def works(code, customer):
    finder = world.user("finner@example.com")
    use_code(finder, code)
    return sees(finder, customer)


@pytest.mark.parametrize(
    ("sent_to", "change", "stands"),
    [
        (OLD, {"email": NEW}, False),
        (OLD, {"email": ""}, False),
        (OLD, NEW_ADDRESS, True),
        ("tredje@example.com", {"email": NEW}, True),
        ("", NEW_ADDRESS, False),
        ("", {"email": NEW}, True),
    ],
)
def test_a_code_from_staff_ends_when_its_address_is_replaced(sent_to, change, stands):
    customer, clerk = site(email=OLD, language="en").customer, world.staff("customer_service")
    code = invite(clerk, customer, sent_to)
    edit(clerk, customer, **change)
    assert any("no longer invited" in text for _to, text in told(customer)) != stands
    assert works(code, customer) == stands


def test_a_code_that_the_customer_shared_stands_when_their_address_is_replaced():
    customer = site(email=NEW).customer
    code = share(world.user(customer=customer), customer, NEW)
    world.change(customer, email=OLD)
    assert works(code, customer)


@pytest.mark.parametrize(
    ("sent_to", "is_steered", "stands"),
    [(NEW, False, False), ("", False, False), (NEW, True, False), (OLD, False, True)],
    ids=["any address", "printed", "an address just entered", "the customer's own"],
)
def test_a_code_that_a_clerk_may_have_ends_with_a_further_seller(sent_to, is_steered, stands):
    customer, clerk = site(email=OLD).customer, world.staff("customer_service")
    if is_steered:
        edit(clerk, customer, email=sent_to)
    code = invite(clerk, customer, sent_to)
    consent(fibre_clerk(), "fibre")
    assert works(code, customer) == stands


def test_a_code_from_a_clerk_who_also_covers_the_further_seller_stands():
    customer, clerk = site().customer, world.staff_user("customer_service")
    clerk.staff_roles.create(seller=world.seller("fibre"), role="sales")
    code = invite(world.client_of(clerk), customer, NEW)
    consent(fibre_clerk(), "fibre")
    assert works(code, customer)


def test_a_withdrawn_consent_ends_the_sellers_code_for_good_and_hides_the_customer():
    customer, clerk = site(email=OLD).customer, fibre_clerk()
    consent(clerk, "fibre")
    code = invite(clerk, customer, OLD)
    assert "The consent is withdrawn" in tool(clerk, Consent.objects.get(), "withdraw")
    for page in ("admin:consents_consent_changelist", "admin:letters_letter_changelist"):
        assert customer.name not in text_of(clerk.get(reverse(page)))
        assert customer.name in text_of(world.staff().get(reverse(page)))
    consent(clerk, "fibre")
    assert not works(code, customer)


def test_a_letter_is_offered_for_printing_only_to_those_who_may_print_it():
    customer, clerk = shared_customer(), fibre_clerk()
    tool(clerk, customer, "invite_by_letter", level="manager")
    waiting = reverse("admin:customers_customer_changelist", query={"invitation": "to_print"})
    offers = {
        "/admin/": "Invitations to print",
        waiting: customer.name,
        admin_url(customer): "Print the invitation",
    }
    for client, may_print in ((clerk, False), (world.staff(), True)):
        assert [text in text_of(client.get(url)) for url, text in offers.items()] == [may_print] * 3


@pytest.mark.parametrize("name", ["invite_by_letter", "print_invitation"])
def test_staff_sign_in_again_before_a_form_that_gives_a_letter(clock, name):
    customer, printer = shared_customer(), world.staff()
    tool(fibre_clerk(), customer, "invite_by_letter", level="manager")
    clock.move_to(world.at("2026-06-15 12:11"))
    asked = printer.get(admin_url(customer, name))
    assert printer.post(asked.url, {"password": world.PASSWORD}).url == admin_url(customer, name)
    assert Invitation.objects.get().code_hash is None
