"""The requests that a company can send to the fibre lessor."""

from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal

from django.db.models import Model
from django.utils.translation import gettext_lazy as _

from billing.contracts.fibre.models import FibreRequest, Lease, Offer, Stretch
from billing.contracts.fibre.operations import defaults, leases
from billing.invoicing.charges import notice_of
from billing.records.cases.kinds import CaseKind, Decision
from billing.records.cases.models import Case
from billing.records.customers.models import Customer
from billing.records.customers.roles import Service
from billing.records.letters.content import Content
from tariffs.periods import oslo_date


class LeaseRequest(CaseKind[Decision]):
    """A request for an offer. Besides the answers, its data has the fields of each `Stretch`."""

    name = "fibre"
    title = _("Lease dark fibre")
    questions = {
        "years": _("Binding, years"),
        "wanted_date": _("Wanted from"),
        "extras": _("Extras"),
    }
    services = (Service.FIBRE,)
    companies_only = True
    decision = None

    def opened(self, case: Case) -> None:
        defaults.require_not_blocked(case.customer)
        wanted_date = date.fromisoformat(case.data["wanted_date"])
        request = FibreRequest.objects.create(
            case=case, years=case.data["years"], wanted_date=wanted_date
        )
        Stretch.objects.bulk_create(
            Stretch(request=request, **columns) for columns in case.data["stretches"]
        )

    def dropped(self, case: Case, now: datetime) -> None:
        Offer.objects.filter(request__case=case).update(withdrawn=True)

    def record(self, case: Case) -> Model:
        return case.fibre_request


@dataclass(frozen=True)
class WorkDone(Decision):
    text: str
    # Our own costs in kroner, before the price list's markup.
    labour: Decimal
    materials: Decimal


class ExtraWork(CaseKind[WorkDone]):
    """A request for work on a lease, billed by time and materials (fibre terms § 1.4)."""

    name = "fibre_extra"
    title = _("Order extra work on a fibre lease")
    intro = _("Such as splicing, patching or space in a rack. Billed by time and materials.")
    questions = {"lease": _("Lease"), "work": _("What you need")}
    services = (Service.FIBRE,)
    decision = WorkDone

    def offered_to(self, customer: Customer) -> bool:
        return customer.leases.exists()

    def opened(self, case: Case) -> None:
        defaults.require_not_blocked(case.customer)

    def approve(self, case: Case, decision: WorkDone, *, now: datetime) -> Content:
        charge = leases.add_extra(
            Lease.objects.get(pk=case.data["lease"]),
            text=decision.text,
            labour=decision.labour,
            materials=decision.materials,
            on=oslo_date(now),
        )
        return notice_of(_("The work is done"), charge)
