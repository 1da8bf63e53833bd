"""From a request to an offer, and from its acceptance to leases."""

from datetime import date, datetime, timedelta
from decimal import Decimal

from django.conf import settings
from django.db import transaction
from django.utils.translation import gettext as _

from billing.contracts.fibre import letters
from billing.contracts.fibre.charges import KIND
from billing.contracts.fibre.models import FibreRequest, Lease, Offer, OfferLine, Security, Stretch
from billing.contracts.fibre.operations import capacity
from billing.invoicing.drafting import bill_now
from billing.records.cases import operations as cases
from billing.records.cases.models import Case
from billing.records.customers.models import User
from billing.records.customers.queries import require_signatory
from billing.records.letters.models import Terms
from tariffs import formats
from tariffs.core.locks import lock_billing
from tariffs.errors import Refused
from tariffs.fibre.network import Network, price_list_on
from tariffs.fibre.pricing import Quote, quote
from tariffs.money import ZERO, rounded
from tariffs.periods import Month, oslo_date

SECURITY_MONTHS = 3


def quotes_for(request: FibreRequest, on: date) -> list[tuple[Stretch, Quote]]:
    """The price of each stretch in a request, by the list of a day."""
    prices = price_list_on(on).prices
    return [
        (s, quote(prices, metres=s.metres, pairs=s.pairs, years=request.years, oslo=s.oslo))
        for s in request.stretches.select_related("start", "end", "via")
    ]


def most_security(request: FibreRequest, on: date) -> Decimal:
    """The establishment and three months' rent, which is the most allowed (fibre terms § 2)."""
    quotes = (priced for _stretch, priced in quotes_for(request, on))
    return rounded(
        sum((q.establishment + q.annual_rent * SECURITY_MONTHS / 12 for q in quotes), ZERO)
    )


@transaction.atomic
def send_offer(
    request: FibreRequest, *, planned_date: date, security: Decimal, in_advance: bool, now: datetime
) -> Offer:
    """Freeze today's prices in an offer and send it. It takes the place of any earlier one.

    Raises `Refused` if the pairs are not free, or if the security is too large.
    """
    case, today = cases.lock_active(request.case), oslo_date(now)
    quotes = quotes_for(request, today)
    wanted = capacity.pairs_by_segment(Network(), [(s, s.pairs) for s, _quote in quotes])
    capacity.require_free(wanted, today)
    if security > (most := most_security(request, today)):
        cause = _("Security can be at most the establishment and three months' rent: %(amount)s.")
        raise Refused(cause % {"amount": formats.kroner(most)})
    request.offers.update(withdrawn=True)
    offer = Offer.objects.create(
        request=request,
        date=today,
        valid_through=today + timedelta(days=settings.FIBRE_OFFER_DAYS),
        years=request.years,
        planned_date=planned_date,
        security=security,
        in_advance=in_advance,
        notice_months=settings.FIBRE_NOTICE_MONTHS,
        indexed=settings.FIBRE_INDEX_ADJUSTMENT,
        terms=Terms.on(Terms.Kind.FIBRE, today),
    )
    OfferLine.objects.bulk_create(
        OfferLine(
            offer=offer,
            stretch=stretch,
            name=str(stretch),
            pairs=stretch.pairs,
            metres=stretch.metres,
            oslo=stretch.oslo,
            annual_rent=priced.annual_rent,
            establishment=priced.establishment,
        )
        for stretch, priced in quotes
    )
    status = Case.Status.WITH_CUSTOMER
    offer.letter = cases.answer(case, lambda: letters.offer(offer), status=status, now=now)
    offer.save()
    return offer


@transaction.atomic
def accept(offer: Offer, *, user: User, now: datetime) -> list[Lease]:
    """Accept an offer: make a lease for each stretch, take its pairs, and bill any prepayment.

    Accepting again returns the same leases. Raises `Refused` unless the user is a signatory, the
    offer still stands and the pairs are still free.
    """
    today = oslo_date(now)
    if offer.in_advance:
        # A bill run takes this lock before any other. The same order here avoids a deadlock.
        lock_billing()
    offer = Offer.objects.select_for_update().get(pk=offer.pk)
    if offer.accepted_at:
        return list(Lease.objects.filter(line__offer=offer))
    case = cases.lock_active(offer.request.case)
    require_signatory(user, case.customer)
    cases.require_standing_offer(offer, today)
    network, lines = Network(), list(offer.lines.all())
    wanted = capacity.pairs_by_segment(network, [(line.stretch, line.pairs) for line in lines])
    capacity.lock_segments(wanted)
    capacity.require_free(wanted, today)
    offer.accepted_at, offer.accepted_by = now, user
    offer.save()
    if offer.security:
        Security.objects.create(customer=case.customer, offer=offer, amount=offer.security)
    contract = cases.answer(case, lambda: letters.contract(offer), status=Case.Status.DONE, now=now)
    made = []
    for line in lines:
        lease = Lease.objects.create(
            customer=case.customer,
            line=line,
            start_date=offer.planned_date,
            in_advance=offer.in_advance,
        )
        lease.letters.add(*filter(None, (offer.letter, contract)))
        capacity.reserve(lease, network)
        if offer.in_advance:
            bill_now(KIND, lease.pk, month=Month.of(today), on=today)
        made.append(lease)
    return made
