"""Requests about who lives at a site, and how."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal

from django.db.models import Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from billing.contracts.grid import access, operations
from billing.contracts.grid.facts import use_column
from billing.contracts.grid.models import OPEN, GridContract
from billing.records.access.authors import Author
from billing.records.access.details import change_details
from billing.records.cases.kinds import CaseKind, D, Decision, Sender
from billing.records.cases.models import Case
from billing.records.customers.models import Customer
from billing.records.customers.roles import Service
from billing.records.metering import readings
from tariffs.errors import Refused
from tariffs.periods import oslo_date
from tariffs.use import Use

# For a site that may have no metering point yet. Its municipality and use decide the VAT.
PLACE_QUESTIONS = {
    "address": _("Site address"),
    "municipality": _("Municipality number"),
    "use": _("Use"),
}


@dataclass(frozen=True)
class FromDay(Decision):
    start_date: date


class SiteRequest(CaseKind[D]):
    """A request about one of the customer's sites in our grid."""

    services: Collection[str] = (Service.GRID,)
    questions = {"contract": _("Site")}

    def sites_of(self, customer: Customer) -> QuerySet[GridContract]:
        """The sites that it can be asked for. They can be filtered by `current_use`."""
        running = customer.grid_contracts.filter(stop_date=None).exclude(tariff=None)
        sites: QuerySet[GridContract] = running.alias(current_use=use_column(timezone.localdate()))
        return sites.select_related("point").order_by("pk")

    def offered_to(self, customer: Customer) -> bool:
        return self.sites_of(customer).exists()

    def contract_of(self, case: Case) -> GridContract:
        return GridContract.objects.get(pk=case.data["contract"])


class Move(SiteRequest[Decision]):
    name = "move"
    title = _("Report a move")
    intro = _("Your contract ends on the day you give. Any Norgespris stays with the site.")
    questions = {
        **SiteRequest.questions,
        "stop_date": _("Your last day at the site"),
        "address": _("New postal address"),
        "postcode": _("Postcode"),
        "city": _("City"),
        "successor": _("Who takes over"),
    }
    decision = Decision
    sender = Sender.CUSTOMER
    changes_details = True

    def sites_of(self, customer: Customer) -> QuerySet[GridContract]:
        """A closed site is the customer's too, until they move out."""
        held = customer.grid_contracts.filter(Q(stop_date=None) | Q(closed_until=OPEN))
        return held.exclude(tariff=None).select_related("point").order_by("pk")

    def approve(self, case: Case, decision: Decision, *, now: datetime) -> None:
        stop_date = date.fromisoformat(case.data["stop_date"])
        operations.move_out(self.contract_of(case), stop_date=stop_date, on=oslo_date(now))
        change_details(
            case.customer,
            address=case.data["address"],
            postcode=case.data["postcode"],
            city=case.data["city"],
            by=Author(case.created_by),
            now=now,
        )


class PermanentHome(SiteRequest[FromDay]):
    name = "permanent_home"
    title = _("Permanent residence in a holiday home")
    intro = _("A holiday home that is approved as a permanent home counts as a household.")
    questions = {**SiteRequest.questions, "start_date": _("Approved from")}
    decision = FromDay

    def sites_of(self, customer: Customer) -> QuerySet[GridContract]:
        return (
            super()
            .sites_of(customer)
            .filter(Q(current_use=Use.HOLIDAY_HOME), permanent_home_date=None)
        )

    def approve(self, case: Case, decision: FromDay, *, now: datetime) -> None:
        operations.approve_permanent_home(self.contract_of(case), start_date=decision.start_date)


class ReadingToCheck(SiteRequest[Decision]):
    """It has no form. See `own_readings` for when a reading comes this way."""

    name = "reading"
    title = _("Meter reading to check")
    services = (Service.GRID, Service.SUPPLY)
    questions = {
        **SiteRequest.questions,
        "on": _("Date"),
        "register_kwh": _("The meter shows, kWh"),
    }
    decision = Decision

    def service_for(self, data: Mapping[str, object]) -> str:
        return str(data["service"])

    def approve(self, case: Case, decision: Decision, *, now: datetime) -> None:
        point, on = self.contract_of(case).point, date.fromisoformat(case.data["on"])
        if not access.own_days(access.Occupant(case.customer_id), point.pk).has_reading_on(on):
            raise Refused(_("The site is no longer this customer's on that day. Decline it."))
        readings.record(point, on=on, register_kwh=Decimal(case.data["register_kwh"]))
