"""One-off charges, which wait for their contract's next invoice."""

from datetime import date
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.db.models import Sum
from django.utils import translation
from django.utils.translation import gettext as _

from billing.invoicing.billers import DerivedCharge, biller_of
from billing.invoicing.derived import DerivedCharges
from billing.invoicing.models import Charge, Invoice
from billing.records.customers.queries import seller_of
from billing.records.ledger.models import Allocation, Entry, Item
from billing.records.letters.content import Content
from tariffs import formats
from tariffs.core.locks import lock_billing
from tariffs.errors import Refused
from tariffs.money import rounded, weighted_price


def add_charge(
    kind: str,
    contract: Any,
    *,
    code: str,
    text: object,
    amount: Decimal,
    on: date,
    quantity: Decimal = Decimal(1),
    unit: str = "each",
    taxed: bool = True,
) -> Charge:
    """A lazy `text` comes out in the customer's language."""
    biller = biller_of(kind)
    customer = biller.subject(contract).customer
    with translation.override(customer.language):
        text = str(text)[:200]
    return Charge.objects.create(
        seller=seller_of(biller.service),
        customer=customer,
        contract_kind=kind,
        contract_id=contract.pk,
        date=on,
        code=code,
        text=text,
        quantity=quantity,
        unit=unit,
        unit_price=weighted_price(rounded(amount), quantity),
        amount=rounded(amount),
        vat_percent=biller.vat_rate(contract, on) if taxed else None,
    )


def is_paid(kind: str, contract_id: int, on: date) -> bool:
    """Whether every one-off charge of a contract is invoiced and paid, not written off."""
    derived = DerivedCharges(biller_of(kind), [contract_id], on).due(contract_id, before=date.max)
    waiting = Charge.waiting(kind).filter(contract_id=contract_id)
    invoices = Invoice.objects.filter(contract_kind=kind, contract_id=contract_id)
    debts = Item.objects.filter(entry__invoice__in=invoices, amount__gt=0)
    given_up = Allocation.objects.filter(debt__in=debts, credit__entry__kind=Entry.Kind.WRITE_OFF)
    lost = given_up.aggregate(net=Sum("amount", default=0))["net"]
    return not (derived.lines or waiting.exists() or debts.filter(remaining__gt=0).exists() or lost)


@transaction.atomic
def withdraw(charge: Charge) -> None:
    lock_billing()
    if not Charge.objects.filter(pk=charge.pk, invoice=None).update(withdrawn=True):
        raise Refused(_("This charge is on an invoice. Credit the invoice first."))


def notice_of(subject: object, *charges: Charge | DerivedCharge) -> Content:
    content = Content(subject).facts(*((c.text, formats.kroner(c.amount)) for c in charges))
    return content.say(
        _("The amount is without VAT, and comes on your next invoice.") if charges else ""
    )
