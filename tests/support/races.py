"""Two things at once, each on a database connection of its own."""

import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

from django.db import connection

from tests.support.processes import wait_until


def at_once(*actions):
    """Each one's result, or the exception that it raised."""
    with ThreadPoolExecutor(len(actions)) as pool:
        return list(pool.map(_attempt, actions))


def interrupted(monkeypatch, action, *, after, by):
    """As `at_once`, but `by` begins when `action` has called `after`, a module and a name.

    `action` goes on once `by` has finished, or is waiting for one of its locks.
    """
    read, started = getattr(*after), []

    def interrupting(*args, **kwargs):
        result = read(*args, **kwargs)
        monkeypatch.setattr(*after, read)
        started.append(pool.submit(_attempt, by))
        wait_until(lambda: started[0].done() or _keeps_someone_waiting())
        return result

    monkeypatch.setattr(*after, interrupting)
    with ThreadPoolExecutor(2) as pool:
        return [pool.submit(_attempt, action).result(), started[0].result()]


def _keeps_someone_waiting():
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT 1 FROM pg_locks "
            "WHERE NOT granted AND pg_backend_pid() = ANY(pg_blocking_pids(pid))"
        )
        return bool(cursor.fetchone())


def _attempt(action):
    try:
        return action()
    except Exception as error:
        return error
    finally:
        connection.close()


def meet_after(monkeypatch, owner, name):
    """Make both threads finish this read before either goes on, unless a lock keeps one out."""
    barrier, read = threading.Barrier(2), getattr(owner, name)

    def meeting(*args, **kwargs):
        result = read(*args, **kwargs)
        with suppress(threading.BrokenBarrierError):
            barrier.wait(1.5)
        return result

    monkeypatch.setattr(owner, name, meeting)
