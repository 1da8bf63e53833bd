"""The requests that a company can send to the power supplier."""

from django.utils.translation import gettext_lazy as _

from billing.records.cases.kinds import CaseKind, Decision, Sender
from billing.records.customers.roles import Service


class NewSite(CaseKind[Decision]):
    """A request to register a site. Staff check whose it is, since a meter ID gives no access."""

    name = "new_site"
    title = _("Add a site that is not listed")
    intro = _("We check with Elhub that the site is yours. You can then order power for it.")
    questions = {
        "meter_id": _("Meter ID"),
        "address": _("Site address"),
        "start_date": _("Wanted from"),
    }
    services = (Service.SUPPLY,)
    companies_only = True
    decision = Decision
    sender = Sender.SIGNATORY
