"""Temporary supply and connections."""

from fractions import Fraction

from tests.lives.calculator.days import STOP, days
from tests.lives.calculator.lines import Line, rounded


def charges(facts):
    for supply in facts.temporaries:
        yield from ((supply.customer, line) for line in _temporary(facts, supply))
    for connection in facts.connections:
        yield from ((connection.customer, line) for line in _connection(facts, connection))


def _temporary(facts, supply):
    if supply.with_fee:
        name = "temporary_out_of_hours" if supply.out_of_hours else "temporary_supply"
        yield Line(name, Fraction(facts.price("fees", supply.start)[name]), supply.vat)
    size = "small_cabinet" if supply.amperes <= 80 else "large_cabinet"
    for week in days(supply.start, min(supply.stop, STOP))[::7] if supply.cabinet else ():
        yield Line("cabinet", Fraction(facts.price("fees", week)[size]), supply.vat)


def _connection(facts, connection):
    if connection.state == "finished":
        yield Line("connection", connection.actual + connection.shared + _share(connection))
        for joiner in facts.connections:
            if joiner.joins is connection and joiner.state == "finished":
                yield Line("connection_refund", -_share(joiner))
    elif connection.prepaid and connection.state in ("accepted", "started"):
        estimate = connection.estimate + connection.shared + _share(connection)
        yield Line("connection_prepaid", estimate)


def _share(joiner):
    first = joiner.joins
    return rounded(Fraction(first.shared * joiner.kw, first.kw + joiner.kw)) if first else 0
