"""Two things at once, each on a database connection of its own."""

import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

from django.db import connection


def at_once(*actions):
    """Each one's result, or the exception that it raised."""

    def attempt(action):
        try:
            return action()
        except Exception as error:
            return error
        finally:
            connection.close()

    with ThreadPoolExecutor(len(actions)) as pool:
        return list(pool.map(attempt, actions))


def meet_after(monkeypatch, owner, name):
    """Make both threads finish this read before either goes on, unless a lock keeps one out."""
    barrier, read = threading.Barrier(2), getattr(owner, name)

    def meeting(*args, **kwargs):
        result = read(*args, **kwargs)
        with suppress(threading.BrokenBarrierError):
            barrier.wait(1.5)
        return result

    monkeypatch.setattr(owner, name, meeting)
