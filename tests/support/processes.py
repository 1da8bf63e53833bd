"""Real processes that share the test's database: commands, workers and a private Redis."""

import os
import shutil
import signal
import socket
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from urllib.parse import quote

import pytest
import redis
from django.db import connection

ROOT = Path(__file__).resolve().parents[2]
MANAGE = [sys.executable, str(ROOT / "manage.py")]


def wait_until(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.05)
    return result


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def run(*arguments, env):
    return subprocess.run(
        [*MANAGE, *map(str, arguments)], env=env, capture_output=True, text=True, timeout=240
    )


def own_installation(folder):
    """The environment of an installation with an embedded database of its own."""
    env = {
        k: v for k, v in os.environ.items() if k not in ("DATABASE_URL", "DJANGO_SETTINGS_MODULE")
    }
    return env | {"KUNDEPORTAL_DATA_DIR": str(folder)}


@pytest.fixture
def spawn():
    """Starts processes, and ends them with their children after the test."""
    started = []

    def start(command, **options):
        started.append(subprocess.Popen(command, cwd=ROOT, start_new_session=True, **options))
        return started[-1]

    yield start
    for process in reversed(started):
        kill(process)


def kill(process):
    with suppress(ProcessLookupError):
        os.killpg(process.pid, signal.SIGKILL)
    process.wait()


@pytest.fixture
def redis_url(spawn):
    assert shutil.which("redis-server"), "Redis is not installed. `make test` installs it."
    port = free_port()
    command = ["redis-server", "--bind", "127.0.0.1", "--port", str(port), "--save", ""]
    spawn(command, stdout=subprocess.DEVNULL)

    def answers():
        with suppress(redis.ConnectionError):
            return redis.Redis("127.0.0.1", port).ping()
        return False

    wait_until(answers)
    return f"redis://127.0.0.1:{port}/0"


@pytest.fixture
def shared_env(committed, settings):
    """The environment in which another process uses the test's database and documents."""
    db = connection.settings_dict
    login = f"{quote(db['USER'], safe='')}:{quote(db['PASSWORD'] or '', safe='')}"
    address = f"{quote(db['HOST'], safe='')}:{db['PORT'] or 5432}"
    return os.environ | {
        "DJANGO_SETTINGS_MODULE": "portal.settings",
        "DATABASE_URL": f"postgresql://{login}@{address}/{db['NAME']}",
        "KUNDEPORTAL_DOCUMENT_DIR": settings.MEDIA_ROOT,
    }


def start_worker(spawn, env):
    celery = [sys.executable, "-m", "celery", "--quiet", "--app", "portal.celery"]
    return spawn([*celery, "worker", "--concurrency=2", "--without-mingle"], env=env)


def send(task, broker_url):
    from celery import Celery

    with Celery(broker=broker_url, set_as_current=False) as app:
        app.send_task(task, queue="billing", ignore_result=True)
