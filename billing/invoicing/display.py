"""An invoice as the page and the PDF show it."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, pgettext_lazy

from billing.invoicing.billers import biller_of
from billing.invoicing.models import Invoice, InvoiceLine
from tariffs import formats
from tariffs.money import amounts_with_vat, vat_by_rate

UNITS = {
    "month": pgettext_lazy("unit", "month"),
    "week": pgettext_lazy("unit", "week"),
    "each": pgettext_lazy("unit", "each"),
}
HEADINGS = {
    "grid": gettext_lazy("Grid rent"),
    "supply": gettext_lazy("Electricity"),
    "fibre": gettext_lazy("Dark fibre"),
}


@dataclass(frozen=True)
class ShownLine:
    line: InvoiceLine
    quantity: str
    price: str
    amount: Decimal


def heading_of(invoice: Invoice) -> str:
    return str(biller_of(invoice.contract_kind).heading or HEADINGS[invoice.service])


def shown_lines(invoice: Invoice, lines: list[InvoiceLine]) -> list[ShownLine]:
    """A consumer sees prices and amounts with VAT, and they still add up to the total."""
    amounts = amounts_with_vat(lines) if invoice.consumer else [line.amount for line in lines]
    shown = []
    for line, amount in zip(lines, amounts, strict=True):
        price = line.unit_price
        if invoice.consumer and line.vat_percent:
            price *= 1 + line.vat_percent / 100
        unit = UNITS.get(line.unit, line.unit)
        if line.unit == "kWh":
            quantity = formats.number(line.quantity, 3)
            price_text = f"{formats.number(price * 100, 2, 4)} øre"
        else:
            quantity, price_text = formats.number(line.quantity, 0, 3), formats.kroner(price)
        shown.append(ShownLine(line, f"{quantity} {unit}", price_text, amount))
    return shown


def sums_of(invoice: Invoice, lines: list[InvoiceLine]) -> list[tuple[str, Decimal, bool]]:
    """The rows under the lines: a label, an amount, and whether it is a total."""
    label = _("Of this, VAT at %(rate)s %% of %(base)s")
    if not invoice.consumer:
        label = _("VAT at %(rate)s %% of %(base)s")
    vat = [
        (label % {"rate": formats.number(rate, 0, 2), "base": formats.kroner(base)}, amount, False)
        for rate, (base, amount) in sorted(vat_by_rate(lines).items())
    ]
    total = (_("Total, kr"), invoice.total, True)
    if invoice.consumer:
        rows = [total, *vat]
    else:
        rows = [(_("Sum without VAT"), invoice.total - invoice.vat, False), *vat, total]
    if invoice.set_off and not invoice.credits_id:
        carried = (
            _("Credit from earlier") if invoice.total > 0 else _("Set against earlier amounts")
        )
        rows.append((carried, -invoice.set_off, False))
        rows.append((_("Left after set-off, kr"), invoice.total - invoice.set_off, True))
    return rows


def context_of(invoice: Invoice) -> dict[str, Any]:
    lines = list(invoice.lines.all())
    kind = invoice.contract_kind
    has_details = not invoice.credits_id and "sources" in invoice.details
    context = {
        "invoice": invoice,
        "heading": heading_of(invoice),
        "seller": invoice.seller_copy,
        "made_up": invoice.seller_copy["made_up"],
        "buyer": invoice.buyer_copy,
        "details": invoice.details,
        "lines": shown_lines(invoice, lines),
        "sums": sums_of(invoice, lines),
        "to_pay": invoice.total - invoice.set_off,
    }
    if has_details:
        context["details_template"] = f"invoices/details/{kind}.html"
        context |= biller_of(kind).present(invoice)
    return context
