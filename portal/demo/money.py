"""How the demo's customers pay, and what is left for staff."""

from contextlib import suppress
from datetime import date, datetime
from decimal import Decimal

from billing.invoicing import queries
from billing.invoicing.delivery.models import Delivery
from billing.invoicing.models import Invoice
from billing.money.dunning import reminders
from billing.money.payments import matching, payouts
from billing.money.payments.operations import enter_payment
from billing.records.customers.models import User
from billing.records.customers.queries import seller_of
from billing.records.customers.roles import Service
from billing.records.letters.models import Letter
from portal.demo import people
from tariffs.errors import Refused
from tariffs.money import ZERO
from tariffs.periods import DAY, Month, oslo_date

# Customers who have not paid their last few invoices.
LATE_PAYERS = {"1011": 3, "1017": 2}


def pay(month: Month, today: date, *, months_left: int) -> None:
    invoices = queries.with_state(Invoice.objects.filter(month=month.start)).filter(
        remaining__gt=ZERO
    )
    logins = {login.customer_number for login in people.LOGINS}
    for invoice in invoices.select_related("seller", "customer").order_by("pk"):
        number, paid = invoice.customer.number, invoice.due_date - invoice.pk % 4 * DAY
        unpaid_months = LATE_PAYERS.get(number, 1 if number in logins else 0)
        if paid <= today and months_left >= unpaid_months:
            enter_payment(
                seller=invoice.seller,
                customer=invoice.customer,
                invoice=invoice,
                amount=invoice.remaining,
                on=paid,
            )


def add_open_ends(now: datetime) -> None:
    today, grid = oslo_date(now), seller_of(Service.GRID)
    for days_ago in (30, 15, 0):
        list(reminders.remind(now - days_ago * DAY))
    unpaid = Invoice.objects.filter(customer__number="1017").latest("pk")
    stray = matching.Transaction(
        grid.bank_account,
        today,
        Decimal("500.00"),
        payer=unpaid.customer.name,
        text=f"Faktura {unpaid.number}",
    )
    matching.take_in([stray], name="eksempel.xml", format="camt", identity="demo")
    with suppress(Refused):
        payouts.propose(
            grid, overpayments=False, user=User.objects.get(email="faktura@example.com"), now=now
        )
    Delivery.objects.filter(state="waiting").update(state="sent", sent_at=now)
    Delivery.objects.filter(state="to_print", invoice__month__lt=unpaid.month).update(
        state="sent", sent_at=now
    )
    Letter.objects.filter(state="waiting").update(state="sent", sent_at=now)
