"""Who reads a notice of a change."""

import pytest
from django.urls import reverse

from billing.contracts.fibre.case_kinds import LeaseRequest
from billing.records.customers.models import Customer
from billing.records.letters.models import Letter
from portal.office.base.display import admin_url
from tests.billing.records.access.steps import NEW, NEW_ADDRESS, OLD, share, told
from tests.support import world
from tests.support.world import ACCOUNT, client_of, site, text_of

pytestmark = pytest.mark.usefixtures("installed")


@pytest.mark.parametrize(
    ("level", "source", "reads"),
    [("manager", "staff", True), ("manager", "shared", False), ("viewer", "staff", False)],
)
def test_only_those_who_act_as_the_customer_read_who_is_invited(level, source, reads):
    customer, member = site(language="en").customer, world.user(NEW)
    member.memberships.create(customer=customer, level=level, source=source)
    member.memberships.create(customer=site(2).customer, level="manager")
    share(world.user(customer=customer), customer, "hemmelig@example.com")
    notice, client = Letter.objects.get(), client_of(member)
    assert (notice.subject in text_of(client.get(reverse("inbox")))) == reads
    for page in ("letter", "letter_pdf"):
        assert client.get(reverse(page, args=[notice.pk])).status_code == (200 if reads else 404)


def test_a_notice_that_goes_to_two_addresses_is_listed_once():
    customer = site(email=OLD, language="en").customer
    world.change(customer, email=NEW)
    world.change(customer, bank_account=ACCOUNT)
    inbox = text_of(client_of(world.user(customer=customer)).get(reverse("inbox")))
    assert (len(told(customer)), inbox.count("Your details have changed")) == (3, 2)


def test_a_notice_to_a_newcomer_is_hidden_from_the_seller_that_only_lent_its_name():
    client = world.fresh(world.user())
    firm = {"name": "Fiberfirma AS", "org_number": world.ORG_NUMBER, **NEW_ADDRESS}
    client.post(reverse("newcomer", args=[LeaseRequest.name]), firm)
    customer = Customer.objects.get()
    client.post(reverse("bank_account", args=[customer.pk]), {"bank_account": ACCOUNT})
    notice, clerk = admin_url(Letter.objects.get()), world.staff("read_only")
    assert customer.name in text_of(world.staff().get(notice))
    assert customer.name not in text_of(clerk.get(notice, follow=True))
    customer.sellers.add(world.seller("fibre"))
    assert customer.name not in text_of(clerk.get(notice, follow=True))
