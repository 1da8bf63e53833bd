"""Giving up what is open on an invoice."""

from datetime import date

from django.db import transaction
from django.utils.translation import gettext as _

from billing.invoicing.models import Invoice
from billing.money.dunning.demands import Demand
from billing.money.payments import losses
from billing.records.ledger import debts
from billing.records.ledger import operations as ledger
from tariffs.core.locks import lock_billing
from tariffs.errors import Refused


@transaction.atomic
def write_off(invoice: Invoice, *, reason: str, on: date) -> None:
    """Write off all that is open on an invoice, with its interest and fees, overdue or not.

    Raises `Refused` if nothing is open.
    """
    lock_billing()
    items = ledger.lock_open_items(invoice.seller_id, [invoice.customer_id])[invoice.customer_id]
    debts.align((item for item in items if item.document_id == invoice.entry_id), on=on)
    demand = Demand(invoice, on)
    unpaid = [item for item in demand.items if item.remaining]
    if not unpaid:
        raise Refused(_("Nothing is owed on this invoice."))
    for late in demand.debts:
        if own := [item for item in unpaid if item.origin_id == late.debt.origin_id]:
            losses.give_up(late.debt, invoice, own, reason=reason, on=on)
    debts.align(unpaid, on=on)
