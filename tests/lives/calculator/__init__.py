"""What the final facts give in one clean run. Nothing in this package imports the product."""

from collections import defaultdict

from tests.lives.calculator import fibre, grid, power, services


def owed(facts):
    """By customer number and seller, the rounded lines."""
    lines = defaultdict(list)
    for seller, charged in (
        ("grid", grid.charges(facts)),
        ("grid", services.charges(facts)),
        ("supply", power.charges(facts)),
        ("fibre", fibre.charges(facts)),
    ):
        for customer, line in charged:
            lines[customer, seller].append(line)
    for charge in facts.one_offs:
        lines[charge.customer, charge.seller].append(charge.line)
    return lines
