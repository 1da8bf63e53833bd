"""Thousands of lives, by `make soak`. It is not collected with the other tests."""

import gc
import json
import os
import time
from collections import Counter
from math import ceil
from pathlib import Path

import pytest
from django.db import connection

from tests.lives import machine

WORKERS, TOWN = 2, 100
LIVES = int(os.environ.get("LIVES") or 5000)
STEPS = int(os.environ.get("STEPS") or 190)
SEED = int(os.environ.get("SEED") or 1)
REPLAY = os.environ.get("REPLAY")


@pytest.mark.skipif(bool(REPLAY), reason="One town is replayed")
@pytest.mark.parametrize("worker", range(WORKERS))
def test_soak(worker, committed, record_property):
    tally, failures, began = Counter(), [], time.process_time()
    # What is loaded by now stays, so the collector need not look at it again.
    gc.freeze()
    for seed in range(SEED, SEED + ceil(LIVES / TOWN))[worker::WORKERS]:
        try:
            tally += machine.live(seed, min(TOWN, max(LIVES, 28)), STEPS)
        except Exception as error:
            failures.append(error)
        with connection.cursor() as cursor:
            # Each town is rolled back, and its dead rows would slow the next.
            cursor.execute("VACUUM")
    record_property("tally", [[*key, count] for key, count in tally.items()])
    record_property("seconds", time.process_time() - began)
    if failures:
        raise ExceptionGroup(f"{len(failures)} towns failed", failures)


@pytest.mark.skipif(not REPLAY, reason="Nothing is replayed")
def test_replay(installed):
    machine.replay(json.loads(Path(REPLAY).read_text()))
