"""Postings that concern no customer."""

from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _

from billing.records.customers.models import Seller
from billing.records.ledger import operations as ledger
from billing.records.ledger.accounts import Account
from billing.records.ledger.models import Entry
from tariffs.errors import Refused

LEVIES = (Account.VAT, Account.ELECTRICITY_TAX, Account.ENOVA)
RME = (Account.NORGESPRIS, Account.SUPPORT)
SETTLED_OUTSIDE = (*RME, *LEVIES, Account.DUE_FROM_SUPPLIER, Account.DUE_TO_GRID)


def record_settlement(
    seller: Seller, *, account: int, amount: Decimal, on: date, reference: str
) -> Entry:
    """Post money from RME, the state or a sister company. A negative amount was paid to them.

    Raises `Refused` for an account that only invoices and payments may post to.
    """
    if account not in SETTLED_OUTSIDE:
        raise Refused(_("A settlement cannot be posted to this account."))
    entry = Entry(seller_id=seller.pk, kind=Entry.Kind.TRANSFER, date=on, reference=reference)
    ledger.book([ledger.Booking(entry).post(Account.BANK, amount).post(account, -amount)])
    return entry
