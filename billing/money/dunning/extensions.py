"""More time to pay."""

from datetime import date

from billing.invoicing.models import Invoice
from billing.money.dunning.models import Extension


def give_more_time(invoice: Invoice, *, through: date) -> Extension:
    """Hold back reminders through a day. Interest still runs from the due date."""
    return Extension.objects.create(invoice=invoice, through=through)
