"""An operation is either taken by the machine's acts, or exempt for a stated reason."""

import pytest

from tests.lives import machine, operations
from tests.lives.acts import ACTS
from tests.lives.story import Story

SEED, SIZE = 1, 28


@pytest.mark.slow
def test_a_town_that_takes_every_road_of_every_act_calls_every_operation(installed):
    story = Story(SEED, SIZE, 0, thorough=True)
    story.pass_time = operations.unrecorded(story.pass_time)
    story.check = operations.unrecorded(story.check)
    try:
        with operations.recording_calls() as called, machine.explained(story):
            story.begin()
            story.take_every_road()
            story.finish()
    finally:
        story.close()
    assert [name for name in ACTS if not story.town.tally[name, "accepted"]] == []
    exempt = operations.exempt_names()
    left_out = [name for name, key in operations.discovered().items() if key not in called]
    assert sorted(set(left_out) - set(exempt)) == [], "Add an act: see docs/testing.md."


def test_each_exemption_names_an_operation_once():
    exempt = operations.exempt_names()
    assert sorted(exempt) == sorted(set(exempt) & set(operations.discovered()))
