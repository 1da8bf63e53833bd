"""The rows that a connection charge is the sum of, as estimated or as it turned out."""

from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _

from billing.contracts.connections.models import Connection, Cost
from tariffs import formats
from tariffs.errors import Refused
from tariffs.grid import connections as formulas
from tariffs.money import ZERO


@dataclass
class Basis:
    """The rows of a connection charge, and who bears what of the shared works."""

    rows: list[tuple[str, Decimal]] = field(default_factory=list)
    shared_cost: Decimal = ZERO
    own_share: Decimal = ZERO
    joined_share: Decimal | None = None
    # What those who came earlier bear once this one has joined.
    new_shares: dict[Connection, Decimal] = field(default_factory=dict)

    @property
    def total(self) -> Decimal:
        return sum((amount for _text, amount in self.rows), ZERO)

    def add(self, text: str, amount: Decimal) -> None:
        if amount:
            self.rows.append((text, amount))


def basis_of(connection: Connection, *, on: date, actual: bool) -> Basis:
    """Work out the charge by the estimated or the actual costs (grid terms, anleggsbidrag).

    Raises `Refused` if a cost or a figure for a reinforcement is not entered.
    """
    basis = Basis()
    for cost in connection.costs.all():
        amount = cost.actual if actual else cost.estimated
        if amount is None:
            raise Refused(_("The actual cost of “%(cost)s” is not entered.") % {"cost": cost.text})
        basis.add(str(cost), amount)
        if (connection.work, cost.kind) == (Connection.Work.CABLE, Cost.Kind.CABLE):
            basis.add(_("We pay for the cable"), -amount)
        elif cost.shared:
            basis.shared_cost += amount
    if connection.work == Connection.Work.REINFORCEMENT:
        _deduct_renewal(connection, basis)
    basis.own_share = basis.shared_cost
    if connection.sharing == Connection.Sharing.ADVANCED:
        basis.own_share = _advanced(connection, basis.shared_cost, connection.kw, ZERO)
        text = _("Our part of the shared works: you order %(kw)s of %(all)s kW")
        facts = {"kw": connection.kw, "all": connection.capacity_kw}
        basis.add(text % facts, basis.own_share - basis.shared_cost)
    if connection.joins and connection.joins.is_shared_on(on):
        _join(connection, connection.joins, basis)
    return basis


def share_of(member: Connection, first: Connection) -> Decimal:
    """Give what a connection bears now of the works that `first` built."""
    return first.own_share if member == first else member.joined_share or ZERO


def _deduct_renewal(connection: Connection, basis: Basis) -> None:
    price, years = connection.replacement_price, connection.years_left
    percent = connection.interest_percent
    if price is None or years is None or percent is None:
        raise Refused(_("Enter the old works' replacement price, years left and discount rate."))
    avoided = formulas.renewal_avoided(price, years, percent)
    basis.add(_("Replacement price of the old works"), -price)
    text = _("Renewing them %(years)s years early, at %(percent)s %%")
    basis.add(text % {"years": years, "percent": formats.number(percent, 0, 2)}, price - avoided)
    basis.add(_("The charge is never below zero"), max(ZERO, -basis.total))
    basis.shared_cost = max(ZERO, basis.shared_cost - avoided)


def _join(connection: Connection, first: Connection, basis: Basis) -> None:
    members = [first, *first.joiners.exclude(joined_share=None).order_by("pk")]
    ordered = [member.kw for member in (*members, connection)]
    if first.sharing == Connection.Sharing.ADVANCED:
        paid = sum((share_of(member, first) for member in members), ZERO)
        share = _advanced(first, first.shared_cost, connection.kw, paid)
        whole = first.capacity_kw
    else:
        *earlier, share = formulas.recalculated_shares(first.shared_cost, ordered)
        basis.new_shares, whole = dict(zip(members, earlier, strict=True)), sum(ordered)
    basis.joined_share = share
    text = _("Your part of earlier works that cost %(cost)s: %(kw)s of %(all)s kW")
    facts = {"cost": formats.kroner(first.shared_cost), "kw": connection.kw, "all": whole}
    basis.add(text % facts, share)


def _advanced(first: Connection, cost: Decimal, kw: int, paid: Decimal) -> Decimal:
    capacity = first.capacity_kw or first.kw
    return formulas.advanced_share(cost, kw, capacity_kw=capacity, paid_already=paid)
