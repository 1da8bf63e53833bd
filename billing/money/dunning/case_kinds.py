"""Disputing part of an invoice, and asking for more time."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import cast

from django.db.models import QuerySet
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from billing.invoicing import drafting
from billing.invoicing.charges import add_reduction
from billing.invoicing.models import Invoice
from billing.money.dunning.extensions import give_more_time
from billing.money.dunning.models import Dispute
from billing.records.cases.kinds import CaseKind, D, Decision
from billing.records.cases.models import Case
from billing.records.customers.models import Customer
from billing.records.customers.roles import Service
from billing.records.letters.content import Content
from tariffs import formats
from tariffs.errors import Refused
from tariffs.periods import oslo_date


class AboutInvoice(CaseKind[D]):
    services = Service.values

    def invoices_of(self, customer: Customer) -> QuerySet[Invoice]:
        """The customer's invoices that ask for money, and have not been credited."""
        standing = customer.invoices.filter(total__gt=0, credits=None, credit_note=None)
        return standing.defer("details").order_by("-pk")

    def service_for(self, data: Mapping[str, object]) -> str:
        return str(Invoice.objects.get(pk=cast(int, data["invoice"])).service)


@dataclass(frozen=True)
class Upheld(Decision):
    # Without VAT. It is zero if staff correct the facts instead, so that the amount follows.
    reduction: Decimal


class Objection(AboutInvoice[Upheld]):
    name = "dispute"
    title = _("Dispute an invoice")
    intro = _(
        "Pay the rest as usual. If the invoice turns out to be right, "
        "interest runs from its due date."
    )
    questions = {
        "invoice": _("Invoice"),
        "amount": _("The amount that you dispute, kr"),
        "reason": _("Reason"),
    }
    decision = Upheld

    def check_amount(self, invoice: Invoice, amount: Decimal) -> None:
        """Raise `Refused` if more is disputed than the invoice's total."""
        if amount > invoice.total:
            raise Refused(
                gettext("At most %(amount)s.") % {"amount": formats.kroner(invoice.total)}
            )

    def opened(self, case: Case) -> None:
        invoice, amount = Invoice.objects.get(pk=case.data["invoice"]), Decimal(case.data["amount"])
        self.check_amount(invoice, amount)
        Dispute.objects.create(case=case, invoice=invoice, amount=amount)

    def approve(self, case: Case, decision: Upheld, *, now: datetime) -> Content:
        invoice = case.dispute.invoice
        if decision.reduction:
            add_reduction(invoice, decision.reduction)
        if not Invoice.objects.filter(credits=invoice).exists():
            reason = gettext("Your objection is upheld.")
            drafting.credit_and_reissue(invoice, reason=reason, on=oslo_date(now))
        content = Content(gettext("We agree with you about %(invoice)s") % {"invoice": invoice})
        return content.say(gettext("It is cancelled, and a new one takes its place."))


@dataclass(frozen=True)
class PayBy(Decision):
    through: date


class MoreTime(AboutInvoice[PayBy]):
    name = "more_time"
    title = _("Ask for more time to pay")
    intro = _("If we agree, you get no reminder before that day. Interest runs from the due date.")
    questions = {"invoice": _("Invoice"), "through": _("I can pay by")}
    decision = PayBy

    def approve(self, case: Case, decision: PayBy, *, now: datetime) -> Content:
        invoice = Invoice.objects.get(pk=case.data["invoice"])
        given = give_more_time(invoice, through=decision.through)
        content = Content(gettext("More time for %(invoice)s") % {"invoice": invoice})
        return content.facts((_("Pay by"), given)).say(gettext("Interest runs from the due date."))
