"""What a business asks for about flexible load."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, datetime

from django.db.models import Q, QuerySet
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from billing.contracts.grid.case_kinds import SiteRequest
from billing.contracts.grid.models import GridContract
from billing.contracts.grid_services import disconnections, flexible, tasks
from billing.contracts.grid_services.models import Disconnection, FlexibleAgreement
from billing.records.cases.kinds import Decision, Sender
from billing.records.cases.models import Case
from billing.records.customers.models import Customer
from billing.records.letters.content import Content
from billing.records.outbox.workers import wake
from tariffs.errors import Refused
from tariffs.grid.models import Tariff
from tariffs.periods import oslo_date
from tariffs.use import Use

CONTACT_QUESTIONS = {
    "name": _("Contact"),
    "phone": _("Mobile number"),
    "second_name": _("Second contact"),
    "second_phone": _("Their mobile number"),
}


def contacts_in(answers: Mapping[str, str]) -> list[tuple[str, str]]:
    """The name and mobile number of each contact that was given."""
    pairs = ((answers[f"{which}name"], answers[f"{which}phone"]) for which in ("", "second_"))
    return [(name, phone) for name, phone in pairs if phone]


@dataclass(frozen=True)
class FlexibleTariffs(Decision):
    start_date: date
    tariff: Tariff
    # What the site goes back to when the agreement ends, or it asks for power back.
    ordinary_tariff: Tariff


class FlexibleLoad(SiteRequest[FlexibleTariffs]):
    name = "flexible"
    title = _("Apply for flexible load")
    intro = flexible.WHAT_IT_MEANS
    questions = {**SiteRequest.questions, **CONTACT_QUESTIONS, "start_date": _("Wanted from")}
    decision = FlexibleTariffs
    sender = Sender.SIGNATORY

    def sites_of(self, customer: Customer) -> QuerySet[GridContract]:
        return super().sites_of(customer).filter(Q(current_use=Use.BUSINESS))

    def opened(self, case: Case) -> None:
        wanted_from = date.fromisoformat(case.data["start_date"])
        flexible.require_eligible(self.contract_of(case), wanted_from, known=False)

    def approve(self, case: Case, decision: FlexibleTariffs, *, now: datetime) -> Content:
        agreement = flexible.agree(
            self.contract_of(case),
            start_date=decision.start_date,
            tariff=decision.tariff,
            ordinary_tariff=decision.ordinary_tariff,
            contacts=contacts_in(case.data),
        )
        return flexible.agreement_letter(agreement)


def _sites_with(
    agreements: QuerySet[FlexibleAgreement], sites: QuerySet[GridContract], customer: Customer
) -> QuerySet[GridContract]:
    own = agreements.filter(contract__customer=customer).select_related("contract")
    return sites.filter(pk__in=[c.pk for a in own for c in flexible.stay_of(a.contract).contracts])


class NewContacts(SiteRequest[Decision]):
    name = "flexible_contacts"
    title = _("Change the contacts for flexible load")
    questions = {**SiteRequest.questions, **CONTACT_QUESTIONS}
    decision = Decision

    def sites_of(self, customer: Customer) -> QuerySet[GridContract]:
        running = FlexibleAgreement.objects.filter(stop_date=None)
        return _sites_with(running, super().sites_of(customer), customer)

    def approve(self, case: Case, decision: Decision, *, now: datetime) -> None:
        agreements = flexible.agreements_of(self.contract_of(case))
        for agreement in agreements.exclude(stop_date__lte=oslo_date(now)):
            flexible.set_contacts(agreement, contacts_in(case.data))


class PowerBack(SiteRequest[Decision]):
    name = "power_back"
    title = _("Ask for power back")
    intro = flexible.COST_OF_POWER_BACK
    decision = Decision
    sender = Sender.CUSTOMER

    def sites_of(self, customer: Customer) -> QuerySet[GridContract]:
        off = Disconnection.objects.filter(ended_at=None).values("agreement")
        agreements = FlexibleAgreement.objects.filter(pk__in=off)
        return _sites_with(agreements, super().sites_of(customer), customer)

    def approve(self, case: Case, decision: Decision, *, now: datetime) -> None:
        agreements = flexible.agreements_of(self.contract_of(case))
        begun = Disconnection.objects.filter(
            agreement__in=agreements, started_at__lte=case.created_at
        )
        during = begun.order_by("started_at").last()
        if during is None:
            raise Refused(gettext("The site was not disconnected then."))
        disconnections.give_power_back(during, asked_at=case.created_at, now=now)
        wake(tasks.send_sms)
