"""The soak's count, added up over its workers."""

from collections import Counter

import pytest

# A shorter soak may miss a rare act by chance.
EVERY_ACT_FROM_LIVES = 3000

_tally, _seconds = Counter(), []


def pytest_runtest_logreport(report):
    given = dict(report.user_properties) if report.when == "call" else {}
    _tally.update({(name, outcome): count for name, outcome, count in given.get("tally", ())})
    _seconds.append(given.get("seconds", 0))


def _acts():
    from tests.lives.acts import ACTS

    return sorted(ACTS)


def _never_accepted():
    return [name for name in _acts() if not _tally[name, "accepted"]]


def pytest_sessionfinish(session):
    is_worker = hasattr(session.config, "workerinput")
    if not is_worker and _tally["lives", ""] >= EVERY_ACT_FROM_LIVES and _never_accepted():
        session.exitstatus = pytest.ExitCode.TESTS_FAILED


def pytest_terminal_summary(terminalreporter):
    lives, write = _tally["lives", ""], terminalreporter.write_line
    if not lives:
        return
    write(f"{'':36}accepted  refused")
    for name in _acts():
        write(f"{name:36}{_tally[name, 'accepted']:8} {_tally[name, 'refused']:8}")
    accepted = sum(_tally[name, "accepted"] for name in _acts())
    write(f"{lives} lives came out right, with {accepted} accepted acts.")
    write(f"The soak took {sum(_seconds) / lives:.2f} s of CPU for each, besides PostgreSQL's.")
    if missed := _never_accepted():
        write(f"Never accepted: {', '.join(missed)}", red=True)
