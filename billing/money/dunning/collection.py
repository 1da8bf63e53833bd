"""Handing cases to a collection agency."""

from datetime import date

from django.conf import settings
from django.db import transaction
from django.utils.translation import gettext as _

from billing.invoicing import corrections
from billing.invoicing.models import Invoice
from billing.money.dunning.demands import Demand, overdue
from billing.money.dunning.models import Handover, Reminder
from billing.output.spreadsheets import as_csv
from billing.records.customers.models import Seller
from tariffs.core.locks import lock_billing
from tariffs.errors import Refused

HEADINGS = (
    *(
        "creditor_org_number",
        "customer_number",
        "name",
        "org_number",
        "address",
        "postcode",
        "city",
    ),
    *("email", "phone", "invoice_number", "kid", "invoice_date", "due_date", "notice_date"),
    *("principal", "interest_and_fees"),
)


def ready(seller: Seller, on: date) -> list[tuple[Demand, Reminder]]:
    """The demands that may be handed over, each with its collection notice, which has run out."""
    warned = Reminder.objects.filter(step=Reminder.Step.COLLECTION_NOTICE)
    invoices = Invoice.objects.filter(
        seller=seller, customer__in=warned.values("invoice__customer")
    )
    found = []
    for invoice in overdue(invoices, on).select_related("customer").order_by("pk"):
        demand = Demand(invoice, on)
        taken = demand.steps()
        notice = taken.get(Reminder.Step.COLLECTION_NOTICE)
        if notice is None or Reminder.Step.HANDED_OVER in taken:
            continue
        waited = on > max(notice.last_day_to_pay or date.max, demand.extended_through())
        owed = not demand.objections and demand.overdue >= settings.REMIND_FROM_KRONER
        if waited and owed and not demand.falls_away:
            found.append((demand, notice))
    return found


@transaction.atomic
def hand_over(seller: Seller, *, on: date) -> Handover:
    lock_billing()
    corrections.take_changes()
    rows: list[list[object]] = []
    for demand, notice in ready(seller, on):
        invoice, buyer = demand.invoice, demand.invoice.customer
        invoice.reminders.create(step=Reminder.Step.HANDED_OVER, date=on, deadline=on)
        rows.append(
            [
                *(seller.org_number, buyer.number, buyer.name, buyer.org_number, buyer.address),
                *(
                    buyer.postcode,
                    buyer.city,
                    buyer.email,
                    buyer.phone,
                    invoice.number,
                    invoice.kid,
                ),
                *(invoice.date, demand.due_date, notice.date),
                *(demand.chased, demand.unpaid_extras),
            ]
        )
    if not rows:
        raise Refused(_("Nothing is waiting."))
    return Handover.objects.create(seller=seller, date=on, content=as_csv(HEADINGS, rows))
