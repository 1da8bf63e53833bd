"""Fibre leases as charges. Each month is claimed by itself, whatever invoice it goes on."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal

from django.contrib.postgres.aggregates import ArrayAgg
from django.db.models import Q, QuerySet
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from billing.contracts.fibre.models import Lease
from billing.invoicing.billers import Biller, DerivedCharge, Priced, Subject
from billing.invoicing.models import Claim
from billing.records.customers.roles import Service
from tariffs import formats
from tariffs.core.operations import Usage, usage
from tariffs.errors import Held
from tariffs.fibre.models import FibrePriceList, IndexAdjustment
from tariffs.fibre.pricing import ENDS_PER_PAIR, quote, rent_for
from tariffs.levies.queries import MonthRates
from tariffs.money import PRICE_STEP, QUANTITY_STEP, Line, rounded
from tariffs.periods import Days, Month, oslo_date

KIND = "fibre"


class RentBook:
    """Price lists and index adjustments, which change a rent from their dates (fibre terms § 3)."""

    def __init__(self) -> None:
        self.lists = list(FibrePriceList.standing())
        self.adjustments = list(IndexAdjustment.objects.all())
        self.turns = {row.start_date for row in self.lists} | {
            a.start_date for a in self.adjustments
        }

    def rent_on(self, lease: Lease, day: date) -> tuple[Decimal, FibrePriceList | None]:
        """The yearly rent, and the newer price list that set it, if one did."""
        begun = [b for b in lease.bindings.all() if b.start_date <= day]
        binding, line = begun[-1], lease.line
        rent, since = binding.annual_rent, binding.priced_date
        # An offer freezes the first term's price. A renewal goes by the list that holds as it
        # begins, whenever that list was entered.
        frozen_until = since if len(begun) == 1 else date.min
        newer = next((p for p in reversed(self.lists) if frozen_until < p.start_date <= day), None)
        if newer:
            terms = {"metres": line.metres, "pairs": line.pairs, "years": binding.years}
            rent = quote(newer.prices, oslo=line.oslo, **terms).annual_rent
            since = max(since, newer.start_date)
        for adjustment in self.adjustments if line.offer.indexed else ():
            if since < adjustment.start_date <= day:
                rent = rounded(rent * (100 + adjustment.percent) / 100)
        return rent, newer


class FibreBiller(Biller[Lease]):
    kind = KIND
    service = Service.FIBRE
    details_template = "billing/contracts/fibre/invoice_details.html"
    bills_earlier_months = True
    line_names = {
        "fibre_rent": _("Rent"),
        "fibre_establishment": _("Establishment"),
        "fibre_extra": _("Extras"),
        "fibre_early_end": _("Agreed for ending the lease early"),
    }
    derived_codes = ("fibre_establishment", "fibre_early_end")

    def contracts(self) -> QuerySet[Lease]:
        return Lease.objects.select_related("customer", "line__offer").prefetch_related("bindings")

    def subject(self, contract: Lease) -> Subject:
        return Subject(contract.customer, str(contract))

    def in_arrears(self, contract: Lease) -> bool:
        return not contract.in_advance

    def months_due(self, contract: Lease, month: Month) -> list[Month]:
        """The months through the last period that has ended, or the next if paid in advance.

        A period is a quarter, or a month if the lessor has chosen that (fibre terms § 4).
        """
        length = 1 if contract.monthly else 3
        last = month.plus(-(month.number % length) + (length if contract.in_advance else 0))
        days = contract.days.clip(contract.start_date, last.stop)
        begun = contract.start_date < month.stop or month.number % length == 0
        return list(days.months()) if days and contract.delivered and begun else []

    def unbilled(self, month: Month) -> Iterable[int]:
        claims = Claim.standing(KIND).values_list("contract_id").annotate(months=ArrayAgg("month"))
        claimed = dict(claims)
        return [
            lease.pk
            for lease in Lease.objects.filter(delivered=True)
            if {due.start for due in self.months_due(lease, month)} - set(claimed.get(lease.pk, ()))
        ]

    def idle(self, month: Month) -> Q:
        return super().idle(month) | Q(delivered=False)

    def with_derived_charges(self) -> Q:
        return Q(pk__isnull=False)

    def derived_charges(
        self, contracts: Sequence[Lease], on: date
    ) -> dict[int, list[DerivedCharge] | Held]:
        return {lease.pk: [*_establishment(lease), *_early_end(lease)] for lease in contracts}

    def affected_by(self, topic: str, keys: Collection[str], days: Days) -> Q | None:
        if topic in ("all", "fibre"):
            # A price list or an index adjustment is carried on by what comes after it.
            return Q(month__gte=days.start)
        return self.claims_of(Lease.objects.filter(pk__in=keys), days) if topic == "lease" else None

    def price(
        self,
        month: Month,
        contracts: Sequence[Lease],
        facts: Mapping[int, object],
        on: date,
    ) -> dict[int, Priced | Held]:
        book, rates = RentBook(), MonthRates(month)
        return self.price_each(contracts, lambda lease: _price(lease, month, book, rates))


def _establishment(lease: Lease) -> Iterator[DerivedCharge]:
    """The establishment (fibre terms § 1.1), due at delivery, or at acceptance if prepaid.

    Paying in advance only changes when it is paid (§ 2), so a lease that is called off owes none.
    """
    offer = lease.line.offer
    if offer.in_advance and offer.accepted_at and (lease.delivered or not lease.stop_date):
        day = oslo_date(offer.accepted_at)
    elif lease.delivered:
        day = lease.start_date
    else:
        return
    yield DerivedCharge(
        "fibre_establishment",
        _("Establishment, per end and pair"),
        lease.line.establishment,
        day,
        quantity=Decimal(lease.line.pairs * ENDS_PER_PAIR),
    )


def _early_end(lease: Lease) -> Iterator[DerivedCharge]:
    if lease.early_end_amount:
        code = "fibre_early_end"
        yield DerivedCharge(
            code, FibreBiller.line_names[code], lease.early_end_amount, lease.days.last
        )


def _price(lease: Lease, month: Month, book: RentBook, rates: MonthRates) -> Priced:
    """A lease's rent for a month, with a line for each rent that holds in it."""
    days = lease.within(month.days)
    if days is None:
        return Priced(None, [])
    usages: list[Usage] = []
    vat = rates.recording(usages)("vat")
    parts: list[tuple[Days, Decimal]] = []
    for part in days.split(book.turns | {binding.start_date for binding in lease.bindings.all()}):
        rent, price_list = book.rent_on(lease, part.start)
        if price_list and price_list.covers(part.last):
            usages.append(usage(price_list, part.stop))
        if parts and parts[-1][1] == rent:
            part = Days(parts.pop()[0].start, part.stop)
        parts.append((part, rent))
    lines = [
        Line(
            "fibre_rent",
            gettext("Rent %(days)s") % {"days": formats.period(part)},
            rounded(Decimal(part.length) / month.days.length, QUANTITY_STEP),
            "month",
            rounded(rent / 12, PRICE_STEP),
            rent_for(rent, part),
            vat,
        )
        for part, rent in parts
    ]
    details = {"pairs": lease.line.pairs, "metres": lease.line.metres, "rent": str(parts[-1][1])}
    return Priced(days, lines, details, usages=usages)
