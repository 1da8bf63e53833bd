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
    # Few lives fit it once other acts have been there, so the scripted town takes it first.
    early: bool


ACTS = {}


def act(weight=2, *, every=None, whole=False, after=None, early=False):
    def register(function):
        assert function.__name__ not in ACTS
        name = function.__name__
        ACTS[name] = Act(name, function, weight, every, whole, after, early)
        return function

    return register
