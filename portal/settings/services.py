"""Outside services. Each is off until its address is given."""

from typing import Any

from django.core.exceptions import ImproperlyConfigured

from portal.upkeep import environment as env

HTTP_TIMEOUT = env.number("HTTP_TIMEOUT", 20, lowest=1)

OIDC: dict[str, Any] = {
    "issuer": env.text("OIDC_ISSUER"),
    "name": env.text("OIDC_NAME", "eID"),
    "client_id": env.text("OIDC_CLIENT_ID"),
    "client_secret": env.text("OIDC_CLIENT_SECRET"),
    "key_file": env.text("OIDC_PRIVATE_KEY_FILE"),
    "key_id": env.text("OIDC_KEY_ID"),
    "scope": env.text("OIDC_SCOPE", "openid profile"),
    "identity_claim": env.text("OIDC_IDENTITY_CLAIM", "pid"),
    # Split on spaces alone, since BankID's levels hold punctuation.
    "levels": env.text("OIDC_LEVELS", "idporten-loa-substantial idporten-loa-high").split(),
}
if OIDC["issuer"] and not (OIDC["client_id"] and (OIDC["client_secret"] or OIDC["key_file"])):
    raise ImproperlyConfigured(
        "KUNDEPORTAL_OIDC_ISSUER needs a client ID, and a client secret or a private key file."
    )

ELHUB = {
    "url": env.text("ELHUB_URL").rstrip("/"),
    "token": env.text("ELHUB_TOKEN"),
    "token_file": env.text("ELHUB_TOKEN_FILE"),
    "sender": env.text("ELHUB_SENDER"),
    "on_behalf_of": env.text("ELHUB_ON_BEHALF_OF"),
}

SMS = {
    "url": env.text("SMS_URL"),
    "token": env.text("SMS_TOKEN"),
    "sender": env.text("SMS_SENDER", "Nett"),
}

PRICES = {
    "source": env.choice("PRICE_SOURCE", "", "entsoe", "hvakosterstrommen"),
    "url": env.text("PRICE_URL").rstrip("/"),
    "token": env.text("ENTSOE_TOKEN"),
}
if PRICES["source"] == "entsoe" and not PRICES["token"]:
    raise ImproperlyConfigured("Prices from ENTSO-E need KUNDEPORTAL_ENTSOE_TOKEN.")
INBOX = env.text("INBOX")
