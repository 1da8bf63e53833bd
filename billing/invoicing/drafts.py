"""An invoice before it has a number."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, timedelta
from decimal import Decimal
from typing import Literal

from billing.invoicing.billers import Subject
from billing.invoicing.derived import Due
from billing.invoicing.models import Charge, Claim, Invoice, InvoiceLine
from billing.records.bulk import new_row
from billing.records.customers.models import Seller
from tariffs.core.operations import Usage
from tariffs.money import ZERO, Line, vat_of
from tariffs.periods import DAY, Days, Month


@dataclass
class Draft:
    contract_kind: str
    contract_id: int
    subject: Subject
    month: Month
    due_days: int
    days: Days | None = None
    lines: list[InvoiceLine] = field(default_factory=list)
    claims: list[Claim] = field(default_factory=list)
    charges: list[Charge] = field(default_factory=list)
    one_off_dates: list[date] = field(default_factory=list)
    details: dict[str, object] = field(default_factory=dict)
    usages: list[Usage] = field(default_factory=list)

    def add(self, line: Line, month: Month | None, *, is_correction: bool = False) -> None:
        """Add a line for a month, or with None a one-off line."""
        self.lines.append(
            new_row(
                InvoiceLine,
                position=len(self.lines) + 1,
                code=line.code,
                text=line.text,
                quantity=line.quantity,
                unit=line.unit,
                unit_price=line.unit_price,
                amount=line.amount,
                vat_percent=line.vat_percent,
                month=month.start if month else None,
                is_correction=is_correction,
                basis=line.basis,
            )
        )

    def add_charge(self, charge: Charge, lines: list[Line]) -> None:
        for line in lines:
            self.add(line, None)
        self.charges.append(charge)
        self.claim(key=f"charge {charge.pk}")

    def add_one_offs(self, due: Due, group: Literal["derived", "entered"]) -> None:
        """The claim is named by the count of the group's earlier lines, so it is billed once."""
        for line in due.lines:
            self.add(line, None)
        if due.lines:
            self.one_off_dates += due.dates
            self.usages += due.usages
            self.claim(key=f"{self.contract_kind} {self.contract_id} {group} {due.lines_before}")

    def correct(self, month: Month, lines: list[Line], lines_before: int) -> None:
        """Add a month's correction. Its claim is named by the count of the earlier lines."""
        for line in lines:
            self.add(line, month, is_correction=True)
        if lines:
            self.claim(key=f"{self.contract_kind} {self.contract_id} {month} {lines_before}")

    def claim(
        self,
        *,
        month: Month | None = None,
        key: str = "",
        facts: Mapping[str, object] | None = None,
    ) -> None:
        """Note a month or a one-off key as billed. PostgreSQL refuses a second such claim."""
        self.claims.append(
            new_row(
                Claim,
                contract_kind=self.contract_kind,
                contract_id=self.contract_id,
                month=month.start if month else None,
                key=key,
                facts=facts,
            )
        )

    def cover(self, days: Days) -> None:
        """Widen the invoice's period to take in these days."""
        before = self.days or days
        self.days = Days(min(before.start, days.start), max(before.stop, days.stop))

    def invoice(self, seller: Seller, on: date) -> Invoice:
        """Make the unsaved invoice, which has no number or KID yet."""
        customer = self.subject.customer
        days = self.days or self._days_without_recurring_charges()
        vat = vat_of(self.lines)
        total: Decimal = sum((line.amount for line in self.lines), vat)
        return new_row(
            Invoice,
            seller_id=seller.pk,
            customer_id=customer.pk,
            contract_kind=self.contract_kind,
            contract_id=self.contract_id,
            place=self.subject.place,
            meter_id=self.subject.meter_id,
            month=self.month.start,
            start_date=days.start,
            stop_date=days.stop,
            date=on,
            due_date=on + timedelta(days=self.due_days),
            language=customer.language,
            consumer=self.subject.consumer,
            seller_copy=seller.snapshot() | {"service": seller.service, "made_up": seller.made_up},
            buyer_copy=customer.snapshot()
            | {"number": customer.number, "reference": customer.reference},
            details=self.details,
            line_count=len(self.lines),
            vat=vat,
            total=total,
            set_off=ZERO,
        )

    def _days_without_recurring_charges(self) -> Days:
        dates = [*self.one_off_dates, *(charge.date for charge in self.charges)]
        periods = [Days(day, day + DAY) for day in dates]
        periods += [Month.of(line.month).days for line in self.lines if line.month]
        return Days(min(days.start for days in periods), max(days.stop for days in periods))
