"""How an invoice stands in the ledger."""

from collections.abc import Sequence
from decimal import Decimal

from billing.invoicing.billers import ACCOUNT_OF_CODE
from billing.invoicing.models import Invoice, InvoiceLine
from billing.records.bulk import new_row
from billing.records.ledger.accounts import Account
from billing.records.ledger.models import Entry, Item
from billing.records.ledger.operations import Booking
from tariffs.money import ZERO, vat_by_rate


def booking_for(invoice: Invoice, lines: Sequence[InvoiceLine]) -> Booking:
    entry = new_row(
        Entry,
        seller_id=invoice.seller_id,
        customer_id=invoice.customer_id,
        kind=Entry.Kind.CREDIT_NOTE if invoice.credits_id else Entry.Kind.INVOICE,
        date=invoice.date,
        reference=str(invoice.number),
    )
    booking = Booking(entry)
    sums: dict[tuple[int, Decimal | None], Decimal] = {}
    for line in lines:
        key = ACCOUNT_OF_CODE.get(line.code, Account.SALES).value, line.vat_percent
        sums[key] = sums.get(key, ZERO) + line.amount
    for (account, vat_percent), amount in sums.items():
        booking.post(account, -amount, vat_percent)
    for rate, (_base, vat) in vat_by_rate(lines).items():
        booking.post(Account.VAT, -vat, rate)
    return booking


def items_of(total: Decimal, lines: Sequence[InvoiceLine]) -> list[tuple[str, Decimal]]:
    """Split a total by what the law lets be done with each part."""

    def amount_of(*codes: str) -> Decimal:
        return sum((line.amount for line in lines if line.code in codes), ZERO)

    sign = 1 if total > 0 else -1
    parts: list[tuple[str, Decimal]] = [(Item.Kind.NORGESPRIS, amount_of("norgespris"))]
    if sign > 0:
        parts.append((Item.Kind.FEES, amount_of("interest", "reminder_fee")))
    else:
        parts.append((Item.Kind.SUPPORT, amount_of("stromstotte")))
    items, left = [], abs(total)
    for kind, amount in parts:
        share = min(left, max(ZERO, sign * amount))
        items.append((kind, sign * share))
        left -= share
    return [(Item.Kind.CHARGES, sign * left), *items]
