"""Asking for protection on the pole."""

from datetime import datetime

from django.utils.translation import gettext_lazy as _

from billing.contracts.grid.case_kinds import SiteRequest
from billing.contracts.grid_services import poles
from billing.invoicing.charges import notice_of
from billing.records.cases.kinds import Decision
from billing.records.cases.models import Case
from billing.records.letters.content import Content
from tariffs.periods import oslo_date


class PoleProtection(SiteRequest[Decision]):
    name = "pole_protection"
    title = _("Order short-circuit protection on the pole")
    intro = _("For a site that keeps its overhead line. The price is on the price page.")
    decision = Decision

    def approve(self, case: Case, decision: Decision, *, now: datetime) -> Content:
        fee = poles.protect(self.contract_of(case), on=oslo_date(now))
        return notice_of(_("The work is done"), fee)
