"""Staff and customers' log-ins never mix, and sessions end with what they rested on."""

import pytest
from allauth.mfa.totp.internal import auth as totp
from django.contrib.auth.base_user import AbstractBaseUser
from django.urls import reverse
from django.utils import timezone

from billing.records.customers.models import Customer, Invitation, Membership, User
from portal.office.base.display import admin_url
from tests.billing.records.access.steps import NEW, OLD, edit, last_code, sees, use_code
from tests.portal.customer.test_accounts import letter_code, link_in, sign_up
from tests.support import world
from tests.support.world import PASSWORD, at, client_of, site, text_of, tool

pytestmark = pytest.mark.usefixtures("installed")


def is_in(client):
    return client.get("/details/").status_code == 200


def test_staff_cannot_use_a_code_or_register_as_a_customer():
    customer, clerk = site().customer, world.staff_user("customer_service")
    tool(client_of(clerk), customer, "invite_by_email", email=NEW, level="manager")
    page = client_of(clerk).post(reverse("enter_code"), {"code": last_code()})
    assert "staff log-in cannot" in text_of(page)
    # The code may also have been typed before signing in.
    client_of(clerk, invitation=Invitation.objects.get().pk).post(reverse("accept_invitation"))
    form = {
        "name": "A",
        "org_number": world.ORG_NUMBER,
        "address": "B",
        "postcode": "0150",
        "city": "C",
    }
    page = client_of(clerk).post(reverse("newcomer", args=["fibre"]), form)
    assert "staff log-in cannot" in text_of(page)
    assert (Membership.objects.count(), Customer.objects.count()) == (0, 1)
    assert Invitation.objects.get().used_at is None


def test_a_login_that_is_both_from_before_gives_nothing_and_is_shown_to_the_administrator():
    customer, administrator = site().customer, world.staff()
    both = world.user(customer=customer, is_staff=True)
    assert not sees(both, customer)
    assert all(customer.name not in text_of(client_of(both).get(url)) for url in ("/", "/details/"))
    assert "Staff log-ins with access to a customer" in text_of(administrator.get("/admin/"))
    listed = administrator.get(reverse("admin:customers_user_changelist"), {"access": "mixed"})
    assert list(listed.context["cl"].result_list) == [both]
    assert customer.name in text_of(administrator.get(admin_url(both)))


def test_a_sign_up_becomes_staff_without_its_password_second_factor_or_sessions():
    stranger = world.user(NEW)
    totp.TOTP.activate(stranger, world.TOTP_SECRET)
    session = client_of(stranger)
    edit(world.staff(), stranger, is_staff="on")
    stranger.refresh_from_db()
    assert (stranger.is_staff, stranger.check_password(PASSWORD)) == (True, False)
    assert (stranger.authenticator_set.count(), is_in(session)) == (0, False)


def test_a_login_with_access_to_a_customer_does_not_become_staff():
    member = world.user(customer=site().customer)
    assert "another address" in text_of(edit(world.staff(), member, is_staff="on"))
    assert not User.objects.get(pk=member.pk).is_staff


def test_resetting_two_step_sign_in_ends_the_lost_phones_session():
    clerk = world.staff_user("billing")
    lost_phone = client_of(clerk)
    tool(world.staff(), clerk, "reset_totp")
    totp.TOTP.activate(clerk, world.TOTP_SECRET)
    assert (lost_phone.get("/admin/").status_code, is_in(lost_phone)) == (302, False)


def test_turning_two_step_sign_in_off_ends_the_other_sessions():
    member = world.user()
    totp.TOTP.activate(member, world.TOTP_SECRET)
    here, elsewhere = client_of(member), client_of(member)
    here.post(reverse("account_reauthenticate"), {"password": PASSWORD})
    here.post(reverse("mfa_deactivate_totp"))
    assert (is_in(here), is_in(elsewhere)) == (True, False)


@pytest.mark.parametrize(
    ("values", "survives"),
    [
        ({"staff_roles-0-DELETE": "on"}, False),
        ({"staff_roles-0-role": "read_only"}, False),
        ({"is_staff": ""}, False),
        ({"email": NEW}, False),
        ({"name": "Nytt Navn"}, True),
        ({"is_superuser": "on"}, True),
    ],
)
def test_sessions_end_when_a_right_is_taken_away(values, survives):
    clerk = world.staff_user("billing")
    session = client_of(clerk)
    assert edit(world.staff(), clerk, **values).status_code == 302
    assert is_in(session) == survives


def test_a_closed_logins_sessions_do_not_come_back_when_it_is_opened():
    member, administrator = world.user(), world.staff()
    session = client_of(member)
    for value in ("", "on"):
        edit(administrator, member, is_active=value)
    assert not is_in(session)


def test_a_session_from_before_the_upgrade_stands():
    member = world.user()
    assert member.get_session_auth_hash() == AbstractBaseUser._get_session_auth_hash(member)


def test_a_new_address_for_a_customers_login_takes_a_recent_sign_in_and_is_told(clock):
    customer, stale = site(email=OLD).customer, world.staff()
    member = world.user(customer=customer)
    clock.move_to(at("2026-06-15 12:11"))
    edit(stale, member, email=NEW)
    assert not User.objects.filter(email=NEW).exists()
    edit(world.staff(), member, email=NEW)
    assert NEW in world.letter_texts(customer)[0]


def test_a_mistyped_address_gives_its_owner_nothing_and_spends_no_code(mailoutbox):
    customer, typist = site().customer, client_of(None)
    code = letter_code(customer)
    typist.post(reverse("enter_code"), {"code": code})
    sign_up(typist, "feil@example.com")
    client_of(None).post(link_in(mailoutbox[0]))
    assert not Membership.objects.exists()
    owner = world.user()
    use_code(owner, code)
    assert sees(owner, customer)


@pytest.mark.parametrize("has_signed_in", [True, False])
def test_a_code_spent_before_the_upgrade_does_not_pass_to_whoever_resets_the_password(
    mailoutbox, has_signed_in
):
    customer, client, now = site().customer, client_of(None), timezone.now()
    customer.invitations.create(level="manager", source="staff", expires_at=now, used_at=now)
    member = world.user(customer=customer)
    if has_signed_in:
        client_of(member)
    client.post(reverse("account_reset_password"), {"email": member.email})
    form = dict.fromkeys(("password1", "password2"), "et nytt passord")
    client.post(client.get(link_in(mailoutbox[0])).url, form)
    assert member.memberships.exists() == has_signed_in


def test_an_open_session_cannot_give_itself_a_first_password():
    person = User.objects.create_user(None)
    form = dict.fromkeys(("password1", "password2"), "et nytt passord")
    client_of(person).post(reverse("account_set_password"), form)
    assert not User.objects.get().has_usable_password()
