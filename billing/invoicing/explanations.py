"""What lies behind one invoice line, in rows that add up to it exactly."""

from dataclasses import dataclass
from decimal import Decimal

from django.utils.translation import gettext as _

from billing.invoicing import display
from billing.invoicing.billers import HourRow, biller_of
from billing.invoicing.models import Invoice
from billing.output.spreadsheets import as_csv
from billing.records.metering.own_days import NO_DAY
from tariffs.money import ZERO, plain
from tariffs.periods import Month


@dataclass
class Explanation:
    shown: display.ShownLine
    hours: list[HourRow]
    # What takes the hours' sum to the amount on the invoice.
    rest: list[tuple[str, Decimal]]

    @property
    def hours_total(self) -> Decimal:
        return sum((row.amount for row in self.hours), ZERO)

    def csv(self) -> bytes:
        def exact(value: Decimal | None) -> Decimal | None:
            return None if value is None else Decimal(plain(value + 0, 2))

        headings = [_("From"), "kWh", _("Spot price, kr/kWh"), _("Price, kr/kWh"), _("Amount, kr")]
        rows: list[list[object]] = [
            [row.start, row.kwh, *map(exact, row[2:])] for row in self.hours
        ]
        return as_csv(
            headings, rows + [[text, None, None, None, exact(sum_)] for text, sum_ in self.rest]
        )


def explain(invoice: Invoice, position: int) -> Explanation | None:
    """Break down the line at a position. Gives None if the invoice has no such line."""
    shown = next(
        (
            s
            for s in display.shown_lines(invoice, list(invoice.lines.all()))
            if s.line.position == position
        ),
        None,
    )
    if shown is None:
        return None
    line, basis = shown.line, shown.line.basis or {}
    parts, sources, right = [(line.unit_price, basis)], invoice.details.get("sources"), line.amount
    if invoice.credits_id:
        parts = []
    elif line.is_correction:
        parts, sources, right = basis["lines"], basis["sources"], Decimal(basis["right"])
    biller = biller_of(invoice.contract_kind)
    hours = [
        row
        for price, part in parts
        if part and line.month
        for row in biller.hours_behind(
            line.code, Month.of(line.month), Decimal(price), part, sources
        )
    ]
    # A move that was entered afterwards may have given some of the billed days to someone else.
    own = biller.own_days(invoice.customer_id, sources) if hours else NO_DAY
    own_hours = [row for row in hours if own.has(row.start.date())]
    explanation = Explanation(shown, sorted(own_hours, key=lambda row: row.start.timestamp()), [])
    remainder = _("Rounding") if hours else line.text
    if len(own_hours) < len(hours):
        # It takes in the rounding, so that it tells no more than the invoice itself does.
        remainder = _("Days that turned out not to be yours")
    rest = [
        (remainder, right - explanation.hours_total),
        (_("Billed earlier"), line.amount - right),
        (_("VAT"), shown.amount - line.amount),
    ]
    explanation.rest = [(text, amount) for text, amount in rest if amount]
    return explanation
