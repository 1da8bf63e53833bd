"""An invoice as the page and the PDF show it."""

from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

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
SET_OFF = {
    "earlier_credit": gettext_lazy("Credit from earlier"),
    "earlier_debt": gettext_lazy("Set against earlier amounts"),
    "given_back": gettext_lazy("Back in your favour, as Norgespris or strømstøtte had paid it"),
    "written_off": gettext_lazy("Written off earlier"),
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


class SumRow(NamedTuple):
    label: str
    amount: Decimal
    is_total: bool = False


def heading_of(invoice: Invoice) -> str:
    return str(biller_of(invoice.contract_kind).heading or HEADINGS[invoice.service])


def title_of(invoice: Invoice) -> str:
    """The heading with its month. The run's month would mislead where no new month is billed."""
    if invoice.details.get("is_correction"):
        return _("%(heading)s, correction") % {"heading": heading_of(invoice)}
    return f"{heading_of(invoice)} {formats.month_name(invoice.billed_month)}"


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


def sums_of(invoice: Invoice, lines: list[InvoiceLine]) -> list[SumRow]:
    """The rows under the lines: a label, an amount, and whether it is a total."""
    label = _("Of this, VAT at %(rate)s %% of %(base)s")
    if not invoice.consumer:
        label = _("VAT at %(rate)s %% of %(base)s")
    vat = [
        SumRow(label % {"rate": formats.number(rate, 0, 2), "base": formats.kroner(base)}, amount)
        for rate, (base, amount) in sorted(vat_by_rate(lines).items())
    ]
    total = SumRow(_("Total, kr"), invoice.total, is_total=True)
    if invoice.consumer:
        rows = [total, *vat]
    else:
        rows = [SumRow(_("Sum without VAT"), invoice.total - invoice.vat), *vat, total]
    if invoice.credits_id:
        return rows
    set_off = [(name, amount) for name, amount in _set_off_of(invoice) if amount]
    rows += [SumRow(_set_off_label(invoice, name), -amount) for name, amount in set_off]
    if in_favour := in_favour_of(invoice):
        rows.append(SumRow(_("In your favour, and not set against this"), in_favour))
        rows.append(SumRow(_("To pay, kr"), to_pay_of(invoice), is_total=True))
    elif set_off:
        rows.append(SumRow(_("Left after set-off, kr"), to_pay_of(invoice), is_total=True))
    return rows


def _set_off_label(invoice: Invoice, name: str) -> str:
    numbers = ", ".join(invoice.details.get("lessens", ()))
    notes = ", ".join(invoice.details.get("lessens_notes", ()))
    if name != "earlier_debt" or not (numbers or notes):
        return str(SET_OFF[name])
    if numbers and notes:
        text = _("Taken off invoice %(numbers)s, and what is owed back on credit note %(notes)s")
    elif notes:
        text = _("Taken off what is owed back on credit note %(notes)s")
    else:
        text = _("Taken off invoice %(numbers)s instead")
    return text % {"numbers": numbers, "notes": notes}


def _set_off_of(invoice: Invoice) -> list[tuple[str, Decimal]]:
    if parts := invoice.details.get("set_off"):
        return [(name, Decimal(parts.get(name, 0))) for name in SET_OFF]
    return [("earlier_credit" if invoice.set_off > 0 else "earlier_debt", invoice.set_off)]


def in_favour_of(invoice: Invoice) -> Decimal:
    """A scheme credit that stands beside an amount to pay, which it may not be set against."""
    return Decimal(invoice.details.get("in_favour", 0))


def to_pay_of(invoice: Invoice) -> Decimal:
    """As it was issued. Negative when all that is left is in the customer's favour."""
    return invoice.total - invoice.set_off + in_favour_of(invoice)


def context_of(invoice: Invoice) -> dict[str, object]:
    lines = list(invoice.lines.all())
    kind = invoice.contract_kind
    has_details = not invoice.credits_id and "sources" in invoice.details
    context: dict[str, object] = {
        "invoice": invoice,
        "heading": title_of(invoice),
        "seller": invoice.seller_copy,
        "made_up": invoice.seller_copy["made_up"],
        "buyer": invoice.buyer_copy,
        "details": invoice.details,
        "lines": shown_lines(invoice, lines),
        "sums": sums_of(invoice, lines),
        "to_pay": to_pay_of(invoice),
        "in_favour": in_favour_of(invoice),
    }
    if has_details:
        context["details_template"] = biller_of(kind).details_template
        context |= biller_of(kind).present(invoice)
    return context
