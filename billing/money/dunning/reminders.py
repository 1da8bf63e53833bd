"""The steps in chasing an overdue invoice."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import NamedTuple

from django.conf import settings
from django.db import transaction

from billing.contracts.fibre.operations import defaults
from billing.invoicing import corrections, reissues
from billing.invoicing.models import Invoice
from billing.money.dunning import disconnection, fees, interest, letters
from billing.money.dunning.demands import Demand, overdue
from billing.money.dunning.models import Reminder
from billing.records.customers.models import Seller
from billing.records.customers.roles import Service
from billing.records.ledger import debts
from billing.records.ledger import operations as ledger
from billing.records.ledger.models import Item
from billing.records.letters import operations as correspondence
from tariffs.core.locks import lock_billing, lock_named
from tariffs.errors import Held, Refused
from tariffs.late.interest import rates_on
from tariffs.late.models import LateTerms
from tariffs.periods import oslo_date

Step = Reminder.Step


class Sent(NamedTuple):
    invoice: Invoice
    step: str
    amount: Decimal


def remind(now: datetime) -> Iterator[Sent | tuple[Invoice, Held]]:
    """Take the next step for each overdue invoice where one is due, in a transaction for each."""
    today, versions = oslo_date(now), list(LateTerms.standing())
    # An unfinished upgrade refuses this, and that is no reason to stop the reminders.
    with suppress(Refused):
        corrections.take_changes()
    _use_credits(today)
    interest.settle_pending(today)
    invoices = overdue(Invoice.objects.all(), today)
    for invoice in invoices.select_related("customer", "seller").order_by("pk"):
        try:
            with transaction.atomic():
                lock_billing(shared=True)
                ledger.lock_open_items(invoice.seller_id, [invoice.customer_id])
                lock_named(f"debt {invoice.pk}")
                sent = _take_step(Demand(invoice, today), versions, now)
        except Held as held:
            yield invoice, held
        else:
            yield from [sent] if sent else []


def dry_run(now: datetime) -> list[Sent | tuple[Invoice, Held]]:
    """What `remind` would give, with nothing sent or posted."""
    with transaction.atomic():
        results = list(remind(now))
        transaction.set_rollback(True)
    return results


@transaction.atomic
def _use_credits(today: date) -> None:
    """Set each customer's credits against their overdue debts, before anyone is reminded."""
    lock_billing()
    for seller in Seller.objects.all():
        items = Item.objects.filter(seller=seller)
        late = items.filter(remaining__gt=0, due_date__lt=today).values("customer")
        both = items.filter(remaining__lt=0, customer__in=late).values_list("customer", flat=True)
        customers = set(both)
        reserved = reissues.reserved(seller.pk, customers)
        ledger.apply_credits(seller.pk, customers, on=today, reserved=reserved)


def _next_step(demand: Demand, rates: LateTerms, taken: dict[str, Reminder]) -> str | None:
    today = demand.on
    if today <= demand.extended_through():
        return None
    # A re-issue goes on from the steps of the credited invoice, but has its own days to pay.
    told = any(reminder.invoice_id == demand.invoice.pk for reminder in taken.values())
    if not told and (today - demand.due_date).days < rates.reminder_days:
        return None
    if Step.COLLECTION_NOTICE not in taken:
        if Step.REMINDER not in taken:
            return Step.REMINDER
        return Step.COLLECTION_NOTICE if today >= taken[Step.REMINDER].deadline else None
    if today <= taken[Step.COLLECTION_NOTICE].deadline:
        return None
    may_warn = rates.warns_of_disconnection and Step.DISCONNECTION_NOTICE not in taken
    if may_warn and disconnection.is_to_be_warned(demand):
        return Step.DISCONNECTION_NOTICE
    return None if told else Step.COLLECTION_NOTICE


def _take_step(demand: Demand, versions: Sequence[LateTerms], now: datetime) -> Sent | None:
    invoice, today = demand.invoice, demand.on
    if demand.overdue <= 0 or demand.overdue < settings.REMIND_FROM_KRONER:
        return None
    taken = demand.steps()
    if Step.HANDED_OVER in taken:
        return None
    rates = rates_on(versions, today)
    step = _next_step(demand, rates, taken)
    if step is None or demand.falls_away:
        return None
    warns = step == Step.DISCONNECTION_NOTICE
    deadline = today + timedelta(days=rates.disconnection_days if warns else rates.deadline_days)
    fee = fees.post_for_letter(demand, step, deadline, versions)
    debts.align(demand.unpaid_items, on=today)
    demand = Demand(invoice, today)
    letter = correspondence.write(
        invoice.customer,
        invoice.seller,
        lambda: letters.reminder(demand, step, deadline, rates),
        now=now,
    )
    invoice.reminders.create(
        step=step,
        date=today,
        deadline=deadline,
        fee=fee.amount,
        origin_id=fee.origin_id,
        letter=letter,
    )
    if invoice.service == Service.FIBRE:
        with suppress(Refused):
            defaults.send_notice(invoice.customer, now=now)
    return Sent(invoice, step, demand.chased + demand.unpaid_extras)
