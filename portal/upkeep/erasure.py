"""Erasing a former customer. The books stay for five years after the end of their year."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from functools import partial

import pgtrigger
from django.core.files.storage import default_storage
from django.db import connection, transaction
from django.db.models import Model, Q, QuerySet

from billing.contracts.connections.models import Connection
from billing.contracts.grid.models import OPEN, HomesReport
from billing.contracts.grid.operations import move_out
from billing.contracts.grid_services.models import Contact, Sms
from billing.contracts.norgespris.models import Cancellation, Order
from billing.contracts.supply.models import Event
from billing.invoicing.billers import billers_for
from billing.invoicing.delivery.models import PrintBatch
from billing.invoicing.models import Charge, Claim, Document, Invoice
from billing.money.dunning.models import Handover, Protection, Reminder
from billing.money.payments.models import Payment, Payout, PayoutBatch
from billing.records.access.details import past_the_guard
from billing.records.cases.models import Case, Message
from billing.records.customers.models import Customer, User
from billing.records.customers.roles import Service
from billing.records.ledger.models import Item
from billing.records.letters.models import Letter
from tariffs.core.locks import lock_billing
from tariffs.core.models import AuditEntry
from tariffs.errors import Refused
from tariffs.periods import DAY, Month

BOOKS_KEPT_YEARS = 5
ERASED = "Slettet"
NOBODY = dict.fromkeys(
    ("address", "postcode", "city", "email", "phone", "org_number", "bank_account", "reference"), ""
) | {"name": ERASED}


@transaction.atomic
def erase(customer: Customer, *, today: date) -> date | None:
    """Erase a former customer's personal data, apart from what the books must keep.

    If invoices must still be kept, it returns the day from which a second erasure takes them too.
    """
    lock_billing()
    if reason := next(_reasons_to_keep(customer, today), None):
        raise Refused(f"Customer {customer.number} cannot be erased: {reason}.")
    # A closed site is still theirs until they are moved out.
    for closed in customer.grid_contracts.filter(closed_until=OPEN):
        move_out(closed, stop_date=today + DAY, on=today)
    kept_from = date(today.year - BOOKS_KEPT_YEARS, 1, 1)
    with _past_the_guards():
        _erase_access(customer)
        _erase_correspondence(customer, kept_from)
        _erase_old_books(customer, kept_from)
        nobody = NOBODY | {"national_id_encrypted": "", "national_id_hash": ""}
        _blank(Customer.objects.filter(pk=customer.pk), **nobody)
    last = customer.entry_set.order_by("date").last()
    return (
        date(last.date.year + BOOKS_KEPT_YEARS + 1, 1, 1)
        if last and last.date >= kept_from
        else None
    )


def _reasons_to_keep(customer: Customer, today: date) -> Iterator[str]:
    contracts = {
        "grid": customer.grid_contracts.with_days(),
        "supply": customer.supplies.all(),
        "fibre": customer.leases.all(),
        "temporary": customer.temporary_supplies.all(),
    }
    if any(rows.exclude(stop_date__lte=today).exists() for rows in contracts.values()):
        yield "a contract is running"
    if Item.objects.filter(customer=customer).exclude(remaining=0).exists():
        yield "the account is not settled"
    if customer.cases.filter(status__in=Case.OPEN).exists():
        yield "a request is open"
    waiting = Charge.objects.filter(customer=customer, invoice=None, withdrawn=False)
    if waiting.exclude(code="interest").exists():
        yield "a charge is still to be invoiced"
    for biller in billers_for(Service.values):
        for contract in biller.contracts().filter(pk__in=contracts.get(biller.kind, [])):
            due = [
                month.start for month in biller.months_due(contract, Month.of(contract.days.last))
            ]
            billed = Claim.standing(biller.kind).filter(contract_id=contract.pk)
            if billed.exists() and billed.filter(month__in=due).count() < len(due):
                yield "the last month is not billed"


@contextmanager
def _past_the_guards() -> Iterator[None]:
    """Let permanent rows be changed inside the block. Only erasure may do so."""
    tables: tuple[object, ...] = (AuditEntry, Invoice, Payment, Document)
    guards = [
        f"{model._meta.label}:{trigger.name}"
        for model, trigger in pgtrigger.registered()
        if model in tables and trigger.name in ("permanent", "stored_once")
    ]
    with past_the_guard(), pgtrigger.ignore(*guards):
        yield
    with connection.cursor() as cursor:
        cursor.execute("SET LOCAL pgtrigger.ignore = '{}'")


def _blank(rows: QuerySet[Model], **values: object) -> None:
    """Overwrite these columns, also in the audit trail. Who changed a row and when is kept."""
    keys = list(rows.values_list("pk", flat=True))
    same = rows.model._default_manager.filter(pk__in=keys)
    for column in values.keys() & {"attachment", "scan", "path"}:
        for path in filter(None, same.values_list(column, flat=True)):
            transaction.on_commit(partial(default_storage.delete, path))
    if values:
        same.update(**values)
    else:
        same.delete()
    AuditEntry.objects.filter(table_name=rows.model._meta.db_table, row_id__in=keys).update(
        before=None, after=None
    )


def _erase_access(customer: Customer) -> None:
    own = Q(memberships__customer=customer) | Q(withdrawn_identities__customer=customer)
    members = list(User.objects.filter(own, is_staff=False).distinct())
    _blank(customer.memberships.all())
    _blank(customer.invitations.all())
    _blank(customer.detail_changes.all())
    _blank(customer.withdrawn_identities.all())
    for user in (member for member in members if not member.memberships.exists()):
        user.emailaddress_set.all().delete()  # type: ignore[attr-defined]
        user.authenticator_set.all().delete()  # type: ignore[attr-defined]
        nobody = {"email": None, "name": "", "national_id_hash": "", "password": "!"}
        _blank(User.objects.filter(pk=user.pk), is_active=False, **nobody)


def _erase_correspondence(customer: Customer, kept_from: date) -> None:
    # Reminders post fees, so they are part of the books.
    vouchers = Reminder.objects.filter(date__gte=kept_from, letter__isnull=False).values("letter")
    letters = customer.letters.exclude(pk__in=vouchers)
    letters.exclude(state=Letter.State.SENT).update(state=Letter.State.DROPPED)
    _blank(letters, subject=ERASED, blocks=[], letterhead={})
    _blank(customer.letters.all(), email="")
    _blank(customer.cases.all(), data={}, shown={})
    _blank(Message.objects.filter(case__customer=customer), text="", attachment="")
    _blank(Order.objects.filter(customer=customer), name="", scan="", national_id_encrypted="")
    _blank(Cancellation.objects.filter(customer=customer), scan="")
    _blank(customer.consents.all(), attachment="")
    _blank(Protection.objects.filter(customer=customer))
    _blank(HomesReport.objects.filter(contract__customer=customer), addresses="")
    _blank(Contact.objects.filter(agreement__contract__customer=customer))
    _blank(Sms.objects.filter(disconnection__agreement__contract__customer=customer))
    _blank(customer.power_contracts.all(), signatory="")
    _blank(Event.objects.filter(contract__customer=customer), text="", attachment="")
    # A print batch is only a copy, and is made again from what is left.
    printed = Q(letters__customer=customer) | Q(deliveries__invoice__customer=customer)
    _blank(
        PrintBatch.objects.filter(pk__in=PrintBatch.objects.filter(printed).values("pk")), path=""
    )


def _erase_old_books(customer: Customer, kept_from: date) -> None:
    """Blank the names on old invoices. The amounts stay, so that the books still add up."""
    invoices = customer.invoices.filter(date__lt=kept_from)
    _blank(
        invoices, buyer_copy=NOBODY | {"number": customer.number}, place="", meter_id="", details={}
    )
    _blank(Document.objects.filter(invoice__in=invoices), path="", sha256="")
    _blank(Payment.objects.filter(customer=customer, date__lt=kept_from), payer="", text="")
    _blank(
        Payout.objects.filter(customer=customer, batch__proposed_at__date__lt=kept_from), account=""
    )
    PayoutBatch.objects.filter(proposed_at__date__lt=kept_from).update(pain=None)
    Handover.objects.filter(date__lt=kept_from).update(content=b"")
    if not customer.entry_set.filter(date__gte=kept_from).exists():
        _blank(Connection.objects.filter(case__customer=customer), address=ERASED)
        _blank(customer.temporary_supplies.all(), address=ERASED)
