"""What a new invoice is set against as it is issued, and how the invoice says so."""

from collections.abc import Collection, Sequence
from datetime import date
from decimal import Decimal

from billing.invoicing import reissues
from billing.invoicing.models import Invoice
from billing.records.bulk import copy_rows
from billing.records.customers.models import Customer
from billing.records.ledger import debts
from billing.records.ledger import operations as ledger
from billing.records.ledger.models import SCHEME_KINDS, Allocation, Entry, Item
from tariffs.money import ZERO


def set_off_new(
    invoices: Sequence[Invoice],
    bookings: Sequence[ledger.Booking],
    customers: Sequence[Customer],
    open_items: dict[int, list[Item]],
    *,
    on: date,
) -> list[Item]:
    """Each part meets its own debt first, then the rest of its invoice, then the account.

    `open_items` are those from before the bookings. Returns the items whose debts must be aligned
    once the invoices are stored.
    """
    seller_id = invoices[0].seller_id
    new = {item.pk: item for booking in bookings for item in booking.items}
    of_older = [item for item in new.values() if item.origin_id != item.entry_id]
    scheme_credits = _scheme_credits(open_items) if of_older else {}
    links = {debt.origin_id: debt.links for debt in debts.align(of_older, on=on)}
    if of_older:
        _read_again(seller_id, {item.customer_id for item in of_older}, open_items, new)
    # A correction can free a scheme credit that had paid the corrected month.
    freed = {
        key: amount - scheme_credits[key]
        for key, amount in (_scheme_credits(open_items) if of_older else {}).items()
    }
    reserved = _reserved(seller_id, open_items) - links.keys()
    allocations, moved = [], []
    lessened: list[tuple[Invoice, set[int | None]]] = []
    for invoice, booking, customer in zip(invoices, bookings, customers, strict=True):
        items, earlier = booking.items, open_items[customer.pk]
        free = [item for item in earlier if not item.is_kept_by(reserved)]
        made = _set_off(items, free, customer, on)
        allocations += made
        met = {allocation.debt_id for allocation in made}
        moved += [i for i in earlier if i.pk in met]
        moved += [i for i in items if i.pk in met and i.origin_id != i.entry_id]
        own = [
            link for key in {item.origin_id for item in items} for link in links.get(key or 0, ())
        ]
        given_back = _describe(invoice, items, made, own, freed.get(customer.pk, ZERO))
        if given_back:
            freed[customer.pk] -= given_back
        if documents := _lessened(invoice, made, own, earlier):
            lessened.append((invoice, documents))
        if unpaid := _earlier_unpaid(items, [i for i in earlier if i.pk not in new]):
            invoice.details["earlier_unpaid"] = str(unpaid)
        if fees := _earlier_fees(invoice, earlier, on):
            invoice.details["earlier_fees"] = str(fees)
        earlier += items
    copy_rows(allocations)
    _name_lessened(lessened)
    return moved


def _scheme_credits(open_items: dict[int, list[Item]]) -> dict[int, Decimal]:
    return {
        key: -sum((min(i.remaining, ZERO) for i in items if i.kind in SCHEME_KINDS), ZERO)
        for key, items in open_items.items()
    }


def _read_again(
    seller_id: int,
    customers: Collection[int],
    open_items: dict[int, list[Item]],
    new: dict[int, Item],
) -> None:
    fresh = ledger.lock_open_items(seller_id, customers)
    remaining = {item.pk: item.remaining for items in fresh.values() for item in items}
    for item in new.values():
        if item.customer_id in fresh:
            item.remaining = remaining.get(item.pk, ZERO)
    for customer, items in fresh.items():
        open_items[customer] = [item for item in items if item.pk not in new]


def _reserved(seller_id: int, open_items: dict[int, list[Item]]) -> set[int]:
    """A debt that waits to be billed again keeps its credit, and what is paid for it."""
    customers = {
        item.customer_id
        for items in open_items.values()
        for item in items
        if item.remaining < 0 and item.origin_id != item.entry_id
    }
    return reissues.reserved(seller_id, customers) if customers else set()


def _set_off(
    items: list[Item], earlier: list[Item], customer: Customer, on: date
) -> list[Allocation]:
    """Carry credit forward, unless it is to be paid out, and let new credit meet old debt."""
    carried = [
        item
        for item in earlier
        if item.remaining < 0 and (item.is_overpayment or not customer.bank_account)
    ]
    credits = sorted((i for i in items if i.remaining < 0), key=lambda i: i.kind in SCHEME_KINDS)
    made = ledger.set_off(credits, items, on=on) + ledger.set_off(carried, items, on=on)
    # Interest and fees come back with a re-issue, and may have been paid while it was awaited.
    entries = {item.entry_id for item in items}
    came_back = [item for item in earlier if item.document_id in entries]
    made += ledger.set_off((item for item in carried if item.is_overpayment), came_back, on=on)
    for credit in credits:
        # A new scheme credit is to be paid out or carried, but for what is owed under the scheme.
        owed = [i for i in earlier if credit.kind not in SCHEME_KINDS or i.kind == credit.kind]
        made += ledger.set_off([credit], owed, on=on)
    return made


def _describe(
    invoice: Invoice,
    items: list[Item],
    made: list[Allocation],
    links: list[debts.Link],
    freed: Decimal,
) -> Decimal:
    """One amount says it all, unless the invoice is set off both ways or meets a loss.

    Returns how much of the scheme credit that was `freed` came of this invoice.
    """
    invoice.set_off = invoice.total - sum((item.remaining for item in items), ZERO)
    if len(items) == 1 and not links:
        return ZERO
    keys = {item.pk for item in items}
    pairs = [(a.debt_id, a.credit_id, a.amount) for a in made]
    pairs += [(link.owed.pk, link.credit.pk, link.amount) for link in links]
    backward = sum((a for owed, credit, a in pairs if credit in keys and owed not in keys), ZERO)
    lost = sum((x.amount for x in links if x.owed.pk in keys and x.credit.is_loss), ZERO)
    forward, given_back = invoice.set_off + backward - lost, max(ZERO, min(freed, backward))
    if lost or given_back or (forward and backward):
        parts = {
            "earlier_credit": forward,
            "earlier_debt": given_back - backward,
            "given_back": -given_back,
            "written_off": lost,
        }
        invoice.details["set_off"] = {name: str(amount) for name, amount in parts.items()}
    credit = -sum((item.remaining for item in items if item.remaining < 0), ZERO)
    if credit and any(item.remaining > 0 for item in items):
        invoice.details["in_favour"] = str(credit)
    return given_back


def _lessened(
    invoice: Invoice, made: list[Allocation], links: list[debts.Link], earlier: list[Item]
) -> set[int | None]:
    """The entries of the earlier invoices that this one's credits were set against."""
    met = {allocation.debt_id for allocation in made}
    owed = [link.owed for link in links if link.credit.entry_id == invoice.entry_id]
    owed += [item for item in earlier if item.pk in met]
    return {item.document_id for item in owed} - {invoice.entry_id, None}


def _name_lessened(lessened: Sequence[tuple[Invoice, set[int | None]]]) -> None:
    entries = Entry.objects.filter(pk__in={key for _invoice, keys in lessened for key in keys})
    by_key = entries.in_bulk()
    for invoice, keys in lessened:
        for key in sorted(filter(None, keys)):
            name = "lessens_notes" if by_key[key].kind == Entry.Kind.CREDIT_NOTE else "lessens"
            invoice.details.setdefault(name, []).append(by_key[key].reference)


def _earlier_unpaid(items: list[Item], earlier: list[Item]) -> Decimal:
    """It is named where this invoice could be taken to replace it, or to say that all is paid."""
    unpaid = [item for item in earlier if item.remaining > 0 and item.kind != Item.Kind.FEES]
    origins = {item.origin_id for item in items}
    asks_nothing = all(item.remaining <= 0 for item in items)
    if asks_nothing or any(item.origin_id in origins for item in unpaid):
        return sum((item.remaining for item in unpaid), ZERO)
    return ZERO


def _earlier_fees(invoice: Invoice, earlier: list[Item], on: date) -> Decimal:
    """Those that are overdue, and those that came back with this re-issue."""
    fees = (item for item in earlier if item.kind == Item.Kind.FEES and item.remaining > 0)
    return sum(
        (i.remaining for i in fees if i.due_date < on or i.document_id == invoice.entry_id), ZERO
    )
