"""Electronic ID through OpenID Connect, with PKCE and a nonce."""

import time
from pathlib import Path
from typing import Any

from authlib.common.urls import add_params_to_uri
from authlib.integrations.django_client import OAuth
from authlib.oauth2.rfc7523 import PrivateKeyJWT
from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils import translation
from django.utils.translation import gettext as _

from billing.records import identifiers
from portal.customer.accounts.session import Identity
from portal.customer.eid.sessions import AtProvider
from tariffs.errors import Refused

ANY_LEVEL = "any"
ASSERTION_SECONDS = 60


def _client() -> Any:
    config = settings.OIDC
    secret, methods = config["client_secret"], []
    options = {
        "scope": config["scope"],
        "code_challenge_method": "S256",
        "default_timeout": settings.HTTP_TIMEOUT,
    }
    if config["key_file"]:
        secret = Path(config["key_file"]).read_text()
        options["token_endpoint_auth_method"] = PrivateKeyJWT.name
        claims = {"aud": config["issuer"], "exp": int(time.time()) + ASSERTION_SECONDS}
        headers = {"kid": config["key_id"]} if config["key_id"] else None
        methods = [PrivateKeyJWT(claims=claims, headers=headers)]
    return OAuth().register(
        "eid",
        client_id=config["client_id"],
        client_secret=secret,
        server_metadata_url=f"{config['issuer'].rstrip('/')}/.well-known/openid-configuration",
        client_kwargs=options,
        client_auth_methods=methods,
    )


def redirect_to_provider(request: HttpRequest) -> HttpResponse:
    levels = settings.OIDC["levels"]
    # Always ask anew: a session left open at the provider must not act for the next person.
    options = {"prompt": "login", "ui_locales": translation.get_language()}
    if ANY_LEVEL not in levels:
        options["acr_values"] = levels[0]
    callback = settings.SITE_URL + reverse("eid_callback")
    response: HttpResponse = _client().authorize_redirect(request, callback, **options)
    return response


def identity_from_provider(request: HttpRequest) -> tuple[Identity, AtProvider]:
    config, client = settings.OIDC, _client()
    # ID-porten asks for the client's ID also where an assertion or a secret names the client.
    token = client.authorize_access_token(request, client_id=config["client_id"])
    claims = token["userinfo"]
    level = str(claims.get("acr", ""))
    if ANY_LEVEL not in config["levels"] and level not in config["levels"]:
        raise Refused(_("That kind of electronic ID is not secure enough here. Try another."))
    if config["identity_claim"] not in claims:
        details = client.userinfo(token=token)
        claims = dict(details) | claims if details.get("sub") == claims["sub"] else claims
    try:
        number = identifiers.national_id(str(claims.get(config["identity_claim"], "")))
    except ValueError:
        raise Refused(
            _("The electronic ID did not give us your national identity number.")
        ) from None
    identity = Identity(number, str(claims.get("name", "")), f"{config['name']} {level}".strip())
    sign_out_url = _sign_out_url(client, token["id_token"])
    return identity, AtProvider(claims["iss"], str(claims.get("sid", "")), sign_out_url)


def _sign_out_url(client: Any, id_token: str) -> str:
    """It is made at sign-in, so that signing out here never waits for the provider."""
    endpoint = client.load_server_metadata().get("end_session_endpoint")
    back = settings.SITE_URL + reverse("account_login")
    query = {"id_token_hint": id_token, "post_logout_redirect_uri": back}
    return str(add_params_to_uri(endpoint, query)) if endpoint else ""
