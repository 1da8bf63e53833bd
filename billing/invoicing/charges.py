"""Storing and withdrawing one-off charges. `entered` works out what they put on an invoice."""

from datetime import date
from decimal import Decimal

from django.db import transaction
from django.db.models import Model, Sum
from django.utils import translation
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.invoicing.billers import DerivedCharge, biller_of
from billing.invoicing.derived import DerivedCharges
from billing.invoicing.entered import REDUCTION, sales_of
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
    contract: Model,
    *,
    code: str,
    text: object,
    amount: Decimal,
    on: date,
    quantity: Decimal = Decimal(1),
    unit: str = "each",
    taxed: bool = True,
    reduces: Invoice | None = None,
) -> Charge:
    """Store an amount without VAT for the contract's first invoice from a day.

    A lazy `text` comes out in the customer's language.
    """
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
        reduces=reduces,
    )


def add_reduction(invoice: Invoice, amount: Decimal) -> Charge:
    """Take an amount without VAT off what an invoice billed, for as long as that is owed."""
    kind = invoice.contract_kind
    contract = biller_of(kind).contracts().get(pk=invoice.contract_id)
    return add_charge(
        kind,
        contract,
        code=REDUCTION,
        text=gettext_lazy("Reduction"),
        amount=-amount,
        on=invoice.month,
        reduces=invoice,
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


def can_be_withdrawn(charge: Charge) -> bool:
    """A sale can be withdrawn at any time, and any other charge until it is billed."""
    is_sale = sales_of(biller_of(charge.contract_kind)).filter(pk=charge.pk).exists()
    return not charge.withdrawn and (is_sale or not charge.invoice_id)


@transaction.atomic
def withdraw(charge: Charge) -> None:
    """Drop a charge. The next run takes back a billed one. Raises `Refused` if it is too late."""
    lock_billing()
    stored = Charge.objects.filter(pk=charge.pk)
    if not can_be_withdrawn(stored.get()):
        raise Refused(_("That can no longer be done."))
    stored.update(withdrawn=True)


def notice_of(subject: object, *charges: Charge | DerivedCharge) -> Content:
    """Compose a letter that lists what some work costs."""
    content = Content(subject).facts(*((c.text, formats.kroner(c.amount)) for c in charges))
    return content.say(
        _("The amount is without VAT, and comes on your next invoice.") if charges else ""
    )
