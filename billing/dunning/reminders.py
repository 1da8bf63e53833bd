"""The steps in chasing an overdue invoice."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import NamedTuple

from django.conf import settings
from django.db import transaction

from billing.customers.models import Seller
from billing.dunning import disconnection, interest, letters
from billing.dunning.debts import Debt, overdue
from billing.dunning.models import Reminder
from billing.fibre import defaults
from billing.invoicing.models import Invoice
from billing.ledger import operations as ledger
from billing.ledger.models import Item
from billing.letters import operations as post
from tariffs.core.database import lock_billing, lock_named
from tariffs.core.staff import Service
from tariffs.errors import Held, Refused
from tariffs.late.interest import terms_on
from tariffs.late.models import LateTerms
from tariffs.money import ZERO
from tariffs.periods import DAY, oslo_date

Step = Reminder.Step


class Sent(NamedTuple):
    invoice: Invoice
    step: str
    amount: Decimal


def remind(now: datetime) -> Iterator[Sent | tuple[Invoice, Held]]:
    """Take each overdue invoice one step on, where a step is due. Each is a transaction."""
    today, versions = oslo_date(now), list(LateTerms.standing())
    _use_credits(today)
    interest.settle_up(None, today)
    invoices = overdue(Invoice.objects.exclude(reminders__step=Step.HANDED_OVER), today)
    for invoice in invoices.select_related("customer", "seller").order_by("pk"):
        try:
            with transaction.atomic():
                lock_billing(shared=True)
                ledger.lock_open_items(invoice.seller_id, [invoice.customer_id])
                lock_named(f"debt {invoice.pk}")
                sent = _take_step(Debt(invoice, versions), now)
        except Held as held:
            yield invoice, held
        else:
            yield from [sent] if sent else []


@transaction.atomic
def _use_credits(today: date) -> None:
    """Nobody is chased for what their own credit may cover."""
    lock_billing()
    for seller in Seller.objects.all():
        items = Item.objects.filter(seller=seller)
        late = items.filter(remaining__gt=0, due_date__lt=today).values("customer")
        both = items.filter(remaining__lt=0, customer__in=late).values_list("customer", flat=True)
        ledger.apply_credits(seller.pk, set(both), on=today)


def _next_step(debt: Debt, terms: LateTerms, taken: dict[str, Reminder], today: date) -> str | None:
    if today <= debt.extended_through():
        return None
    if Step.REMINDER not in taken:
        return (
            Step.REMINDER if (today - debt.invoice.due_date).days >= terms.reminder_days else None
        )
    if Step.COLLECTION_NOTICE not in taken:
        return Step.COLLECTION_NOTICE if today >= taken[Step.REMINDER].deadline else None
    passed = (
        today > taken[Step.COLLECTION_NOTICE].deadline and Step.DISCONNECTION_NOTICE not in taken
    )
    if passed and terms.warns_of_disconnection and disconnection.is_to_be_warned(debt, today):
        return Step.DISCONNECTION_NOTICE
    return None


def _take_step(debt: Debt, now: datetime) -> Sent | None:
    invoice, today = debt.invoice, oslo_date(now)
    if debt.chased <= 0 or debt.chased < settings.REMIND_FROM_KRONER:
        return None
    terms = terms_on(debt.versions, today)
    taken = {reminder.step: reminder for reminder in invoice.reminders.all()}
    step = _next_step(debt, terms, taken, today)
    if step is None:
        return None
    warns = step == Step.DISCONNECTION_NOTICE
    deadline = today + timedelta(days=terms.disconnection_days if warns else terms.deadline_days)
    earlier = [reminder.fee for reminder in taken.values() if reminder.fee]
    may = (
        not warns
        and len(earlier) < terms.most_fees
        and (today - invoice.due_date).days >= terms.fee_days
    )
    fee = terms.fee if may else ZERO
    fees = sum(earlier, fee)
    if settings.CLAIM_COMPENSATION and invoice.buyer_copy["org_number"]:
        fees = max(fees, terms_on(debt.versions, invoice.due_date + DAY).compensation)
    interest.withdraw_waiting(debt)
    interest_before, fees_before = debt.charged()
    run_up = debt.interest(today, spared=debt.disputed)
    added = {"interest": max(ZERO, run_up - interest_before), "fees": max(ZERO, fees - fees_before)}
    interest.post(debt, on=today, due=deadline, **added)
    letter = post.write(
        invoice.customer,
        invoice.seller,
        lambda: letters.reminder(debt, step, deadline, terms),
        now=now,
    )
    invoice.reminders.create(step=step, date=today, deadline=deadline, fee=fee, letter=letter)
    if invoice.service == Service.FIBRE:
        with suppress(Refused):
            defaults.send_notice(invoice.customer, now=now)
    return Sent(invoice, step, debt.chased + debt.unpaid_extras())
