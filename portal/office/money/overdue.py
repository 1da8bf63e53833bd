"""Overdue invoices: more time, write-offs and closing a site."""

from collections.abc import Collection
from datetime import date
from typing import cast

from django import forms
from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from billing.contracts.grid_services.models import Closure
from billing.invoicing.queries import search
from billing.money.dunning import checks, disconnection, reminders, write_offs
from billing.money.dunning.demands import Demand, demanded, overdue
from billing.money.dunning.extensions import give_more_time
from billing.money.dunning.models import Extension, Overdue, Reminder
from billing.records.customers.roles import Role
from portal.office import scoping
from portal.office.base.customer_rows import CustomerRowsAdmin
from portal.office.base.display import column
from portal.office.base.tools import tool
from portal.office.customers.approvals import PayByForm
from portal.office.menu import Section
from portal.web.annotations import Context
from portal.web.fields import DayField
from tariffs import formats


class WriteOffForm(forms.Form):
    reason = forms.CharField(label=_("Reason"), max_length=200)


class CloseForDebtForm(forms.Form):
    on = DayField(label=_("Closed from"), initial=timezone.localdate)
    checked = forms.BooleanField(
        label=_("I have checked that it endangers no life, health or property.")
    )


@admin.register(Overdue)
class OverdueAdmin(CustomerRowsAdmin[Overdue]):
    section = Section.MONEY
    position = 30
    scope = scoping.BySeller()
    editors: Collection[str] = (Role.BILLING,)
    can_add = can_change = False
    fields = ("customer", "place", "kid", "due_date", "total")
    list_display = (
        "__str__",
        "customer",
        "due_date",
        column(_("to pay"), "remaining", formats.kroner),
        "step",
    )
    search_fields = ("kid__exact", "customer__number__exact")
    ordering = ("pk",)

    def get_queryset(self, request: HttpRequest) -> QuerySet[Overdue]:
        invoices = overdue(super().get_queryset(request), timezone.localdate()).defer("details")
        return cast(QuerySet[Overdue], invoices.annotate(remaining=demanded()))

    def get_search_results(
        self, request: HttpRequest, queryset: QuerySet[Overdue], search_term: str
    ) -> tuple[QuerySet[Overdue], bool]:
        return search(queryset, search_term), False

    @admin.display(description=_("last step"))
    def step(self, invoice: Overdue) -> str:
        steps = Demand(invoice, timezone.localdate()).steps().values()
        return str(max(steps, key=lambda step: step.pk)) if steps else "–"

    def panel_context(self, request: HttpRequest, row: Overdue) -> Context:
        demand = Demand(row, timezone.localdate())
        amounts = [
            (_("Unpaid on the invoice"), demand.unpaid),
            (_("Disputed, and not claimed now"), demand.disputed),
            (_("Interest and fees"), demand.unpaid_extras),
        ]
        return {
            "panel": "portal/office/base/table.html",
            "headings": ["", ""],
            "rows": [
                *((text, formats.kroner(amount)) for text, amount in amounts),
                *(
                    (step.get_step_display(), formats.day(step.date))
                    for step in Reminder.objects.filter(invoice__in=demand.invoices)
                ),
                *(
                    (_("Pay by"), given)
                    for given in Extension.objects.filter(invoice__in=demand.invoices)
                ),
            ],
        }

    @tool(
        _("Today's reminders, as a dry run"),
        _("Nothing is sent or posted."),
        on_list=True,
        moves_money=False,
    )
    def dry_run(self, request: HttpRequest) -> HttpResponse:
        sellers = self.sellers(request)
        results = [r for r in reminders.dry_run(timezone.now()) if r[0].seller_id in sellers]
        rows = [
            [r.invoice, Reminder.Step(r.step).label, formats.kroner(r.amount)]
            if isinstance(r, reminders.Sent)
            else [*r, ""]
            for r in results
        ]
        context = {"title": _("Today's reminders, as a dry run"), "rows": rows}
        context |= {"headings": [_("Invoice"), "", _("To pay")]}
        return self.page(request, "portal/office/base/report.html", None, context)

    @tool(
        _("Bring debts into line"),
        _("Posts what follows from corrections and credit notes that an earlier version left."),
        on_list=True,
        moves_money=True,
    )
    def mend(self, request: HttpRequest) -> HttpResponse | None:
        sellers = self.sellers(request, self.editors)
        if self.confirmed(request):
            checks.mend(sellers, on=timezone.localdate())
            return None
        rows = [[origin.customer, origin, text] for origin, text in checks.out_of_line(sellers)]
        return self.preview(request, [_("Customer"), _("Invoice"), ""], rows)

    @tool(
        _("Give more time"),
        _("Interest runs from the due date."),
        form=PayByForm,
        roles=(Role.BILLING, Role.CUSTOMER_SERVICE),
        moves_money=False,
    )
    def extend(self, request: HttpRequest, invoice: Overdue, through: date) -> None:
        give_more_time(invoice, through=through)

    @tool(
        _("Write off"),
        _("What is unpaid, with its interest and fees, is posted as a loss."),
        form=WriteOffForm,
        moves_money=True,
    )
    def write_off(self, request: HttpRequest, invoice: Overdue, reason: str) -> HttpResponse:
        write_offs.write_off(invoice, reason=reason, on=timezone.localdate())
        return redirect("admin:dunning_overdue_changelist")

    @tool(
        _("Record that the site is closed"),
        _("The contract ends, and the customer is told. The product operates no switch."),
        form=CloseForDebtForm,
        when=lambda invoice: disconnection.NOTICE in Demand(invoice, timezone.localdate()).steps(),
        moves_money=True,
    )
    def close(self, request: HttpRequest, invoice: Overdue, on: date, checked: bool) -> Closure:
        return disconnection.close_site(invoice, on=on, now=timezone.now())
