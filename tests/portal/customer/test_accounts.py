import re

import pytest
from django.urls import reverse

from billing.records.customers.models import Membership, User
from portal.office.base.display import admin_url
from tests.billing.records.access.steps import share
from tests.support import world
from tests.support.world import PASSWORD, at, client_of, pdf_text, site, staff, text_of

pytestmark = pytest.mark.usefixtures("installed")

CODE = re.compile(r"\w{4}-\w{4}-\w{4}")


def link_in(message):
    return re.search(r"http://[^/]+(\S+)", message.body)[1]


def sign_up(client, email):
    form = {"email": email, "password1": PASSWORD, "password2": PASSWORD}
    return client.post(reverse("account_signup"), form, follow=True)


def letter_code(customer):
    letter = staff("customer_service").post(
        admin_url(customer, "invite_by_letter"), {"level": "viewer"}
    )
    return CODE.search(pdf_text(letter.content))[0]


def test_an_invitation_by_email_gives_access_at_once(mailoutbox):
    customer = site().customer
    form = {"email": "Kari@example.com", "level": "manager"}
    staff("customer_service").post(admin_url(customer, "invite_by_email"), form)
    client = client_of(None)
    code = client.get(link_in(mailoutbox[0])).context["form"]["code"].value()
    client.post(reverse("enter_code"), {"code": code})
    assert customer.name in text_of(sign_up(client, "kari@example.com"))
    assert "wrong, used or too old" in text_of(
        client_of(None).post(reverse("enter_code"), {"code": code})
    )


def test_a_code_in_a_letter_needs_the_address_confirmed(mailoutbox):
    customer = site().customer
    client = client_of(None)
    client.post(reverse("enter_code"), {"code": letter_code(customer).lower().replace("-", " ")})
    assert "Check your e-mail" in text_of(sign_up(client, "kari@example.com"))
    assert client.get("/").status_code == 302
    assert customer.name in text_of(client.post(link_in(mailoutbox[0]), follow=True))
    assert Membership.objects.get().level == "viewer"


def test_someone_with_an_account_adds_a_customer_to_it():
    member, client = world.user(customer=site(1).customer), client_of(None)
    client.post(reverse("enter_code"), {"code": letter_code(site(2).customer)})
    asked = client.post(reverse("account_login"), {"login": member.email, "password": PASSWORD})
    client.post(asked.url)
    assert member.memberships.count() == 2


def test_a_code_runs_out_and_a_new_one_replaces_it(clock):
    customer = site().customer
    replaced, latest = letter_code(customer), letter_code(customer)
    assert client_of(None).post(reverse("enter_code"), {"code": replaced}).status_code == 200
    assert client_of(None).post(reverse("enter_code"), {"code": latest}).status_code == 302
    clock.move_to(at("2026-07-16"))
    assert client_of(None).post(reverse("enter_code"), {"code": latest}).status_code == 200


def test_nobody_signs_up_without_a_code():
    sign_up(client_of(None), "kari@example.com")
    assert not User.objects.exists()


def test_a_password_is_reset_by_a_link_and_the_page_tells_nobody_who_is_a_user(mailoutbox):
    member, client = world.user(), client_of(None)
    pages = [
        text_of(client.post(reverse("account_reset_password"), {"email": email}, follow=True))
        for email in (member.email, "ukjent@example.com")
    ]
    assert pages[0] == pages[1]
    form_url = client.get(link_in(mailoutbox[0])).url
    client.post(form_url, {"password1": "et nytt passord", "password2": "et nytt passord"})
    member.refresh_from_db()
    assert member.check_password("et nytt passord")


def test_a_replaced_address_can_no_longer_reset_the_password(mailoutbox):
    member = world.user()
    member.email = "ny@example.com"
    member.save()
    client_of(None).post(reverse("account_reset_password"), {"email": "kari@example.com"})
    assert "/key/" not in mailoutbox[0].body


def test_a_new_administrator_must_set_up_totp_which_is_stored_encrypted(committed):
    member, client = User.objects.create_superuser("ada@example.com", PASSWORD), client_of(None)
    client.post(reverse("account_login"), {"login": member.email, "password": PASSWORD})
    client.post(reverse("account_reauthenticate"), {"password": PASSWORD})
    page = client.get("/admin/", follow=True)
    secret = page.context["form"].secret
    assert client.post(
        reverse("mfa_activate_totp"), {"code": world.totp_code(secret)}
    ).url == reverse("mfa_index")
    assert "Getting started" in text_of(client.get("/admin/"))
    assert secret not in str(member.authenticator_set.get().data)


def test_pages_are_norwegian_until_the_user_chooses(client):
    assert "Logg inn" in text_of(client.get(reverse("account_login"), HTTP_ACCEPT_LANGUAGE="en"))
    client.post(reverse("set_language"), {"language": "en"})
    assert "Sign in" in text_of(client.get(reverse("account_login")))


@pytest.mark.parametrize("is_taken", [False, True])
def test_someone_invited_may_sign_up_with_another_address_and_confirm_it(mailoutbox, is_taken):
    customer, client = site().customer, client_of(None)
    if is_taken:
        User.objects.create_user("jobb@example.com", is_staff=True)
    code = share(world.user(customer=customer), customer, "jobb@example.com")
    client.post(reverse("enter_code"), {"code": code})
    assert "Check your e-mail" in text_of(sign_up(client, "privat@example.com"))
    assert mailoutbox[-1].to == ["privat@example.com"]
    assert customer.name in text_of(client.post(link_in(mailoutbox[-1]), follow=True))
    assert Membership.objects.get(source="shared").user.email == "privat@example.com"
