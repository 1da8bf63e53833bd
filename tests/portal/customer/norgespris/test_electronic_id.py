from urllib.parse import parse_qsl, urlencode, urlsplit

import pytest
import requests
from authlib.oauth2.rfc7636 import create_s256_code_challenge
from django.test import Client
from django.urls import reverse
from joserfc import jwt
from joserfc.jwk import RSAKey

from billing.records.customers.models import User
from tests.support import world
from tests.support.world import NATIONAL_ID, at, client_of, site, text_of

pytestmark = pytest.mark.usefixtures("installed")


def sign_in(client, person, **tampering):
    """The last page, and what was asked of the provider."""
    address = urlsplit(client.get(reverse("eid_start"), {"next": "/details/"}).url)
    asked = dict(parse_qsl(address.query))
    url = address._replace(query=urlencode(asked | tampering)).geturl()
    back = requests.post(url, {"sub": person}, allow_redirects=False, timeout=10).headers[
        "Location"
    ]
    return client.get(f"{reverse('eid_callback')}?{urlsplit(back).query}", follow=True), asked


@pytest.fixture
def customer(installed):
    return site(national_id=NATIONAL_ID).customer


def test_a_first_sign_in_finds_the_customer_with_pkce_and_the_next_finds_the_same_user(
    provider, customer
):
    for _time in range(2):
        client = client_of(None)
        page, asked = sign_in(client, "kari")
        assert (page.request["PATH_INFO"], customer.name in text_of(page)) == ("/details/", True)
    assert asked["code_challenge"] == create_s256_code_challenge(
        provider.token_requests[-1]["code_verifier"]
    )
    assert User.objects.get().name == "Kari Eksempel"
    assert NATIONAL_ID not in str(dict(client.session))


@pytest.mark.parametrize(
    ("person", "tampering", "cause"),
    [
        ("weak", {}, "not secure enough"),
        ("stranger", {}, "no customer with your"),
        ("kari", {"nonce": "another"}, "broken off"),
        ("kari", {"state": "another"}, "broken off"),
    ],
)
def test_a_sign_in_that_does_not_hold_is_refused(provider, customer, person, tampering, cause):
    assert cause in text_of(sign_in(client_of(None), person, **tampering)[0])
    assert not User.objects.exists()


def test_the_claim_and_the_levels_are_settings(provider, customer, settings):
    settings.OIDC = settings.OIDC | {"identity_claim": "nin", "levels": ["any"]}
    assert customer.name in text_of(sign_in(client_of(None), "other claim")[0])


def test_a_private_key_can_stand_in_for_the_secret(provider, customer, settings, tmp_path):
    key = RSAKey.generate_key(2048)
    (tmp_path / "key.pem").write_bytes(key.as_pem(private=True))
    settings.OIDC = settings.OIDC | {
        "client_secret": "",
        "key_file": tmp_path / "key.pem",
        "key_id": "k1",
    }
    assert customer.name in text_of(sign_in(client_of(None), "kari")[0])
    assert provider.token_requests[0]["client_id"] == "portal"
    assertion = jwt.decode(provider.token_requests[0]["client_assertion"], key)
    assert (assertion.header["kid"], assertion.claims["iss"], assertion.claims["aud"]) == (
        "k1",
        "portal",
        provider.url,
    )
    assert assertion.claims["exp"] - assertion.claims["iat"] <= 120


def test_showing_an_id_gives_a_signed_in_user_no_new_access(provider, customer):
    member = world.user(customer=site(2).customer)
    assert customer.name not in text_of(sign_in(client_of(member), "kari")[0])


def test_access_goes_when_the_number_was_on_the_wrong_customer(provider, customer):
    sign_in(client_of(None), "kari")
    world.change(customer, national_id="")
    assert customer.name not in text_of(sign_in(client_of(None), "kari")[0])


def test_the_demos_provider_exists_only_in_the_demo(settings):
    assert client_of(None).get(reverse("eid_demo")).status_code == 404
    settings.DEMO = True
    customer = site(national_id=world.made_up.national_id(1001)).customer
    page = client_of(None).post(reverse("eid_demo"), {"name": "Kari Eksempel"}, follow=True)
    assert customer.name in text_of(page)


def signed_in(person="kari", member=None):
    client = client_of(member)
    sign_in(client, person)
    return client


def is_in(client):
    return client.get("/details/").status_code == 200


def test_signing_out_goes_on_to_the_provider_without_a_redirect(provider, customer, settings):
    client = signed_in()
    kept = str(dict(client.session))
    page = client.post(reverse("account_logout"))
    url = page["Refresh"].removeprefix("0; url=")
    query = dict(parse_qsl(urlsplit(url).query))
    assert (page.status_code, url.split("?")[0]) == (200, f"{provider.url}/oauth2/end_session")
    assert query["post_logout_redirect_uri"] == f"{settings.SITE_URL}/account/login/"
    assert query["id_token_hint"] not in kept
    assert query["id_token_hint"] in requests.get(url, timeout=10).text
    assert not is_in(client)


def test_signing_out_after_a_password_stays_here(customer):
    page = client_of(world.user(customer=customer)).post(reverse("account_logout"))
    assert page.url == reverse("account_login")


def test_the_provider_ends_the_session_that_it_names_from_a_frame_with_no_cookie(
    provider, customer
):
    named, other = signed_in(), signed_in("kari elsewhere")
    frame, url = Client(enforce_csrf_checks=True), reverse("eid_logout")
    for query in ({}, {"iss": provider.url}, {"iss": "https://example.com", "sid": "first"}):
        assert frame.get(url, query).status_code == 200
    assert is_in(named)
    page = frame.get(url, {"iss": provider.url, "sid": "first"})
    assert (is_in(named), is_in(other)) == (False, True)
    assert "X-Frame-Options" not in page
    assert "frame-ancestors *" in page["Content-Security-Policy"]
    assert "no-store" in page["Cache-Control"]


def test_a_session_that_used_electronic_id_ends_after_thirty_idle_minutes(
    provider, customer, clock
):
    member = world.user(customer=customer)
    idle, busy, shown, plain = signed_in(), signed_in(), signed_in(member=member), client_of(member)
    clock.move_to(at("2026-06-15 12:29"))
    assert is_in(busy)
    clock.move_to(at("2026-06-15 12:31"))
    assert list(map(is_in, (idle, busy, shown, plain))) == [False, True, False, True]


def test_staff_cannot_use_electronic_id(provider, customer):
    assert "staff log-in cannot" in text_of(sign_in(world.staff(), "kari")[0])
    signed_in()
    User.objects.exclude(national_id_hash="").update(is_staff=True)
    client = client_of(None)
    assert "staff log-in cannot" in text_of(sign_in(client, "kari")[0])
    assert not is_in(client)


def test_someone_with_no_password_confirms_a_change_with_electronic_id(provider, customer, clock):
    client = signed_in()
    clock.move_to(at("2026-06-15 12:20"))
    client.get("/")
    clock.move_to(at("2026-06-15 12:40"))
    form = {"email": "ola@example.com", "level": "viewer"}
    page = client.post(reverse("share_access", args=[customer.pk]), form)
    assert page["Refresh"] == "0; url=/account/eid/?next=%2Faccount%2Fsend-again%2F"
    assert not customer.invitations.exists()
