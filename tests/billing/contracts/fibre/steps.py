from decimal import Decimal

from billing.contracts.fibre.operations import leases, offers
from billing.records.customers.models import Customer
from portal.demo import made_up
from portal.demo.fibre import ask
from tariffs.fibre.models import Segment
from tests.support import world
from tests.support.world import at, day


def company(serial=1):
    buyer = Customer.objects.create(
        number=f"F{serial}",
        name=f"Fiber {serial} Eksempel AS",
        address="Prøveveien 1",
        postcode="0150",
        city="Oslo",
        org_number=made_up.org_number(serial),
        language="en",
    )
    return buyer, world.user(f"sjef{serial}@example.com", buyer, "signatory")


def offer_to(buyer, *, on="2026-08-18", free=12, security=0, in_advance=False, **wanted):
    Segment.objects.update(pairs=free)
    request = ask(buyer, "Oslo S", "Lysaker", at(on), **wanted)
    return offers.send_offer(
        request,
        planned_date=request.wanted_date,
        security=Decimal(security),
        in_advance=in_advance,
        now=at(on),
    )


def deliver(lease, on="2026-08-20"):
    report = {"metres": 7300, "attenuation_db": Decimal(2), "report": world.pdf_file()}
    leases.deliver(lease, on=day(on), now=at(on), **report)
    lease.refresh_from_db()
    return lease


def running_lease(**terms):
    buyer, signatory = company()
    (lease,) = offers.accept(offer_to(buyer, **terms), user=signatory, now=at("2026-08-19"))
    return deliver(lease), signatory
