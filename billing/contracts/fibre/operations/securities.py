"""Security that a fibre customer has put up (fibre terms § 2)."""

from datetime import date
from decimal import Decimal

from django.db import transaction
from django.utils.translation import gettext as _

from billing.contracts.fibre.models import Security
from billing.records.customers.queries import seller_of
from billing.records.customers.roles import Service
from billing.records.ledger import operations as ledger
from billing.records.ledger.accounts import Account
from billing.records.ledger.models import Entry
from tariffs import formats
from tariffs.errors import Refused
from tariffs.money import ZERO


def receive_security(security: Security, *, reference: str) -> None:
    """Record that the security has come, so that the lease can be delivered."""
    security.state, security.reference = Security.State.HELD, reference
    security.save()


def release_security(security: Security) -> None:
    """Record that the security has been given back."""
    security.state = Security.State.RELEASED
    security.save()


@transaction.atomic
def draw(security: Security, *, amount: Decimal, bankruptcy_date: date, on: date) -> None:
    """Book part of the security as a payment.

    Raises `Refused` unless bankruptcy has been opened, or for more than is held or owed.
    """
    security = Security.objects.select_for_update().get(pk=security.pk)
    seller = seller_of(Service.FIBRE)
    items = ledger.lock_open_items(seller.pk, [security.customer_id])[security.customer_id]
    most = min(security.amount - security.drawn, sum((max(i.remaining, ZERO) for i in items), ZERO))
    if security.state not in (Security.State.HELD, Security.State.DRAWN) or bankruptcy_date > on:
        raise Refused(_("Only security that is held can be drawn on, and only after bankruptcy."))
    if not 0 < amount <= most:
        raise Refused(_("At most %(amount)s can be drawn.") % {"amount": formats.kroner(most)})
    entry = Entry(seller=seller, customer=security.customer, kind=Entry.Kind.PAYMENT, date=on)
    entry.reference = security.reference[:60]
    ledger.settle(entry, Account.BANK, amount)
    security.state, security.bankruptcy_date = Security.State.DRAWN, bankruptcy_date
    security.drawn += amount
    security.save()
