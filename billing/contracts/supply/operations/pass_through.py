"""Collecting a site's grid invoice on the supplier's, where that is agreed (power terms § 3.3)."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from django.db import transaction
from django.db.models import Exists, F, OuterRef, Q
from django.utils.text import format_lazy
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from billing.contracts.grid.charges import KIND as GRID_KIND
from billing.contracts.supply.models import KIND, PassThrough, Supply
from billing.invoicing.attribution import EntryShare
from billing.invoicing.charges import add_charge
from billing.invoicing.models import Charge, Claim, Invoice
from billing.records.bulk import copy_rows
from billing.records.ledger import operations as ledger
from billing.records.ledger.accounts import Account
from billing.records.ledger.models import SCHEME_KINDS, Entry, Item
from billing.records.metering.models import Direction
from tariffs import formats
from tariffs.errors import Refused
from tariffs.grouping import grouped_by
from tariffs.money import ZERO
from tariffs.periods import Month
from tariffs.use import Use

CODE = "grid_rent"


def collect(invoices: Sequence[Invoice]) -> None:
    """Move what is open of our own grid invoices to the supplier, as they are issued."""
    grid = [invoice for invoice in invoices if invoice.contract_kind == GRID_KIND]
    if not grid:
        return
    customers = {invoice.customer_id for invoice in grid}
    agreed = Supply.objects.filter(
        Q(contract__collects_grid_from__lte=grid[0].date)
        | Q(Exists(PassThrough.objects.filter(supply=OuterRef("pk")))),
        customer__in=customers,
        direction=Direction.CONSUMPTION,
    )
    supplies = grouped_by("customer_id", agreed.select_related("point", "contract"))
    for invoice in grid:
        own = [s for s in supplies[invoice.customer_id] if s.point.meter_id == invoice.meter_id]
        items = list(Item.objects.filter(entry=invoice.entry_id).order_by("pk")) if own else []
        if any(item.remaining for item in items) and (supply := _collector(invoice, items, own)):
            _move(invoice, supply, [item for item in items if item.remaining])


def customers() -> set[int]:
    """The keys of those whose grid rent is collected, or has been."""
    agreed = Q(contract__collects_grid_from__isnull=False)
    before = Q(Exists(PassThrough.objects.filter(supply=OuterRef("pk"))))
    return set(Supply.objects.filter(agreed | before).values_list("customer", flat=True))


def collected_on(invoice: Invoice) -> list[Invoice]:
    """Our own grid invoices that a power invoice collects."""
    rows = PassThrough.objects.filter(charge__invoice=invoice)
    return list(Invoice.objects.filter(pk__in=rows.values("invoice_id")))


def _collector(invoice: Invoice, items: Sequence[Item], own: Sequence[Supply]) -> Supply | None:
    """The supply on whose invoice a grid invoice is collected, if any.

    A debt stays with the supplier who first collected it, also after the supply has ended. A new
    debt is collected only for business use, since the Norgespris rules for set-off would not
    survive the move.
    """
    use = invoice.details.get("use")
    # A period's invoice, or a credit note, is decided by its own debt, which is its first item.
    deciding = items[:1] if use or invoice.credits_id else items
    earlier = _first_collected(invoice.customer_id, {item.origin_id for item in deciding})
    if earlier and not any(item.kind in SCHEME_KINDS for item in items):
        return next(iter(earlier.values())).supply
    # A final invoice of corrections and charges states no use.
    if invoice.credits_id or not (use == Use.BUSINESS if use else _was_business(invoice)):
        return None
    for supply in own:
        agreed_from = supply.contract.collects_grid_from
        if agreed_from and agreed_from <= invoice.date and supply.within(invoice.days):
            return supply
    return None


def _was_business(invoice: Invoice) -> bool:
    earlier = Invoice.objects.filter(
        contract_kind=GRID_KIND, contract_id=invoice.contract_id, details__has_key="use"
    )
    return earlier.order_by("pk").values_list("details__use", flat=True).last() == Use.BUSINESS


def _first_collected(customer_id: int, origins: set[int | None]) -> dict[int, PassThrough]:
    """By grid debt, the first time that any of it was moved."""
    moved = Item.objects.filter(
        customer=customer_id, origin__in=origins, entry__passthrough__isnull=False
    )
    first: dict[int, PassThrough] = {}
    for item in moved.select_related("entry__passthrough").order_by("pk"):
        first.setdefault(item.origin_id or 0, item.entry.passthrough)
    return first


def _move(invoice: Invoice, supply: Supply, items: Sequence[Item]) -> None:
    """Settle the grid invoice against the supplier, and charge it on the next power invoice."""
    entry = Entry(
        seller_id=invoice.seller_id,
        customer_id=invoice.customer_id,
        kind=Entry.Kind.TRANSFER,
        date=invoice.date,
        reference=str(invoice.number),
    )
    amount = sum((item.remaining for item in items), ZERO)
    booking = ledger.Booking(entry).post(Account.DUE_FROM_SUPPLIER, amount)
    for item in items:
        belongs = ledger.Belonging(item.origin_id, item.period, item.document_id)
        booking.owe(Item.Kind.CHARGES, -item.remaining, belongs=belongs)
    ledger.book([booking])
    pairs = zip(items, booking.items, strict=True)
    copy_rows([made for pair in pairs for made in ledger.set_off(pair, pair, on=invoice.date)])
    seller = invoice.seller_copy
    # A final invoice's corrections can be dated after its month. They must not wait a month more.
    on = min(invoice.days.last, invoice.billed_month.days.last)
    charge = _charge(supply, seller["name"], seller["org_number"], str(invoice.number), amount, on)
    PassThrough.objects.create(
        supply=supply,
        charge=charge,
        invoice_id=invoice.pk,
        transfer=entry,
        org_number=seller["org_number"],
        number=str(invoice.number),
    )
    invoice.details["collected_by"] = charge.seller.name


def shares_of(charges: Sequence[Charge]) -> dict[int, list[EntryShare]]:
    """Tie each change in a grid debt to the power invoice that first collected that debt."""
    keys = [charge.pk for charge in charges if charge.code == CODE]
    moved = Item.objects.filter(entry__passthrough__charge__in=keys).exclude(origin=F("document"))
    shares: dict[int, list[EntryShare]] = defaultdict(list)
    for item in moved.select_related("entry__passthrough").order_by("pk"):
        first = _first_collected(item.customer_id, {item.origin_id})[item.origin_id or 0]
        claims = Claim.objects.filter(
            contract_kind=KIND, contract_id=first.supply_id, key=f"charge {first.charge_id}"
        )
        row = item.entry.passthrough
        entry_id = claims.order_by("pk").values_list("invoice__entry", flat=True).first()
        if entry_id and first.supply_id == row.supply_id:
            shares[row.charge_id].append(EntryShare(entry_id, -item.amount))
    return shares


@transaction.atomic
def enter(
    supply: Supply, *, company: str, org_number: str, number: str, amount: Decimal, on: date
) -> None:
    """Collect another grid company's invoice on our next one. `amount` includes its VAT.

    Raises `Refused` if that is not agreed, or if the invoice is entered already.
    """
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
    return add_charge(KIND, supply, code=CODE, text=text, amount=amount, on=on, taxed=False)
