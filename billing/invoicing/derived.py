"""Derived charges: one-off amounts that each run works out again from the facts."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Generic

from django.db.models import F, Max
from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise

from billing.invoicing import differences
from billing.invoicing.billers import Biller, C, DerivedCharge
from billing.invoicing.corrections import CORRECTED_FOR_MONTHS
from billing.invoicing.differences import Difference, Withheld
from billing.invoicing.models import Invoice, InvoiceLine
from tariffs.core.operations import Usage
from tariffs.errors import Held
from tariffs.levies.queries import VatRates
from tariffs.money import Line, rounded, weighted_price
from tariffs.periods import Month, add_months


@dataclass
class Due:
    """What a contract's one-off amounts put on its next invoice."""

    lines: list[Line] = field(default_factory=list)
    # Those of the lines that change an amount that is billed already.
    corrections: list[Line] = field(default_factory=list)
    dates: list[date] = field(default_factory=list)
    usages: list[Usage] = field(default_factory=list)
    # How many lines the contract has been billed with these codes.
    lines_before: int = 0


class DerivedCharges(Generic[C]):
    """What the facts give for some contracts and what is booked, read in bulk."""

    def __init__(self, biller: Biller[C], ids: Collection[int], on: date) -> None:
        self.biller, self.on = biller, on
        self.contracts: dict[int, C] = {}
        self._vat_rates = VatRates()
        if biller.derived_codes:
            rows = biller.contracts().filter(biller.with_derived_charges(), pk__in=ids)
            self.contracts = {contract.pk: contract for contract in rows}
        self._booked: dict[int, list[InvoiceLine]] = defaultdict(list)
        self._invoice_dates: dict[int, date] = {}
        if not self.contracts:
            return
        self._right = biller.derived_charges(list(self.contracts.values()), on)
        invoices = Invoice.objects.filter(contract_kind=biller.kind, contract_id__in=self.contracts)
        self._latest = dict(invoices.values_list("contract_id").annotate(Max("month")))
        lines = InvoiceLine.objects.filter(
            invoice__in=invoices, month=None, code__in=biller.derived_codes
        ).annotate(contract=F("invoice__contract_id"), date=F("invoice__date"))
        for line in lines.order_by("invoice", "position"):
            self._booked[line.contract].append(line)
            self._invoice_dates[line.invoice_id] = line.date

    def due(self, contract_id: int, *, before: date, withheld: Withheld | None = None) -> Due:
        """Work out the lines for the charges that are dated before a day.

        Raises `Held` if a fact is missing.
        """
        if contract_id not in self.contracts:
            return Due()
        charges = self._right.get(contract_id, [])
        if isinstance(charges, Held):
            raise charges
        # Running an earlier month again must not take back what a later one has billed.
        if latest := self._latest.get(contract_id):
            before = max(before, Month.of(latest).stop)
        charges = [charge for charge in charges if charge.date < before]
        right = [self._line(contract_id, charge) for charge in charges]
        booked = self._booked[contract_id]
        due = Due(lines_before=len(booked))
        for difference in differences.between(right, booked, withheld):
            own = [charge for charge in charges if charge.code == difference.code]
            if self._too_old(difference, own):
                continue
            lines = self._lines_for(difference)
            due.lines += lines
            due.corrections += lines if differences.amount_of(difference.booked) else []
            due.dates += [charge.date for charge in own] or [self.on]
            due.usages += [usage for charge in own for usage in charge.usages]
        return due

    def _line(self, contract_id: int, charge: DerivedCharge) -> Line:
        vat = charge.vat_percent
        if vat is None and charge.taxed:
            zone = self.biller.vat_zone(self.contracts[contract_id], charge.date)
            vat = self._vat_rates.on(charge.date, zone)
        amount = rounded(charge.amount)
        return Line(
            charge.code,
            str(charge.text)[:200],
            charge.quantity,
            charge.unit,
            weighted_price(amount, charge.quantity),
            amount,
            vat,
        )

    def _too_old(self, difference: Difference, charges: Sequence[DerivedCharge]) -> bool:
        """Whether all with this code was billed, and arose, before the limitation period."""
        dates = [self._invoice_dates[line.invoice_id] for line in difference.booked]
        dates += [charge.date for charge in charges]
        return bool(difference.booked) and self.on > add_months(max(dates), CORRECTED_FOR_MONTHS)

    def _lines_for(self, difference: Difference) -> Sequence[Line]:
        """Bill the charges themselves where they are simply new, and else one correction."""
        right, booked = difference.right, differences.amount_of(difference.booked)
        for count in range(len(right)):
            earlier, new = map(differences.amount_of, (right[:count], right[count:]))
            if (earlier, new) == (booked, difference.amount):
                return right[count:]
        return [correction_of(difference, self.biller.line_names.get(difference.code))]


def correction_of(difference: Difference, name: StrOrPromise | None) -> Line:
    """The line that corrects a one-off amount."""
    text = _("Correction: %(what)s") % {"what": name or difference.code}
    return difference.line(text, _lessens(difference))


def _lessens(difference: Difference) -> dict[str, object] | None:
    """Name the invoice that carried what is taken back, so that it lessens that debt."""
    opposite = [line for line in difference.booked if line.amount * difference.amount < Decimal(0)]
    carriers = Invoice.objects.filter(pk__in=[line.invoice_id for line in opposite], credits=None)
    latest = carriers.aggregate(latest=Max("pk"))["latest"]
    return {"lessens": latest} if latest else None
