"""Paying credits out, which one member of staff proposes and another approves."""

from django import forms
from django.contrib import admin
from django.db.models import Count, QuerySet, Sum
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from billing.money.payments import payouts, queries
from billing.money.payments.models import Payout, PayoutBatch
from billing.records.customers.models import Seller
from billing.records.customers.roles import Role
from portal.office import scoping
from portal.office.base.customer_rows import CustomerRowsAdmin
from portal.office.base.display import column
from portal.office.base.fields import SellerForm
from portal.office.base.pages import StaffAdmin
from portal.office.base.tools import ROWS_PREVIEWED, tool
from portal.office.menu import Section
from portal.web.annotations import Context
from portal.web.context import user_of
from portal.web.downloads import download
from tariffs import formats
from tariffs.money import ZERO


class ProposeForm(SellerForm):
    overpayments = forms.BooleanField(
        label=_("Pay back overpayments too"),
        required=False,
        help_text=_("Otherwise they come off the next invoice."),
    )


def _proposed(batch: PayoutBatch) -> bool:
    return batch.state == PayoutBatch.State.PROPOSED


def _approved(batch: PayoutBatch) -> bool:
    return batch.state == PayoutBatch.State.APPROVED


@admin.register(PayoutBatch)
class PayoutBatchAdmin(StaffAdmin[PayoutBatch]):
    section = Section.MONEY
    position = 20
    scope = scoping.BySeller()
    editors = (Role.BILLING,)
    can_add = can_change = False
    fields = ("seller", "state", "proposed_by", "approved_by")
    list_display = ("__str__", "seller", "state", "proposed_by", "approved_by")
    list_select_related = ("seller", "proposed_by", "approved_by")
    list_filter = ("state",)
    ordering = ("-pk",)

    def get_queryset(self, request: HttpRequest) -> QuerySet[PayoutBatch]:
        return super().get_queryset(request).defer("pain")

    def panel_context(self, request: HttpRequest, row: PayoutBatch) -> Context:
        sums = queries.payouts_in(row).aggregate(
            count=Count("pk"), total=Sum("amount", default=ZERO)
        )
        return {
            "panel": "portal/office/base/table.html",
            "notes": [
                _("%(count)s payouts, %(total)s in all.")
                % (sums | {"total": formats.kroner(sums["total"])})
            ],
            "headings": [_("Customer"), "", _("Account number"), _("Due date"), _("Amount")],
            "rows": [
                [
                    payout.customer,
                    _("New account number") if is_new else "",
                    formats.account_number(payout.account),
                    formats.day(payout.due_date),
                    payout,
                ]
                for payout, is_new in queries.riskiest_first(row, limit=ROWS_PREVIEWED)
            ],
        }

    @tool(
        _("Propose payouts"),
        _("For every customer who has a credit and an account number."),
        form=ProposeForm,
        on_list=True,
        moves_money=False,
    )
    def propose(self, request: HttpRequest, seller: Seller, overpayments: bool) -> PayoutBatch:
        user = user_of(request)
        return payouts.propose(seller, overpayments=overpayments, user=user, now=timezone.now())

    @tool(
        _("Approve"),
        _("The payouts are posted, and the file for the bank is written."),
        when=_proposed,
        moves_money=True,
    )
    def approve(self, request: HttpRequest, batch: PayoutBatch) -> None:
        if count := payouts.approve(batch, user=user_of(request), now=timezone.now()):
            text = _("%(count)s had changed since the proposal, and were left out.")
            self.message_user(request, text % {"count": count}, "warning")

    @tool(_("Discard"), when=_proposed, moves_money=False)
    def discard(self, request: HttpRequest, batch: PayoutBatch) -> None:
        payouts.discard(batch)

    @tool(_("Download for the bank"), direct=True, when=_approved)
    def file(self, request: HttpRequest, batch: PayoutBatch) -> HttpResponse:
        return download(bytes(batch.pain or b""), f"pain001-{batch.pk}.xml")


@admin.register(Payout)
class PayoutAdmin(CustomerRowsAdmin[Payout]):
    section = Section.MONEY
    position = 25
    scope = scoping.BySeller("batch__seller")
    editors = (Role.BILLING,)
    can_add = can_change = False
    fields = ("customer", "amount", "account", "batch", "entry", "returned")
    list_display = (
        "customer",
        column(_("amount"), "amount", formats.kroner),
        "account",
        "returned",
    )
    search_fields = ("customer__number__exact",)
    search_help_text = _("Customer number")
    ordering = ("-pk",)

    def get_queryset(self, request: HttpRequest) -> QuerySet[Payout]:
        return super().get_queryset(request).exclude(entry=None)

    @tool(
        _("It came back"),
        _("The credit is open again."),
        when=lambda payout: not payout.returned,
        moves_money=True,
    )
    def came_back(self, request: HttpRequest, payout: Payout) -> None:
        payouts.came_back(payout, on=timezone.localdate())
