"""What a customer gets in writing about a connection."""

from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _

from billing.contracts.connections.basis import Basis
from billing.contracts.connections.charges import ConnectionBiller
from billing.contracts.connections.models import Connection, ConnectionOffer
from billing.records.letters.content import Content
from tariffs.formats import day, kroner
from tariffs.money import rounded


def offer(connection: Connection, basis: Basis, *, through: date, prepaid: bool) -> Content:
    """Show the charge and its basis beforehand, as the grid terms require."""
    content = Content(_("Offer: %(site)s") % {"site": connection.address})
    content.facts(
        (_("Work"), connection.get_work_display()),
        (_("Ordered kW"), connection.kw),
        (_("Valid through"), day(through)),
    )
    return _with_basis(content, connection, basis, through).say(
        _("The charge is our cost, whatever you will use. The final invoice is at actual cost."),
        _("We start when the estimate is paid.")
        if prepaid
        else _("We start when we have a guarantee for the estimate. You pay afterwards."),
        _("Customers who join the shared works within ten years bear their part of them.")
        if basis.shared_cost
        else "",
    )


def accepted(made: ConnectionOffer) -> Content:
    content = Content(_("Accepted: %(site)s") % {"site": made.connection.address})
    return content.facts((_("Accepted by"), made.accepted_by), (_("Sum without VAT"), made))


def finished(connection: Connection, basis: Basis, on: date) -> Content:
    content = Content(_("The work is done: %(site)s") % {"site": connection.address})
    return _with_basis(content, connection, basis, on).say(
        _("What you have paid in advance is taken off the final invoice.")
    )


def _with_basis(content: Content, connection: Connection, basis: Basis, on: date) -> Content:
    vat: Decimal = rounded(basis.total * ConnectionBiller().vat_rate(connection, on) / 100)
    rows = [*basis.rows, (_("Sum without VAT"), basis.total), (_("VAT"), vat)]
    return content.amounts(
        [(text, kroner(amount)) for text, amount in rows], (_("Total"), kroner(basis.total + vat))
    )
