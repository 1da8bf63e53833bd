"""An act does one operation, and writes it in the record once the product has accepted it."""

from collections.abc import Callable
from typing import NamedTuple


class Act(NamedTuple):
    name: str
    do: Callable
    weight: int
    # One that concerns the whole town gets no life, and waits so many days before it is done again.
    every: int | None
    # It takes several operations, which stand or fall together.
    whole: bool
    # The act that makes room for it.
    after: str | None


ACTS = {}


def act(weight=2, *, every=None, whole=False, after=None):
    def register(function):
        assert function.__name__ not in ACTS
        ACTS[function.__name__] = Act(function.__name__, function, weight, every, whole, after)
        return function

    return register
