"""Access has a source and an end."""

import re

import pytest
from django.urls import reverse
from django.utils import timezone

from billing.records.access.logins import user_for_identity
from billing.records.consents.models import Consent
from billing.records.customers.models import Invitation, Membership
from portal.office.base.display import admin_url
from tests.billing.records.access.steps import (
    NEW,
    NEW_ADDRESS,
    OLD,
    edit,
    fibre_clerk,
    last_code,
    remove,
    sees,
    share,
    shared_customer,
    told,
    use_code,
)
from tests.portal.customer.test_accounts import letter_code
from tests.portal.office.test_other_sellers import consent
from tests.support import world
from tests.support.processes import ROOT
from tests.support.world import NATIONAL_ID, at, site, text_of, tool

pytestmark = pytest.mark.usefixtures("installed")


@pytest.fixture
def company(installed):
    return world.business(email=OLD, language="en").customer


@pytest.fixture
def boss(company):
    return world.user("sjef@example.com", company, "signatory")


@pytest.fixture
def manager(company):
    return world.user("leder@example.com", company)


def test_a_share_takes_a_recent_sign_in_and_is_told_and_listed(company, boss, manager):
    form = {"email": NEW, "level": "viewer"}
    world.client_of(manager).post(reverse("share_access", args=[company.pk]), form)
    assert not Invitation.objects.exists()
    code = share(manager, company, NEW)
    ((address, text),) = told(company)
    assert (address, NEW in text, manager.email in text, code in text) == (OLD, True, True, False)
    given = f"{NEW} Can manage · Shared by the customer Given by {manager.email} on 15 Jun 2026."
    pages = [(world.client_of(boss), "/details/"), (world.staff(), admin_url(company))]
    assert all(f"{given} Invited" in text_of(client.get(url)) for client, url in pages)
    use_code(world.user(NEW), code)
    assert all(given in text_of(client.get(url)) for client, url in pages)
    assert len(told(company)) == 2


def by_signatory(boss, manager):
    remove(boss, manager)


def by_staff(boss, manager):
    member = manager.memberships.get()
    tool(world.staff(), member.customer, "remove_access", member=member.pk)


def by_lowering(boss, manager):
    member = manager.memberships.get()
    tool(world.staff(), member.customer, "change_access", member=member.pk, level="viewer")


def by_closing_the_login(boss, manager):
    edit(world.staff(), manager, is_active="")


@pytest.mark.parametrize("end", [by_signatory, by_staff, by_lowering, by_closing_the_login])
def test_what_a_member_gave_ends_with_their_right_and_stays_ended(company, boss, manager, end):
    guest, private, other = (world.user(f"{name}@example.com") for name in "abc")
    use_code(guest, share(manager, company, guest.email))
    use_code(other, share(boss, company, other.email))
    code = share(manager, company, private.email)
    end(boss, manager)
    manager.save()
    Membership.objects.update_or_create(
        user=manager, customer=company, defaults={"level": "manager"}
    )
    use_code(private, code)
    assert [sees(user, company) for user in (guest, private, other)] == [False, False, True]
    assert f"No longer has access: {guest.email}" in told(company)[-1][1]


def test_a_removed_member_cannot_use_a_code_that_waits_in_their_mailbox(company, boss, manager):
    tool(world.staff(), company, "invite_by_email", email=manager.email, level="manager")
    remove(boss, manager)
    use_code(manager, last_code())
    assert not sees(manager, company)


def test_access_whose_giver_is_not_recorded_stands_but_such_a_code_does_not(company, boss, manager):
    guest, private = world.user("a@example.com"), world.user("b@example.com")
    first, second = (share(manager, company, user.email) for user in (guest, private))
    Invitation.objects.update(given_by=None, given_at=None)
    use_code(guest, first)
    remove(boss, manager)
    use_code(private, second)
    assert (sees(guest, company), sees(private, company)) == (True, False)


def test_a_manager_withdraws_all_but_a_signatorys_access(company, boss, manager):
    for level in ("signatory", "viewer"):
        tool(world.staff(), company, "invite_by_email", email=f"{level}@example.com", level=level)
    urls = [reverse("withdraw_invitation", args=[i.pk]) for i in Invitation.objects.order_by("pk")]
    world.client_of(manager).post(urls[1])
    assert [world.fresh(manager).post(url).status_code for url in urls] == [403, 302]
    assert remove(manager, boss).status_code == 403
    guest = world.user(NEW)
    use_code(guest, last_code())
    assert (sees(boss, company), sees(guest, company)) == (True, False)


def test_staff_withdraw_an_invitation(company, manager):
    code, guest = share(manager, company, NEW), world.user(NEW)
    tool(world.staff(), company, "withdraw_invitation", invitation=Invitation.objects.get().pk)
    use_code(guest, code)
    assert not sees(guest, company)


def test_a_removed_member_does_not_come_back_by_electronic_id():
    customer = site(national_id=NATIONAL_ID).customer
    son = user_for_identity(NATIONAL_ID, "Ola Eksempel", now=timezone.now())
    remove(world.user(customer=customer), son)
    assert not sees(user_for_identity(NATIONAL_ID, "Ola Eksempel", now=timezone.now()), customer)


def by_electronic_id():
    return user_for_identity(NATIONAL_ID, "Ola Eksempel", now=timezone.now())


def test_giving_up_ones_own_access_does_not_bar_electronic_id():
    customer = site(national_id=NATIONAL_ID).customer
    person = by_electronic_id()
    client = world.identified(person, NATIONAL_ID)
    url = reverse("remove_access", args=[Membership.objects.get().pk])
    assert "your own access. You get it back the next time" in text_of(client.get(url))
    client.post(url)
    assert not sees(person, customer)
    assert sees(by_electronic_id(), customer)


def test_staff_see_that_electronic_id_is_barred_and_lift_it_by_entering_the_number_anew():
    customer, clerk = site(national_id=NATIONAL_ID, language="en").customer, world.staff()
    remove(world.user(customer=customer), by_electronic_id())
    site(national_id=NATIONAL_ID)
    edit(clerk, customer, phone="91234567")
    assert "enter the number anew" in text_of(clerk.get(admin_url(customer)))
    edit(clerk, customer, new_national_id=NATIONAL_ID)
    assert "National identity number: Changed" in told(customer)[-1][1]
    assert "enter the number anew" not in text_of(clerk.get(admin_url(customer)))
    assert sees(by_electronic_id(), customer)


def test_the_list_marks_ones_own_row_and_invitations(company, boss, manager):
    share(manager, company, NEW)
    client = world.client_of(manager)
    page = text_of(client.get("/details/"))
    marked = (f"You {manager.email}", f"You {boss.email}", f"Invited {NEW}")
    assert [text in page for text in marked] == [True, False, True]
    own = client.get(reverse("remove_access", args=[manager.memberships.get().pk]))
    assert "your own access. You will need a new code" in text_of(own)


def test_a_viewer_from_staff_goes_back_to_viewing_when_a_share_ends(company, boss, manager):
    viewer, clerk = world.user(NEW), world.staff_user("customer_service")
    tool(world.client_of(clerk), company, "invite_by_email", email=NEW, level="viewer")
    use_code(viewer, last_code())
    use_code(viewer, share(manager, company, NEW))
    assert viewer.memberships.get().level == "manager"
    remove(boss, manager)
    member = viewer.memberships.get()
    assert (member.level, member.source, member.given_by) == ("viewer", "staff", clerk)
    assert f"Has changed access: {NEW} (Can view)" in told(company)[-1][1]


def test_an_invitation_from_staff_ends_with_their_role_but_accepted_access_stands(company):
    clerk = world.staff_user("customer_service")
    early, late = world.user("a@example.com"), world.user("b@example.com")
    tool(world.client_of(clerk), company, "invite_by_email", email=early.email, level="viewer")
    use_code(early, last_code())
    tool(world.client_of(clerk), company, "invite_by_email", email=late.email, level="viewer")
    edit(world.staff(), clerk, **{"staff_roles-0-role": "read_only"})
    clerk.staff_roles.update(role="customer_service")
    use_code(late, last_code())
    assert (sees(early, company), sees(late, company)) == (True, False)


def test_a_clerk_of_one_seller_orders_a_letter_that_another_prints():
    customer, clerk = shared_customer(email=OLD), fibre_clerk()
    assert "waits for a colleague" in tool(clerk, customer, "invite_by_letter", level="manager")
    assert [address for address, _text in told(customer)] == [OLD]
    url, form = admin_url(customer, "print_invitation"), {"invitation": Invitation.objects.get().pk}
    for lacking in (clerk, fibre_clerk(), world.staff("customer_service")):
        assert "Only staff with a role for each" in text_of(lacking.post(url, form))
    assert Invitation.objects.get().code_hash is None
    printer = world.staff()
    assert "Invitations to print" in text_of(printer.get("/admin/"))
    code = re.search(r"\w{4}-\w{4}-\w{4}", world.pdf_text(printer.post(url, form).content))[0]
    assert printer.post(url, form).status_code == 302
    owner = world.user()
    use_code(owner, code)
    assert sees(owner, customer)


def test_a_clerk_of_one_seller_cannot_steer_a_code(clock, mailoutbox):
    customer, clerk = shared_customer(email=OLD), fibre_clerk()
    form = {"email": NEW, "level": "manager"}
    assert "customer's own e-mail" in tool(clerk, customer, "invite_by_email", **form)
    edit(clerk, customer, email=NEW, address="Ny vei 1")
    clock.move_to(at("2026-06-29 11:00"))
    for way in ("invite_by_email", "invite_by_letter"):
        assert "last 14 days" in tool(fibre_clerk(), customer, way, **form)
    assert not mailoutbox
    clock.move_to(at("2026-06-29 13:00"))
    assert "invitation is sent" in tool(fibre_clerk(), customer, "invite_by_email", **form)


def test_an_ordered_letter_is_not_printed_to_an_address_that_staff_have_changed_since():
    customer, clerk = shared_customer(), fibre_clerk()
    tool(clerk, customer, "invite_by_letter", level="manager")
    edit(clerk, customer, address="Ny vei 1")
    key = Invitation.objects.get().pk
    assert "last 14 days" in tool(world.staff(), customer, "print_invitation", invitation=key)


def test_a_clerk_of_one_seller_cannot_raise_access():
    customer = shared_customer()
    member = world.user(customer=customer, level="viewer").memberships.get()
    tool(fibre_clerk(), customer, "change_access", member=member.pk, level="manager")
    assert Membership.objects.get().level == "viewer"


def test_only_one_module_writes_memberships():
    write = re.compile(
        r"\bMembership\(|model = Membership|register\(Membership|\bmember\.(save|delete)\b"
        r"|(Membership\.objects|memberships)\b.*\.(\w*create|\w*update|delete|add|set)\("
    )
    writers = {
        str(path.relative_to(ROOT))
        for package in ("billing", "portal")
        for path in (ROOT / package).rglob("*.py")
        if path.parent.name not in ("demo", "models") and write.search(path.read_text())
    }
    assert writers == {"billing/records/access/members.py"}


def test_someone_whom_staff_made_a_viewer_does_not_return_as_a_manager():
    customer = site(national_id=NATIONAL_ID).customer
    person = by_electronic_id()
    member = person.memberships.get()
    tool(
        world.staff("customer_service"), customer, "change_access", member=member.pk, level="viewer"
    )
    world.identified(person, NATIONAL_ID).post(reverse("remove_access", args=[member.pk]))
    assert not by_electronic_id().memberships.exists()


def test_a_viewers_code_from_staff_outlasts_an_earlier_share(company, boss, manager):
    guest = world.user(NEW)
    use_code(guest, share(manager, company, NEW))
    tool(world.staff("customer_service"), company, "invite_by_email", email=NEW, level="viewer")
    use_code(guest, last_code())
    assert guest.memberships.get().level == "manager"
    remove(boss, manager)
    assert guest.memberships.values_list("level", "source").get() == ("viewer", "staff")


def test_a_code_that_is_stopped_for_now_ends_with_its_address_too():
    customer, clerk, guest = site().customer, fibre_clerk(), world.user(NEW)
    code = letter_code(customer)
    consent(clerk, "fibre")
    world.change(customer, **NEW_ADDRESS)
    tool(clerk, Consent.objects.get(), "withdraw")
    use_code(guest, code)
    assert not sees(guest, customer)
