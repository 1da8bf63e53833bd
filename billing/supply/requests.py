from django import forms
from django.utils.translation import gettext_lazy as _

from billing import identifiers
from billing.cases.kinds import CaseForm, CaseKind
from billing.customers.models import Membership
from tariffs.core.fields import DayField, ParsedField
from tariffs.core.staff import Service


class NewSiteForm(CaseForm):
    meter_id = ParsedField(label=_("Meter ID"), parse=identifiers.typed_meter_id)
    address = forms.CharField(label=_("Site address"), max_length=300)
    start_date = DayField(label=_("Wanted from"))


class NewSite(CaseKind):
    """Staff check whose site it is and register it, since a meter ID alone gives no access."""

    name = "new_site"
    title = _("Add a site that is not listed")
    intro = _("We check with Elhub that the site is yours. You can then order power for it.")
    services = (Service.SUPPLY,)
    form = NewSiteForm
    level = Membership.Level.SIGNATORY
    companies_only = True
