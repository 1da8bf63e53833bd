"""The state machine. Each act is a rule, and each example is a town."""

import json
import sys
import tempfile
from collections import Counter
from contextlib import contextmanager

import hypothesis
from hypothesis import Phase, stateful
from hypothesis import strategies as st

from tests.lives.acts import ACTS
from tests.lives.story import Story


@contextmanager
def explained(story):
    """A failure gets the steps that led to it, and a file to replay it from."""
    try:
        yield
    except Exception as error:
        with tempfile.NamedTemporaryFile(
            "w", prefix="lives-", suffix=".json", delete=False
        ) as file:
            json.dump(story.script, file)
        error.add_note(story.account_of(error))
        error.add_note(f"Replay it with: make soak REPLAY={file.name}")
        raise


def _rule(name):
    def take(machine, seed):
        machine.take(name, seed)

    take.__name__ = name
    return stateful.rule(seed=st.integers(0, 2**32))(take)


class Lives(stateful.RuleBasedStateMachine):
    def __init__(self, size, steps, tally):
        super().__init__()
        self.size, self.steps, self.tally, self.story = size, steps, tally, None

    @stateful.initialize(seed=st.integers(0, 2**32))
    def found_a_town(self, seed):
        # Hypothesis always begins with its simplest example, which would be a town with no story.
        if seed:
            self.story = Story(seed, self.size, self.steps)
            with explained(self.story):
                self.story.begin()

    def take(self, name, seed):
        if self.story:
            with explained(self.story):
                self.story.step(name, seed)

    def teardown(self):
        if not self.story:
            return
        try:
            if sys.exception() is None:
                with explained(self.story):
                    self.story.finish()
                self.tally += self.story.town.tally
        finally:
            self.story.close()


for _name in ACTS:
    setattr(Lives, _name, _rule(_name))


def live(seed, size, steps):
    """One town. Returns the count of its lives, and of each act by its outcome."""
    tally = Counter()
    settings = hypothesis.settings(
        max_examples=2,
        stateful_step_count=steps,
        derandomize=False,
        phases=[Phase.generate],
        verbosity=hypothesis.Verbosity.quiet,
    )
    stateful.run_state_machine_as_test(
        hypothesis.seed(seed)(lambda: Lives(size, steps, tally)), settings=settings
    )
    return tally


def replay(script):
    story = Story(script["seed"], script["size"], script["length"])
    try:
        with explained(story):
            story.begin()
            for name, seed in script["steps"]:
                story.step(name, seed)
            story.finish()
    finally:
        story.close()
    return story.town.tally
