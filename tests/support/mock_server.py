"""A stand-in for an outside service, on loopback."""

import json
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace
from urllib.parse import parse_qsl, urlsplit

import pytest

SLOW = "slow"


@pytest.fixture
def server(settings, monkeypatch):
    """Answers with `faults` first, one a request, and then with `handle(request)`."""
    settings.HTTP_TIMEOUT = 0.5
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    mock = SimpleNamespace(requests=[], faults=[], handle=lambda request: (404, b""))

    class Handler(BaseHTTPRequestHandler):
        def answer(self):
            url = urlsplit(self.path)
            body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
            request = SimpleNamespace(
                method=self.command,
                path=url.path,
                query=dict(parse_qsl(url.query)),
                headers=self.headers,
                body=body,
            )
            mock.requests.append(request)
            reply = mock.faults.pop(0) if mock.faults else mock.handle(request)
            if reply == SLOW:
                time.sleep(0.8)
                return
            status, content = reply
            content = content if isinstance(content, bytes) else json.dumps(content).encode()
            self.send_response(status)
            self.send_header("Content-Length", str(len(content)))
            self.end_headers()
            self.wfile.write(content)

        do_GET = do_POST = do_PATCH = answer

        def log_message(self, *arguments):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as listener:
        threading.Thread(target=listener.serve_forever, args=[0.02], daemon=True).start()
        mock.url = f"http://127.0.0.1:{listener.server_port}"
        yield mock
        listener.shutdown()
