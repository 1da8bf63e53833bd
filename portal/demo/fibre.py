"""The demo's fibre: a running lease, an offer to accept, and a request in the queue."""

from datetime import datetime, timedelta
from decimal import Decimal

from django.core.files.uploadedfile import SimpleUploadedFile

from billing.contracts.fibre.models import FibreRequest
from billing.contracts.fibre.operations import leases, offers
from billing.records.customers.models import Customer, User
from portal.customer.cases.forms.fibre import LeaseRequestForm
from portal.customer.fibre.forms import StretchForm
from tariffs.fibre.models import Segment
from tariffs.fibre.network import Network
from tariffs.money import ZERO
from tariffs.periods import DAY, oslo_date

# The smallest file that a PDF reader opens as an empty page.
EMPTY_PDF = (
    b"%PDF-1.4\n1 0 obj<</Type/Catalog/Pages 2 0 R>>endobj\n"
    b"2 0 obj<</Type/Pages/Kids[3 0 R]/Count 1>>endobj\n"
    b"3 0 obj<</Type/Page/Parent 2 0 R/MediaBox[0 0 595 842]>>endobj\ntrailer<</Root 1 0 R>>"
)


def ask(
    customer: Customer, start: str, end: str, now: datetime, *, years: int = 5, pairs: int = 1
) -> FibreRequest:
    today = oslo_date(now)
    stretch = StretchForm({"start": start, "end": end, "pairs": pairs}, network=Network())
    form = LeaseRequestForm(
        {"years": years, "wanted_date": today + 30 * DAY}, customer=customer, today=today
    )
    if not (stretch.is_valid() and form.is_valid()):
        raise ValueError(stretch.errors | form.errors)
    case = form.send(user=None, now=now, more={"stretches": [stretch.as_data()]})
    return case.fibre_request


def add_lease(now: datetime) -> None:
    Segment.objects.update(pairs=12)
    request = ask(Customer.objects.get(number="2001"), "Oslo S", "Lillestrøm", now)
    offer = offers.send_offer(
        request, planned_date=request.wanted_date, security=ZERO, in_advance=False, now=now
    )
    (lease,) = offers.accept(offer, user=User.objects.get(email="bedrift@example.com"), now=now)
    leases.deliver(
        lease,
        on=oslo_date(now) + 9 * DAY,
        metres=17_702,
        attenuation_db=Decimal("4.6"),
        report=SimpleUploadedFile("report.pdf", EMPTY_PDF),
        now=now + timedelta(days=9),
    )


def add_requests(now: datetime) -> None:
    request = ask(
        Customer.objects.get(number="2001"), "Drammen", "Kongsberg", now - timedelta(days=6)
    )
    offers.send_offer(
        request, planned_date=request.wanted_date, security=ZERO, in_advance=False, now=now
    )
    ask(Customer.objects.get(number="2005"), "Oslo S", "Bergen", now, years=10, pairs=2)
