"""What a company asks the power supplier for."""

from django.utils.translation import gettext_lazy as _

from billing.records.cases.kinds import CaseKind, Decision
from billing.records.customers.roles import Service


class NewSite(CaseKind[Decision]):
    """Staff check whose site it is and register it, since a meter ID alone gives no access."""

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
