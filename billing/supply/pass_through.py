"""Collecting a site's grid invoice on the supplier's, where that is agreed."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from django.db import transaction
from django.utils.text import format_lazy
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from billing.grid.charges import KIND as GRID_KIND
from billing.invoicing.charges import add_charge
from billing.invoicing.models import Charge, Invoice
from billing.ledger import operations as ledger
from billing.ledger.accounts import Account
from billing.ledger.models import Entry, Item
from billing.metering.models import Direction
from billing.supply.charges import KIND
from billing.supply.models import PassThrough, Supply
from tariffs import formats
from tariffs.core.database import copy_rows
from tariffs.errors import Refused
from tariffs.periods import Month
from tariffs.use import Use


def collect(invoices: Sequence[Invoice]) -> None:
    """Move the receivable of our own grid invoices to the supplier, as they are issued.

    Only business use: the set-off rules for Norgespris would not survive the move.
    """
    grid = [invoice for invoice in invoices if invoice.contract_kind == GRID_KIND]
    for note in (invoice for invoice in grid if invoice.credits_id):
        if earlier := PassThrough.objects.filter(invoice=note.credits_id).first():
            _move(note, earlier.supply, -earlier.charge.amount, earlier.transfer_id)
    grid = [invoice for invoice in grid if invoice.details.get("use") == Use.BUSINESS]
    if not grid:
        return
    agreed = Supply.objects.filter(
        customer__in={invoice.customer_id for invoice in grid},
        direction=Direction.CONSUMPTION,
        contract__collects_grid_from__lte=grid[0].date,
    )
    supplies = list(agreed.select_related("point"))
    for invoice in grid:
        site = invoice.customer_id, invoice.meter_id
        own = (
            s
            for s in supplies
            if (s.customer_id, s.point.meter_id) == site and s.within(invoice.days)
        )
        if (supply := next(own, None)) and invoice.total != invoice.set_off:
            _move(invoice, supply, invoice.total - invoice.set_off, None)


def _move(invoice: Invoice, supply: Supply, amount: Decimal, earlier_entry: int | None) -> None:
    entry = Entry(
        seller_id=invoice.seller_id,
        customer_id=invoice.customer_id,
        kind=Entry.Kind.TRANSFER,
        date=invoice.date,
        reference=str(invoice.number),
    )
    booking = (
        ledger.Booking(entry)
        .post(Account.DUE_FROM_SUPPLIER, amount)
        .owe(Item.Kind.CHARGES, -amount)
    )
    ledger.book([booking])
    items = list(
        Item.objects.filter(entry__in={invoice.entry_id, earlier_entry or entry.pk, entry.pk})
    )
    copy_rows(ledger.set_off(items, items, on=invoice.date))
    seller = invoice.seller_copy
    charge = _charge(
        supply, seller["name"], seller["org_number"], str(invoice.number), amount, invoice.days.last
    )
    PassThrough.objects.create(
        supply=supply,
        charge=charge,
        invoice_id=invoice.pk,
        transfer=entry,
        org_number=seller["org_number"],
        number=str(invoice.number),
    )
    invoice.details["collected_by"] = charge.seller.name


@transaction.atomic
def enter(
    supply: Supply, *, company: str, org_number: str, number: str, amount: Decimal, on: date
) -> None:
    """Another grid company's invoice, with its VAT."""
    agreed_from = supply.contract.collects_grid_from
    if agreed_from is None or on < agreed_from:
        raise Refused(gettext("It is not agreed that we collect this site's grid rent then."))
    if PassThrough.objects.filter(org_number=org_number, number=number).exists():
        raise Refused(gettext("That invoice is entered already."))
    charge = _charge(supply, company, org_number, number, amount, Month.of(on).plus(-1).days.last)
    PassThrough.objects.create(supply=supply, charge=charge, org_number=org_number, number=number)


def _charge(
    supply: Supply, company: str, org_number: str, number: str, amount: Decimal, on: date
) -> Charge:
    text = format_lazy(
        _("Grid rent with VAT for {company}, org. no. {org}, invoice {number}"),
        company=company,
        org=formats.org_number(org_number),
        number=number,
    )
    return add_charge(KIND, supply, code="grid_rent", text=text, amount=amount, on=on, taxed=False)
