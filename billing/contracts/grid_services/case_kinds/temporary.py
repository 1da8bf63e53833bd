"""Ordering temporary supply, and ending it."""

from dataclasses import dataclass
from datetime import date, datetime

from django.db.models import QuerySet
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from billing.contracts.grid.case_kinds import PLACE_QUESTIONS
from billing.contracts.grid.pricing.fees import Fees
from billing.contracts.grid_services import temporary
from billing.contracts.grid_services.models import TemporarySupply
from billing.contracts.grid_services.temporary_charges import connection_fee
from billing.invoicing.charges import notice_of
from billing.records.cases.kinds import CaseKind, Decision, Sender
from billing.records.cases.models import Case
from billing.records.customers.models import Customer
from billing.records.customers.roles import Service
from billing.records.letters.content import Content
from tariffs import formats
from tariffs.errors import Held, Refused
from tariffs.periods import DAY


@dataclass(frozen=True)
class Connected(Decision):
    start_date: date
    out_of_hours: bool


class StartTemporary(CaseKind[Connected]):
    name = "temporary"
    title = _("Order temporary supply")
    intro = _("For a building site or an event. The fees are on the price page.")
    questions = {
        **PLACE_QUESTIONS,
        "amperes": _("Fuse, A"),
        "cabinet": _("I want to rent a cabinet"),
        "start_date": _("Wanted from"),
        "out_of_hours": _("Outside working hours"),
    }
    services = (Service.GRID,)
    decision = Connected
    sender = Sender.CUSTOMER

    def approve(self, case: Case, decision: Connected, *, now: datetime) -> Content:
        ordered = {key: case.data[key] for key in (*PLACE_QUESTIONS, "amperes", "cabinet")}
        supply = TemporarySupply.objects.create(
            customer=case.customer,
            start_date=decision.start_date,
            out_of_hours=decision.out_of_hours,
            **ordered,
        )
        try:
            charge = connection_fee(supply, Fees())
        except Held as held:
            raise Refused(str(held)) from None
        return notice_of(gettext("Your temporary supply is connected"), charge).say(
            gettext("The cabinet is rented for each week that is begun.") if supply.cabinet else ""
        )


@dataclass(frozen=True)
class Ended(Decision):
    stop_date: date


class EndTemporary(CaseKind[Ended]):
    name = "temporary_end"
    title = _("End temporary supply")
    questions = {"supply": _("Site"), "stop_date": _("Last day")}
    services = (Service.GRID,)
    decision = Ended
    sender = Sender.CUSTOMER

    def supplies_of(self, customer: Customer) -> QuerySet[TemporarySupply]:
        return customer.temporary_supplies.filter(stop_date=None)

    def offered_to(self, customer: Customer) -> bool:
        return self.supplies_of(customer).exists()

    def approve(self, case: Case, decision: Ended, *, now: datetime) -> Content:
        supply = TemporarySupply.objects.get(pk=case.data["supply"])
        temporary.end(supply, stop_date=decision.stop_date)
        content = Content(gettext("The supply ends: %(site)s") % {"site": supply})
        return content.facts((gettext("Last day"), formats.day(decision.stop_date - DAY)))
