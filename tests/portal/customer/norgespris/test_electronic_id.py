from urllib.parse import parse_qsl, urlencode, urlsplit

import pytest
import requests
from authlib.oauth2.rfc7636 import create_s256_code_challenge
from django.urls import reverse
from joserfc import jwt
from joserfc.jwk import RSAKey

from billing.records.customers.models import User
from tests.support import world
from tests.support.world import NATIONAL_ID, client_of, site, text_of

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
    assert customer.name in text_of(sign_in(client_of(None), "vipps")[0])


def test_a_private_key_can_stand_in_for_the_secret(provider, customer, settings, tmp_path):
    key = RSAKey.generate_key(2048)
    (tmp_path / "key.pem").write_bytes(key.as_pem(private=True))
    settings.OIDC = settings.OIDC | {
        "client_secret": "",
        "key_file": tmp_path / "key.pem",
        "key_id": "k1",
    }
    assert customer.name in text_of(sign_in(client_of(None), "kari")[0])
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
