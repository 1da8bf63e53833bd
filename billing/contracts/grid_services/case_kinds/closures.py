"""Asking to have a site closed, and reopened."""

from dataclasses import dataclass
from datetime import date, datetime

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from billing.contracts.grid.case_kinds import FromDay, SiteRequest
from billing.contracts.grid_services import closures
from billing.contracts.grid_services.models import Closure
from billing.records.cases.kinds import CaseKind, Decision, Sender
from billing.records.cases.models import Case
from billing.records.customers.models import Customer
from billing.records.customers.roles import Service
from billing.records.letters.content import Content
from tariffs import formats


class Close(SiteRequest[FromDay]):
    name = "close"
    title = _("Close a site")
    intro = _(
        "If you reopen it within a year, you pay the lowest fixed charge for the closed time."
    )
    questions = {**SiteRequest.questions, "start_date": _("Closed from")}
    decision = FromDay
    sender = Sender.CUSTOMER

    def approve(self, case: Case, decision: FromDay, *, now: datetime) -> Content:
        closure = closures.close(self.contract_of(case), start_date=decision.start_date)
        content = Content(gettext("Closed: %(site)s") % {"site": closure})
        return content.facts((_("Closed from"), formats.day(closure.start_date))).say(self.intro)


@dataclass(frozen=True)
class Reopened(Decision):
    on: date
    with_fee: bool


class Reopen(CaseKind[Reopened]):
    name = "reopen"
    title = _("Reopen a site")
    intro = Close.intro
    questions = {"closure": _("Site"), "on": _("Wanted from")}
    services = (Service.GRID,)
    decision = Reopened
    sender = Sender.CUSTOMER

    def offered_to(self, customer: Customer) -> bool:
        return closures.still_closed(customer).exists()

    def approve(self, case: Case, decision: Reopened, *, now: datetime) -> Content:
        closure = Closure.objects.get(pk=case.data["closure"])
        charges = closures.reopen(closure, on=decision.on, with_fee=decision.with_fee)
        return closures.reopening_letter(closure, charges)
