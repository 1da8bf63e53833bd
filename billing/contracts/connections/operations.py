"""A connection's way from the application to the final invoice (grid terms, anleggsbidrag)."""

from datetime import date, datetime
from decimal import Decimal
from typing import NoReturn

from django.db import transaction
from django.utils import translation
from django.utils.translation import gettext as _

from billing.contracts.connections import letters
from billing.contracts.connections.basis import Basis, basis_of, share_of
from billing.contracts.connections.charges import KIND, ConnectionBiller
from billing.contracts.connections.models import Connection, ConnectionOffer
from billing.invoicing import charges
from billing.invoicing.drafting import bill_now
from billing.records.cases import operations as cases
from billing.records.cases.models import Case
from billing.records.customers.models import User
from billing.records.customers.queries import require_signatory
from tariffs import formats
from tariffs.core.locks import lock_billing
from tariffs.errors import Refused
from tariffs.periods import Month, oslo_date


def _locked(connection: Connection) -> tuple[Connection, Case]:
    # Billing takes this lock first, so it must come before the others here too.
    lock_billing()
    case = cases.lock_active(connection.case)
    return Connection.objects.get(pk=connection.pk), case


def _basis(connection: Connection, on: date, *, actual: bool) -> Basis:
    with translation.override(connection.case.customer.language):
        return basis_of(connection, on=on, actual=actual)


def _charge(connection: Connection, code: str, amount: Decimal, on: date, text: str = "") -> None:
    if amount:
        name = text or ConnectionBiller.line_names[code]
        charges.add_charge(KIND, connection, code=code, text=name, amount=amount, on=on)


@transaction.atomic
def send_offer(
    connection: Connection, *, valid_through: date, prepaid: bool, now: datetime
) -> ConnectionOffer:
    """Offer the estimated cost in a letter, in place of any earlier offer.

    Raises `Refused` once an offer is accepted, for a day that has passed, or with no costs.
    """
    (connection, case), today = _locked(connection), oslo_date(now)
    if connection.offers.exclude(accepted_at=None).exists():
        raise Refused(_("That can no longer be done."))
    if valid_through < today:
        raise Refused(_("This day has passed."))
    if not (connection.costs.exists() or connection.joins):
        raise Refused(_("Enter the costs first, and save."))
    basis = _basis(connection, today, actual=False)
    connection.offers.update(withdrawn=True)
    letter = cases.answer(
        case,
        lambda: letters.offer(connection, basis, through=valid_through, prepaid=prepaid),
        status=Case.Status.WITH_CUSTOMER,
        now=now,
    )
    return connection.offers.create(
        amount=basis.total, valid_through=valid_through, prepaid=prepaid, letter=letter
    )


@transaction.atomic
def accept(offer: ConnectionOffer, *, user: User, now: datetime) -> None:
    """Accept an offer, and invoice any prepayment at once.

    Raises `Refused` if the offer no longer stands, or the user cannot sign for the company.
    """
    (connection, case), today = _locked(offer.connection), oslo_date(now)
    offer = connection.offers.get(pk=offer.pk)
    if offer.accepted_at:
        return
    if case.customer.org_number:
        require_signatory(user, case.customer)
    cases.require_standing_offer(offer, today)
    offer.accepted_at, offer.accepted_by = now, user
    offer.save()
    cases.answer(case, lambda: letters.accepted(offer), status=Case.Status.WITH_STAFF, now=now)
    if offer.prepaid:
        bill_now(KIND, connection.pk, month=Month.of(today), on=today)


@transaction.atomic
def start(connection: Connection, *, guarantee: str, on: date) -> None:
    """Note that the work has begun. Raises `Refused` until it is prepaid or guaranteed."""
    connection, _case = _locked(connection)
    offer = connection.offer
    if offer is None or not offer.accepted_at or connection.started_date:
        raise Refused(_("The work starts once, after the customer has accepted an offer."))
    if offer.prepaid and not charges.is_paid(KIND, connection.pk, on):
        raise Refused(_("The payment in advance has not been received."))
    if offer.amount and not (offer.prepaid or guarantee):
        raise Refused(_("The security has not been received."))
    offer.guarantee, connection.started_date = guarantee, on
    offer.save()
    connection.save()


@transaction.atomic
def finish(connection: Connection, *, on: date, now: datetime) -> None:
    """Invoice the actual cost, and refund those who came earlier to the same works.

    Raises `Refused` if the work has not begun by that day, or an actual cost is missing.
    """
    (connection, case), today = _locked(connection), oslo_date(now)
    if connection.started_date is None:
        raise Refused(_("That can no longer be done."))
    if on < connection.started_date:
        cause = _("The work began on %(day)s.")
        raise Refused(cause % {"day": formats.day(connection.started_date)})
    basis = _basis(connection, on, actual=True)
    for text, amount in basis.rows:
        _charge(connection, "connection", amount, on, text)
    connection.finished_date, connection.joined_share = on, basis.joined_share
    connection.shared_cost, connection.own_share = basis.shared_cost, basis.own_share
    connection.save()
    bill_now(KIND, connection.pk, month=Month.of(today), on=today)
    cases.answer(
        case, lambda: letters.finished(connection, basis, on), status=Case.Status.DONE, now=now
    )
    first = connection.joins or connection
    for member, share in basis.new_shares.items():
        _charge(member, "connection_refund", share - share_of(member, first), on)
        column = "own_share" if member == first else "joined_share"
        Connection.objects.filter(pk=member.pk).update(**{column: share})
        bill_now(KIND, member.pk, month=Month.of(today), on=today)


def drop(connection: Connection, *, on: date) -> None:
    """Call the work off for staff, and refund any prepayment. Raises `Refused` once begun."""
    if connection.started_date:
        _refuse_as_too_late()
    prepaid = _is_prepaid(connection)
    connection.offers.update(withdrawn=True)
    if prepaid:
        bill_now(KIND, connection.pk, month=Month.of(on), on=on)


def withdraw(connection: Connection, *, on: date) -> None:
    """Call the work off for the customer. Raises `Refused` once it is begun or invoiced."""
    if _is_prepaid(connection):
        _refuse_as_too_late()
    drop(connection, on=on)


def _is_prepaid(connection: Connection) -> bool:
    return connection.offers.filter(prepaid=True, accepted_at__isnull=False).exists()


def _refuse_as_too_late() -> NoReturn:
    raise Refused(_("The work is begun or invoiced. Write a message about it instead."))
