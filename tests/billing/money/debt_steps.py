"""Short ways to act on a home's debts.

On NU100 in Oslo, at 2 kWh an hour and a spot of 1.00, January is 377.51 and due on 19 February,
and February is 378.37 and due on 19 March. Interest is 12 % through June.
"""

from decimal import Decimal

from django.db.models import Sum

from billing.invoicing import drafting, operations
from billing.money.dunning import reminders, write_offs
from billing.money.payments import payouts
from billing.records.ledger.accounts import Account
from billing.records.ledger.models import Posting
from tests.support import world
from tests.support.world import at, day

OSLO = {"municipality": "0301", "price_area": "NO1", "language": "en"}


def home(**columns):
    return world.site(**OSLO, **columns)


def last_day(on, **columns):
    home(end_date=on, **columns)


def credit(invoice, on):
    return operations.credit(invoice, reason="Wrong", on=day(on))


def reissue(invoice, on):
    return drafting.credit_and_reissue(invoice, reason="Wrong", on=day(on))


def write_off(invoice, on):
    write_offs.write_off(invoice, reason="Bankrupt", on=day(on))


def pay_out(on, service="grid"):
    batch = payouts.pay_out(world.seller(service), overpayments=True, now=at(f"{on} 12:00"))
    return [str(payout.amount) for payout in batch.payouts.all()] if batch else []


def remind(on):
    """The number, step and amount of each letter."""
    sent = reminders.remind(at(f"{on} 15:00"))
    return [(each.invoice.number, each.step, str(each.amount)) for each in sent]


def posted(account):
    rows = Posting.objects.filter(account=account)
    return str(abs(rows.aggregate(sum=Sum("amount", default=Decimal("0.00")))["sum"]))


def loss():
    return posted(Account.LOSSES)


def interest_and_fees():
    return posted(Account.INTEREST), posted(Account.FEES)
