"""Giving up what is open on an invoice."""

from datetime import date

from django.db import transaction

from billing.dunning import interest
from billing.dunning.debts import Debt
from billing.invoicing.models import Invoice
from billing.payments import operations as payments


@transaction.atomic
def write_off(invoice: Invoice, *, reason: str, on: date) -> None:
    """With its interest and fees, overdue or not. Raises `Refused` if nothing is open."""
    debt = Debt(invoice, [])
    interest.withdraw_waiting(debt)
    payments.write_off(invoice, reason=reason, on=on, also=debt.extra_entries())
