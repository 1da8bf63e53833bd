"""The web server, a worker and the scheduler as one foreground process."""

import os
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Callable

from django.conf import settings

from portal.upkeep import environment
from tariffs import parsing
from tariffs.errors import Refused

SECONDS_TO_STOP = 20
# Workers share out the work through the database, so Celery's messages between them are off.
ALONE = ("--without-gossip", "--without-mingle", "--without-heartbeat")


def port_number(text: str) -> int:
    return parsing.whole_number(text, 1, 65535)


def serve(host: str, port: int, *, announce: Callable[[str], object]) -> None:
    try:
        listener = socket.create_server((host, port), backlog=512)
    except OSError as error:
        raise Refused(f"Port {port} cannot be used: {error.strerror}. Try --port.") from None
    url = environment.text("URL", f"http://127.0.0.1:{port}")
    celery = ["celery", "--quiet", "--app", "portal.celery"]
    commands = {
        "web server": [
            *("gunicorn", "portal.wsgi", f"--bind=fd://{listener.fileno()}", "--log-level=warning"),
            *(f"--workers={settings.WORKERS}", "--threads=4", "--graceful-timeout=5"),
            "--no-control-socket",
        ],
        "worker": [*celery, "worker", f"--concurrency={settings.WORKERS}", *ALONE],
        "scheduler": [*celery, "beat"],
    }
    variables = os.environ | {"KUNDEPORTAL_URL": url, "PYTHONWARNINGS": "ignore"}
    for stop in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(stop, signal.default_int_handler)
    children: dict[str, subprocess.Popen[bytes]] = {}
    try:
        for name, command in commands.items():
            children[name] = subprocess.Popen(
                [sys.executable, "-m", *command],
                env=variables,
                pass_fds=[listener.fileno()] if name == "web server" else [],
                # Ctrl-C comes here alone, and each child is then asked once to stop.
                process_group=0,
            )
        announce(f"Serving on {url} (staff: {url}/admin/). Ctrl-C stops it.")
        sys.stdout.flush()
        while not (ended := [name for name, child in children.items() if child.poll() is not None]):
            time.sleep(0.3)
        raise Refused(f"The {ended[0]} stopped, so the rest was stopped too.")
    except KeyboardInterrupt:
        pass
    finally:
        listener.close()
        _stop(list(children.values()))


def _stop(children: list[subprocess.Popen[bytes]]) -> None:
    for child in children:
        child.terminate()
    deadline = time.monotonic() + SECONDS_TO_STOP
    for child in children:
        try:
            child.wait(max(0, deadline - time.monotonic()))
        except (subprocess.TimeoutExpired, KeyboardInterrupt):
            # Killing a worker loses nothing: its work is one transaction, which the next worker
            # does again.
            os.killpg(child.pid, signal.SIGKILL)
