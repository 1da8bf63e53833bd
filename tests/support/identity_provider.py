"""An OpenID Connect provider on loopback."""

import threading
from types import SimpleNamespace

import flask
import oidc_provider_mock
import pytest
from werkzeug.serving import make_server

from tests.support.world import NATIONAL_ID


@pytest.fixture
def provider(settings, monkeypatch):
    monkeypatch.setenv("AUTHLIB_INSECURE_TRANSPORT", "1")
    monkeypatch.setenv("no_proxy", "127.0.0.1,localhost")
    kari = {"pid": NATIONAL_ID, "acr": "idporten-loa-high", "name": "Kari Eksempel"}
    people = {
        "kari": kari | {"sid": "first"},
        "kari elsewhere": kari | {"sid": "second"},
        "weak": {"pid": NATIONAL_ID, "acr": "selfregistered-email"},
        "stranger": {"pid": "30108299939", "acr": "idporten-loa-high"},
        "other claim": {"nin": NATIONAL_ID},
    }
    users = [oidc_provider_mock.User(sub=sub, claims=claims) for sub, claims in people.items()]
    app = oidc_provider_mock.app(user_claims=users, require_nonce=True)
    token_requests = []

    @app.before_request
    def note_token_request():
        request = flask.request
        if request.path == "/oauth2/token":
            token_requests.append(request.form.to_dict())
            # The mock knows only secrets. The test checks the assertion itself.
            if "client_assertion" in request.form:
                request.environ["HTTP_AUTHORIZATION"] = "Basic cG9ydGFsOng="

    listener = make_server("127.0.0.1", 0, app, threaded=True)
    threading.Thread(target=listener.serve_forever, args=[0.02], daemon=True).start()
    url = f"http://127.0.0.1:{listener.server_port}"
    settings.OIDC = settings.OIDC | {
        "issuer": url,
        "client_id": "portal",
        "client_secret": "x",
        "name": "Test-ID",
    }
    yield SimpleNamespace(url=url, token_requests=token_requests)
    listener.shutdown()
