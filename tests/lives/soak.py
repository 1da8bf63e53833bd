"""Thousands of lives, by `make soak`. It is not collected with the other tests."""

import gc
import json
import os
import time
from collections import Counter
from itertools import count
from pathlib import Path

import pytest
from django.db import connection

from tests.lives import machine

WORKERS, TOWN = 2, 100
LIVES = int(os.environ.get("LIVES") or 5000)
STEPS = int(os.environ.get("STEPS") or 170)
SEED = int(os.environ.get("SEED") or 1)
REPLAY = os.environ.get("REPLAY")


@pytest.mark.skipif(bool(REPLAY), reason="One town is replayed")
@pytest.mark.parametrize("worker", range(WORKERS))
def test_soak(worker, committed, record_property):
    tally, failures, began = Counter(), [], time.process_time()
    # What is loaded by now stays, so the collector need not look at it again.
    gc.freeze()
    for seed in count(SEED + worker, WORKERS):
        # Those who move in are lives too, so a town has more than it began with.
        if tally["lives", ""] + TOWN * len(failures) >= LIVES / WORKERS:
            break
        try:
            tally += machine.live(seed, min(TOWN, max(LIVES, 28)), STEPS)
        except Exception as error:
            failures.append(error)
        with connection.cursor() as cursor:
            # Each town is rolled back, and its dead rows would slow the next.
            cursor.execute("VACUUM")
    record_property("tally", [[*key, times] for key, times in tally.items()])
    record_property("seconds", time.process_time() - began)
    if failures:
        raise ExceptionGroup(f"{len(failures)} towns failed", failures)


@pytest.mark.skipif(not REPLAY, reason="Nothing is replayed")
def test_replay(installed):
    machine.replay(json.loads(Path(REPLAY).read_text()))
