"""One seeded town. `make soak` runs many."""

import ast
import sys
from pathlib import Path

import pytest

from tests.lives import calculator, machine

SIZE, STEPS = 28, 60


@pytest.mark.slow
def test_a_town_of_lives_nets_to_what_its_final_facts_give(installed):
    tally = machine.live(1, SIZE, STEPS)
    assert tally["lives", ""] >= SIZE
    assert sum(count for (_act, outcome), count in tally.items() if outcome == "accepted") > STEPS


def test_the_calculator_imports_nothing_of_the_product():
    imported = set()
    for path in Path(calculator.__file__).parent.glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                imported.add(getattr(node, "module", None) or node.names[0].name)
    outside = {name for name in imported if not name.startswith(calculator.__name__)}
    assert outside <= sys.stdlib_module_names
