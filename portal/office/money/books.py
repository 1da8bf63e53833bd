"""Each seller's books: reports, exports and settlements."""

from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal

from django import forms
from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from billing.money.accounting import reports
from billing.money.accounting.models import Books
from billing.money.accounting.operations import LEVIES, RME, SETTLED_OUTSIDE, record_settlement
from billing.output.spreadsheets import in_format
from billing.records.customers.models import Customer
from billing.records.customers.roles import Role
from billing.records.ledger.accounts import Account
from billing.records.ledger.models import Entry
from portal.office import scoping
from portal.office.base.months import ExportForm, asked_month, last_month
from portal.office.base.pages import StaffAdmin
from portal.office.base.tools import tool
from portal.office.menu import Section
from portal.web.annotations import Context
from portal.web.downloads import download
from portal.web.fields import DayField, LastDayField, NumberField
from tariffs import formats
from tariffs.errors import Refused
from tariffs.money import ZERO
from tariffs.periods import Days

AGE_HEADINGS = [_("Not due"), "1–30", "31–60", "61–90", "91–", _("Credits")]
EXCEL_ROWS = 1_000_000


class JournalForm(ExportForm):
    start = DayField(label=_("First day"), initial=lambda: last_month().start)
    stop = LastDayField(label=_("Last day"), initial=lambda: last_month().stop)
    by_day = forms.BooleanField(label=_("Summed by day"), required=False, initial=True)


class ReceivablesForm(ExportForm):
    on = DayField(label=_("Date"), initial=lambda: last_month().days.last)


class SettlementForm(forms.Form):
    account = forms.TypedChoiceField(
        label=_("Account"), choices=[(a.value, a.label) for a in SETTLED_OUTSIDE], coerce=int
    )
    amount = NumberField(
        label=_("Amount, kr"),
        max_digits=14,
        decimal_places=2,
        help_text=_("Negative when you paid it."),
    )
    on = DayField(label=_("Date"), initial=timezone.localdate)
    reference = forms.CharField(label=_("Note"), max_length=60)


# A label, and its amounts.
Row = tuple[object, Iterable[Decimal]]


def _table(title: object, headings: Sequence[object], rows: Sequence[Row]) -> Context:
    shown = [[text, *(formats.number(amount, 2) for amount in amounts)] for text, amounts in rows]
    return {"title": title, "headings": ["", *headings], "rows": shown}


@admin.register(Books)
class BooksAdmin(StaffAdmin[Books]):
    section = Section.MONEY
    position = 70
    scope = scoping.BySeller("pk")
    editors = (Role.BILLING,)
    can_add = can_change = False
    fields = list_display = ("name", "service")

    def panel_context(self, request: HttpRequest, row: Books) -> Context:
        month = asked_month(request)
        moved, aged = reports.movements(row, month.days), reports.receivables(row, month.days.last)
        totals = [sum(column, ZERO) for column in zip(*aged.values(), strict=True)] or [ZERO] * 6
        columns = [_("Opening"), _("Invoiced"), _("Other"), _("Closing")]

        def accounts(keys: Iterable[int], sign: int = 1) -> list[Row]:
            return [
                (
                    f"{key} {Account(key).label}",
                    [sign * amount for amount in (*moved[key], moved[key].closing)],
                )
                for key in keys
                if key in moved
            ]

        vat = [
            (_("Outside VAT") if rate is None else f"{formats.number(rate, 0, 2)} %", amounts)
            for rate, amounts in reports.vat_by_rate(row, month.days).items()
        ]
        return {
            "panel": "portal/office/money/books.html",
            "months": [month.plus(-1), month, month.plus(1)],
            "tables": [
                _table(
                    _("Receivables by days overdue"),
                    [*AGE_HEADINGS, _("Total")],
                    [("", [*totals, sum(totals, ZERO)])],
                ),
                _table(_("VAT by rate"), [_("Basis"), _("VAT")], vat),
                _table(_("Owed to the state"), columns, accounts(LEVIES, -1)),
                _table(_("Owed to us by RME"), columns, accounts(RME)),
                _table(_("All accounts, with debit as positive"), columns, accounts(moved)),
            ],
        }

    @tool(_("Export the journal"), form=JournalForm, roles=Role.values)
    def journal(
        self,
        request: HttpRequest,
        books: Books,
        extension: str,
        by_day: bool,
        start: date,
        stop: date,
    ) -> HttpResponse:
        period = Days(start, stop)
        if not by_day and reports.postings(books, period).count() > EXCEL_ROWS:
            raise Refused(_("That is over a million rows. Choose fewer days, or sum by day."))
        headings = ["account", "name", "date", "kind", "vat_percent", "debit", "credit"]
        headings += [] if by_day else ["entry", "reference", "customer_number"]
        rows = (row.cells() for row in reports.journal(books, period, by_day=by_day))
        content = in_format(extension, headings, rows)
        return download(content, f"journal-{books.service}-{period.start}.{extension}")

    @tool(_("Export receivables"), form=ReceivablesForm, roles=Role.values)
    def receivables(
        self, request: HttpRequest, books: Books, extension: str, on: date
    ) -> HttpResponse:
        aged = reports.receivables(books, on)
        names = Customer.objects.order_by("number").values_list("pk", "number", "name").iterator()
        rows = ([number, name, *aged[key]] for key, number, name in names if key in aged)
        content = in_format(extension, [_("Customer number"), _("Customer"), *AGE_HEADINGS], rows)
        return download(content, f"receivables-{books.service}-{on}.{extension}")

    @tool(
        _("Record a settlement"),
        _("Money to or from RME, the state or another company, outside the customers' accounts."),
        form=SettlementForm,
        moves_money=True,
    )
    def settle(
        self,
        request: HttpRequest,
        books: Books,
        account: int,
        amount: Decimal,
        on: date,
        reference: str,
    ) -> Entry:
        return record_settlement(books, account=account, amount=amount, on=on, reference=reference)
