"""What a business asks for about flexible load."""

from collections.abc import Mapping
from datetime import date, datetime
from typing import Any

from django import forms
from django.db.models import QuerySet
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from billing import identifiers
from billing.cases.models import Case
from billing.customers.models import Customer, Membership
from billing.grid.models import GridContract
from billing.grid.requests import SiteForm, SiteRequest
from billing.grid_services import flexible, tasks
from billing.grid_services.models import Disconnection, FlexibleAgreement
from billing.letters.content import Content
from tariffs.core.fields import DayField, ParsedField
from tariffs.core.tasks import wake
from tariffs.errors import Refused
from tariffs.grid.models import Tariff
from tariffs.periods import oslo_date
from tariffs.use import Use


class ContactsForm(forms.Form):
    name = forms.CharField(label=_("Contact"), max_length=200)
    phone = ParsedField(label=_("Mobile number"), parse=identifiers.phone)
    second_name = forms.CharField(label=_("Second contact"), max_length=200, required=False)
    second_phone = ParsedField(
        label=_("Their mobile number"), parse=identifiers.phone, required=False
    )


def contacts_in(values: Mapping[str, Any]) -> list[tuple[str, str]]:
    pairs = ((values[f"{which}name"], values[f"{which}phone"]) for which in ("", "second_"))
    return [(name, phone) for name, phone in pairs if phone]


def _tariff(label: Any, code: str) -> "forms.ModelChoiceField[Tariff]":
    return forms.ModelChoiceField(
        Tariff.objects.all(), label=label, to_field_name="code", initial=code
    )


class TermsForm(forms.Form):
    start_date = DayField(label=_("First day"))
    tariff = _tariff(_("Flexible tariff"), "fore-nt3ar")
    ordinary_tariff = _tariff(_("Ordinary tariff"), "fore-nt3a")


class ApplicationForm(ContactsForm, SiteForm):
    start_date = DayField(label=_("Wanted from"))
    only = {"stop_date": None, "current_use": Use.BUSINESS}

    def clean_start_date(self) -> date:
        return self.not_in_past("start_date")


class Application(SiteRequest):
    name = "flexible"
    title = _("Apply for flexible load")
    intro = flexible.WHAT_IT_MEANS
    form = ApplicationForm
    approval = TermsForm
    level = Membership.Level.SIGNATORY

    def opened(self, case: Case, values: dict[str, Any], now: datetime) -> None:
        flexible.require_eligible(values["contract"], values["start_date"], known=False)

    def approve(self, case: Case, *, now: datetime, **values: Any) -> Content:
        contacts = contacts_in(case.data)
        return flexible.agreement_letter(
            flexible.agree(self.contract_of(case), contacts=contacts, **values)
        )


def _sites_with(
    agreements: QuerySet[FlexibleAgreement], sites: QuerySet[GridContract], customer: Customer
) -> QuerySet[GridContract]:
    own = agreements.filter(contract__customer=customer).select_related("contract")
    return sites.filter(pk__in=[c.pk for a in own for c in flexible.stay_of(a.contract).contracts])


class AgreedSiteForm(SiteForm):
    @classmethod
    def sites_of(cls, customer: Customer) -> QuerySet[GridContract]:
        running = FlexibleAgreement.objects.filter(stop_date=None)
        return _sites_with(running, super().sites_of(customer), customer)


class NewContactsForm(ContactsForm, AgreedSiteForm):
    pass


class NewContacts(SiteRequest):
    name = "flexible_contacts"
    title = _("Change the contacts for flexible load")
    form = NewContactsForm

    def approve(self, case: Case, *, now: datetime, **values: Any) -> None:
        agreements = flexible.agreements_of(self.contract_of(case))
        for agreement in agreements.exclude(stop_date__lte=oslo_date(now)):
            flexible.set_contacts(agreement, contacts_in(case.data))


class DisconnectedSiteForm(SiteForm):
    @classmethod
    def sites_of(cls, customer: Customer) -> QuerySet[GridContract]:
        off = Disconnection.objects.filter(ended_at=None).values("agreement")
        agreements = FlexibleAgreement.objects.filter(pk__in=off)
        return _sites_with(agreements, super().sites_of(customer), customer)


class PowerBack(SiteRequest):
    name = "power_back"
    title = _("Ask for power back")
    intro = flexible.COST_OF_POWER_BACK
    form = DisconnectedSiteForm

    def approve(self, case: Case, *, now: datetime, **values: Any) -> None:
        own = Disconnection.objects.filter(
            agreement__in=flexible.agreements_of(self.contract_of(case))
        )
        during = own.filter(started_at__lte=case.created_at).order_by("started_at").last()
        if during is None:
            raise Refused(gettext("The site was not disconnected then."))
        flexible.give_power_back(during, asked_at=case.created_at, now=now)
        wake(tasks.send_sms)
