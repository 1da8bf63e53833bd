"""Stored charges: amounts that staff have entered, and that are facts of their own.

The amount stands as it was entered, until it is withdrawn. Its VAT follows the rate and the site's
facts on its date. A reduction is never more than what is owed for the things that it reduces, and
has their VAT. Each run books what has changed in any of this since the charge was billed.
"""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Generic

from django.db.models import F, Q, QuerySet

from billing.invoicing import differences
from billing.invoicing.billers import ACCOUNT_OF_CODE, Biller, C
from billing.invoicing.corrections import CORRECTED_FOR_MONTHS
from billing.invoicing.derived import Due, correction_of
from billing.invoicing.differences import Difference, Withheld
from billing.invoicing.models import Charge, InvoiceLine
from tariffs.grouping import grouped_by
from tariffs.levies.queries import VatRates
from tariffs.money import ZERO, Line, rounded, weighted_price
from tariffs.periods import add_months
from tariffs.schemes.pricing import SCHEMES

REDUCTION = "reduction"

# What a line is for: its month, or the code of a one-off amount.
BilledFor = date | str
# Amounts without VAT, by their VAT rate.
ByRate = dict[Decimal | None, Decimal]


def sales_of(biller: Biller[C]) -> QuerySet[Charge]:
    """The stored charges that are the seller's own sales.

    Interest and another company's grid rent are kept right by those who add them.
    """
    own = Charge.objects.filter(contract_kind=biller.kind)
    return own.exclude(code__in=[*ACCOUNT_OF_CODE, *biller.derived_codes])


@dataclass
class EnteredDue:
    # The charges that wait, each with the lines that bill it: one for each VAT rate.
    new: list[tuple[Charge, list[Line]]] = field(default_factory=list)
    changed: Due = field(default_factory=Due)


class EnteredCharges(Generic[C]):
    """The stored charges of some contracts and what is booked for them, read in bulk."""

    def __init__(self, biller: Biller[C], ids: Collection[int], on: date) -> None:
        self.biller, self.on = biller, on
        self._vat_rates = VatRates()
        waiting = Charge.waiting(biller.kind).exclude(code__in=biller.derived_codes)
        charges = (waiting | sales_of(biller)).filter(contract_id__in=ids).order_by("date", "pk")
        self._charges = grouped_by("contract_id", charges)
        self._lines: dict[int, list[InvoiceLine]] = defaultdict(list)
        self._invoice_dates: dict[int, date] = {}
        self.contracts: dict[int, C] = {}
        if not self._charges:
            return
        self.contracts = biller.contracts().in_bulk(list(self._charges))
        codes = {charge.code for charge in charges if _is_sale(charge)}
        reduced = {charge.contract_id for charge in charges if charge.reduces_id}
        lines = InvoiceLine.objects.filter(
            Q(month=None, code__in=codes) | Q(invoice__contract_id__in=reduced),
            invoice__contract_kind=biller.kind,
            invoice__contract_id__in=self.contracts,
        ).annotate(contract=F("invoice__contract_id"), date=F("invoice__date"))
        for line in lines.order_by("invoice", "position"):
            self._lines[line.contract].append(line)
            self._invoice_dates[line.invoice_id] = line.date

    def due(
        self,
        contract_id: int,
        *,
        before: date,
        drafted: Sequence[InvoiceLine] = (),
        withheld: Withheld | None = None,
    ) -> EnteredDue:
        """Work out the charges that wait and are dated before a day, and the corrections.

        `drafted` are the other lines of the invoice that these will go on.
        """
        charges = self._charges[contract_id]
        standing = [c for c in charges if not c.withdrawn and (c.invoice_id or c.date < before)]
        reductions = self._reductions(contract_id, standing, drafted)
        due, billed = EnteredDue(), []
        for charge in standing:
            parts = reductions.get(charge.pk, {self._vat_of(charge): charge.amount})
            lines = [_line(charge, amount, vat) for vat, amount in parts.items()]
            if charge.invoice_id:
                billed += lines
            elif lines:
                due.new.append((charge, lines))
        codes = {charge.code for charge in charges if _is_sale(charge)}
        booked = [line for line in self._lines[contract_id] if _billed_for(line) in codes]
        due.changed.lines_before = len(booked)
        for difference in differences.between(billed, booked, withheld):
            dates = [self._invoice_dates[line.invoice_id] for line in difference.booked]
            if self._is_time_barred(difference.code, booked):
                continue
            names = [c.text for c in charges if c.code == difference.code]
            for name, part in _by_name(difference, list(dict.fromkeys(names))):
                shown = self.biller.line_names.get(difference.code, name)
                due.changed.lines.append(correction_of(part, shown))
            due.changed.dates.append(max(dates, default=self.on))
        due.changed.corrections = due.changed.lines
        return due

    def _is_time_barred(self, code: str, booked: Sequence[InvoiceLine]) -> bool:
        dates = [self._invoice_dates[line.invoice_id] for line in booked if line.code == code]
        return self.on > add_months(max(dates, default=self.on), CORRECTED_FOR_MONTHS)

    def _vat_of(self, charge: Charge) -> Decimal | None:
        if charge.vat_percent is None:
            return None
        zone = self.biller.vat_zone(self.contracts[charge.contract_id], charge.date)
        return self._vat_rates.on(charge.date, zone)

    def _reductions(
        self, contract_id: int, standing: Sequence[Charge], drafted: Sequence[InvoiceLine]
    ) -> dict[int, ByRate]:
        """By charge key, what is left of each reduction. The earliest is served first."""
        # The schemes are the state's money, and no part of the price that is reduced.
        left_out = (*SCHEMES, REDUCTION)
        booked = [line for line in self._lines[contract_id] if line.code not in left_out]
        # Another stored charge counts as it stands, whatever this invoice does about it.
        stored = {charge.code for charge in self._charges[contract_id] if _is_sale(charge)}
        owed: dict[BilledFor, ByRate] = defaultdict(lambda: defaultdict(Decimal))
        for line in (*booked, *drafted):
            if line.code not in left_out and _billed_for(line) not in stored:
                owed[_billed_for(line)][line.vat_percent] += line.amount
        for charge in (charge for charge in standing if charge.code in stored):
            owed[charge.code][self._vat_of(charge)] += charge.amount
        reductions: dict[int, ByRate] = {}
        for charge in (charge for charge in standing if charge.reduces_id):
            disputed = [line for line in booked if line.invoice_id == charge.reduces_id]
            parts = reductions[charge.pk] = defaultdict(Decimal)
            for item in dict.fromkeys(_billed_for(line) for line in disputed if line.amount > 0):
                left = sum(parts.values(), -charge.amount)
                for vat, taken in _take(left, owed[item]).items():
                    parts[vat] -= taken
        return reductions


def _by_name(difference: Difference, names: Sequence[str]) -> list[tuple[str, Difference]]:
    """Split a code's difference by the charges' texts, so that each correction names its own.

    A correction is known by the text that it ends in. If the parts do not add up, it is kept whole.
    """

    def name_of(line: InvoiceLine) -> str:
        return line.text if line.text in names else line.text.partition(": ")[2]

    parts = [
        (name, part)
        for name in names
        for part in differences.between(
            [line for line in difference.right if line.text == name],
            [line for line in difference.booked if name_of(line) == name],
        )
    ]
    if sum(part.amount for _name, part in parts) == difference.amount:
        return parts
    return [(", ".join(names)[:200], difference)]


def _take(most: Decimal, owed: ByRate) -> ByRate:
    """Take up to an amount out of what is owed, from each VAT rate by its share."""
    left = min(most, max(sum(owed.values(), ZERO), ZERO))
    rates = sorted((vat for vat in owed if owed[vat] > 0), key=lambda vat: vat or ZERO)
    whole, taken = sum((owed[vat] for vat in rates), ZERO), {}
    for vat in rates:
        part = rounded(left * owed[vat] / whole)
        left, whole = left - part, whole - owed[vat]
        owed[vat] -= part
        if part:
            taken[vat] = part
    return taken


def _line(charge: Charge, amount: Decimal, vat: Decimal | None) -> Line:
    price = weighted_price(amount, charge.quantity)
    return Line(charge.code, charge.text, charge.quantity, charge.unit, price, amount, vat)


def _is_sale(charge: Charge) -> bool:
    return charge.code not in ACCOUNT_OF_CODE


def _billed_for(line: InvoiceLine) -> BilledFor:
    return line.month or line.code
