"""Fibre customers who do not pay, and their security."""

from datetime import date
from decimal import Decimal

from django import forms
from django.contrib import admin
from django.http import HttpRequest
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from billing.contracts.fibre.models import Default, Security
from billing.contracts.fibre.operations import defaults, securities
from billing.records.customers.roles import Role
from portal.office.base.customer_rows import CustomerRowsAdmin
from portal.office.base.tools import tool
from portal.office.fibre.base import FibreAdmin
from portal.web.fields import DayField, NumberField


@admin.register(Default)
class DefaultAdmin(FibreAdmin[Default], CustomerRowsAdmin[Default]):
    position = 30
    can_add = can_change = False
    list_display = ("customer", "date", "blocked_date", "lifted_date")

    @tool(
        _("Block"),
        _("New requests are refused, and those in hand are suspended. Payment lifts it."),
        when=lambda row: not (row.blocked_date or row.lifted_date),
        moves_money=False,
    )
    def block(self, request: HttpRequest, default: Default) -> None:
        defaults.block(default, now=timezone.now())

    @tool(_("Lift"), when=lambda row: not row.lifted_date, moves_money=False)
    def lift(self, request: HttpRequest, default: Default) -> None:
        defaults.lift(default, now=timezone.now())


class ReceivedForm(forms.Form):
    reference = forms.CharField(label=_("The guarantee's reference"), max_length=100)


class DrawForm(forms.Form):
    bankruptcy_date = DayField(label=_("Bankruptcy opened"))
    amount = NumberField(label=_("Amount, kr"), max_digits=12, decimal_places=2)


@admin.register(Security)
class SecurityAdmin(FibreAdmin[Security], CustomerRowsAdmin[Security]):
    position = 40
    can_add = can_change = False
    fields = ("customer", "amount", "state", "reference", "drawn", "bankruptcy_date")
    list_display = ("__str__", "customer", "state", "reference")
    list_filter = ("state",)

    @tool(
        _("Mark as received"),
        form=ReceivedForm,
        when=lambda row: row.state == row.State.REQUIRED,
        moves_money=False,
    )
    def received(self, request: HttpRequest, security: Security, reference: str) -> None:
        securities.receive_security(security, reference=reference)

    @tool(
        _("Release the security"),
        when=lambda row: row.state != row.State.RELEASED,
        moves_money=False,
    )
    def release(self, request: HttpRequest, security: Security) -> None:
        securities.release_security(security)

    @tool(
        _("Draw on it"),
        _("The amount is posted as a payment."),
        form=DrawForm,
        roles=(Role.BILLING,),
        when=lambda row: row.state in (row.State.HELD, row.State.DRAWN),
        moves_money=True,
    )
    def draw(
        self, request: HttpRequest, security: Security, amount: Decimal, bankruptcy_date: date
    ) -> None:
        securities.draw(
            security, on=timezone.localdate(), amount=amount, bankruptcy_date=bankruptcy_date
        )
