"""What a service gives to invoicing. A new kind of contract is one `Biller`, registered."""

import logging
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal
from typing import Any, Generic, NamedTuple, TypeAlias, TypeVar

from django.conf import settings
from django.db import Error
from django.db.models import Exists, Model, OuterRef, Q, QuerySet
from django.utils import translation
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from billing.invoicing.models import Claim, Invoice
from billing.records.customers.models import Customer
from billing.records.ledger.accounts import Account
from billing.records.metering.own_days import NO_DAY, OwnDays
from tariffs.core.models import Dated, overlapping
from tariffs.core.operations import Usage
from tariffs.errors import Held
from tariffs.levies.queries import VatRates, VatZone
from tariffs.money import Line
from tariffs.periods import Days, Month

logger = logging.getLogger(__name__)

C = TypeVar("C", bound=Model)
T = TypeVar("T")

# What a JSON column gives back. Only the biller that stored it knows its shape, and declares it.
StoredJson: TypeAlias = Any

ACCOUNT_OF_CODE = {
    "norgespris": Account.NORGESPRIS,
    "stromstotte": Account.SUPPORT,
    "electricity_tax": Account.ELECTRICITY_TAX,
    "enova": Account.ENOVA,
    "grid_rent": Account.DUE_TO_GRID,
    "interest": Account.INTEREST,
    "reminder_fee": Account.FEES,
}


class Subject(NamedTuple):
    """The customer and the place that an invoice is for."""

    customer: Customer
    # What is delivered where, in the customer's words: a site's address, a stretch of fibre.
    place: str
    meter_id: str = ""
    # A consumer sees prices with VAT.
    consumer: bool = False


class HourRow(NamedTuple):
    """One interval's part of a line, unrounded. Prices are in kr/kWh."""

    start: datetime
    kwh: Decimal
    spot: Decimal | None
    price: Decimal
    amount: Decimal


@dataclass(slots=True)
class Priced:
    """One contract's recurring charges for one month."""

    days: Days | None
    lines: list[Line]
    # What the invoice shows besides the lines, for the biller's own template.
    details: Mapping[str, object] = field(default_factory=dict)
    # The facts that the terms or the law freeze at the first billing. Later pricings get them.
    facts: Mapping[str, object] = field(default_factory=dict)
    # Which stored values the lines rest on, so that their hours can be shown later.
    sources: Mapping[str, object] = field(default_factory=dict)
    usages: list[Usage] = field(default_factory=list)
    # Holds that staff can release.
    doubts: list[Held] = field(default_factory=list)
    # An authority has ordered this month corrected, however old it is.
    no_time_limit: bool = False
    # Whether the customer is a consumer, where that can change from month to month.
    consumer: bool | None = None


class DerivedCharge(NamedTuple):
    """A one-off amount that follows from standing facts, such as a fee for leaving.

    It is never stored. Each run books those that are due, less what is booked under their code.
    """

    code: str
    text: StrOrPromise
    # Without VAT.
    amount: Decimal
    date: date
    quantity: Decimal = Decimal(1)
    unit: str = "each"
    taxed: bool = True
    # The price versions that it rests on, which booking it freezes.
    usages: Sequence[Usage] = ()
    # Its VAT rate, where the biller has read that in bulk. Else `Biller.vat_rate` is asked.
    vat_percent: Decimal | None = None


class Biller(ABC, Generic[C]):
    """Turns one kind of contract into charges. Its rows have `start_date` and `stop_date`."""

    kind: str
    service: str
    # What its invoices are called, where the service's name would mislead.
    heading: StrOrPromise = ""
    # What the invoice's page and PDF show under the lines, if anything. See `present`.
    details_template = ""
    # What a correction calls the lines with each code.
    line_names: Mapping[str, StrOrPromise] = {}
    # The codes of its derived charges.
    derived_codes: Collection[str] = ()
    # Whether `months_due` reaches back to the contract's start, so that no run need catch up.
    bills_earlier_months = False
    # The lookup from a contract to its customer.
    customer_path = "customer"

    @abstractmethod
    def contracts(self) -> QuerySet[C]:
        """Return every billable contract, with the rows that `subject` reads selected."""

    @abstractmethod
    def subject(self, contract: C) -> Subject:
        """Say whom and what a contract's invoices are for."""

    @abstractmethod
    def price(
        self, month: Month, contracts: Sequence[C], facts: Mapping[int, StoredJson], on: date
    ) -> dict[int, Priced | Held]:
        """Price a month in bulk, by contract key. `facts` are what an earlier billing froze."""

    def with_derived_charges(self) -> Q:
        """Select the contracts that have derived charges, or have had any."""
        return Q(pk__in=[])

    def derived_charges(
        self, contracts: Sequence[C], on: date
    ) -> dict[int, list[DerivedCharge] | Held]:
        """Work out all the charges that the facts give, due yet or not, by contract key."""
        return {}

    def affected_by(self, topic: str, keys: Collection[str], days: Days) -> Q | None:
        """Select the claims that a noted change may have repriced, or give None for no claims."""
        return None

    def claims_of(self, contracts: QuerySet[C], days: Days) -> Q:
        """Select these contracts' claims for the months that begin within some days."""
        return Q(contract_id__in=contracts.values("pk"), month__gte=days.start, month__lt=days.stop)

    def price_each(
        self, contracts: Sequence[C], price: Callable[[C], Priced]
    ) -> dict[int, Priced | Held]:
        """Price each contract in its customer's language. One that fails is held alone."""

        def attempt(contract: C) -> Priced | Held:
            try:
                return price(contract)
            except Held as held:
                return held.with_traceback(None)
            except Error:
                raise
            except Exception:
                logger.exception("Pricing failed for %s contract %s", self.kind, contract.pk)
                return Held(_("Pricing failed unexpectedly. Ask the operator to look in the log."))

        return self.in_own_language(contracts, attempt)

    def in_own_language(self, contracts: Sequence[C], work: Callable[[C], T]) -> dict[int, T]:
        """Work on each contract with its customer's language active, switching once a language."""
        languages = {c.pk: self.subject(c).customer.language for c in contracts}
        results: dict[int, T] = {}
        for language in set(languages.values()):
            with translation.override(language):
                results |= {c.pk: work(c) for c in contracts if languages[c.pk] == language}
        return results

    def months_due(self, contract: C, month: Month) -> list[Month]:
        """The months that this month's invoice covers, whether billed yet or not."""
        return [month] if isinstance(contract, Dated) and contract.within(month.days) else []

    def unbilled(self, month: Month) -> Iterable[int]:
        """The contracts with a recurring charge due in this month's run."""
        claimed = Claim.standing(self.kind).filter(contract_id=OuterRef("pk"), month=month.start)
        due = self.contracts().filter(overlapping(month.days), ~Exists(claimed))
        return due.values_list("pk", flat=True)

    def idle(self, month: Month) -> Q:
        """The contracts whose corrections cannot wait for a recurring invoice after this month's.

        They have ended, or were invoiced before their first day was moved to a later month.
        """
        invoiced = Invoice.objects.filter(
            contract_kind=self.kind, contract_id=OuterRef("pk"), month__lte=month.start
        )
        return Q(stop_date__lte=month.stop) | Q(Exists(invoiced), start_date__gte=month.stop)

    def why_corrected(self, contract: C) -> str:
        """Tell the customer the cause of an invoice that bills no new month, if it is known."""
        return ""

    def upgrade(self, on: date) -> None:
        """Bring what an earlier release stored in line with the facts, before it is checked."""

    def faults(self) -> Iterable[str]:
        """Tell `verify --reprice` of records that are out of line with the facts."""
        return ()

    def prepare(self, month: Month, on: date) -> None:
        """Store what a month's invoices share, before any of them is issued."""

    def collect(self, invoices: Sequence[Invoice]) -> None:
        """Take over those of another seller's invoices that this seller collects for it.

        Every biller sees every invoice, numbered and posted, just before it is stored.
        """

    def collects_from(self) -> set[int]:
        """The keys of the customers of whose invoices `collect` may take any over."""
        return set()

    def vat_zone(self, contract: C, day: date) -> VatZone:
        """Where and for what use a one-off charge is delivered, if that can free it from VAT."""
        return VatZone()

    def vat_rate(self, contract: C, day: date) -> Decimal:
        """Give the VAT rate of a one-off charge that is dated on this day."""
        return VatRates().on(day, self.vat_zone(contract, day))

    def in_arrears(self, contract: C) -> bool:
        """Say whether a month can be billed only from its last day."""
        return True

    def due_days(self, contract: C) -> int:
        """Give the days from an invoice's date to its due date."""
        return int(settings.DUE_DAYS[self.service])

    @staticmethod
    def hours_behind(
        code: str, month: Month, price: Decimal, basis: StoredJson, sources: StoredJson
    ) -> Iterable[HourRow]:
        """The intervals that a line with this `basis` was summed from."""
        return ()

    def collected_on(self, invoice: Invoice) -> Iterable[Invoice]:
        """Other sellers' invoices that this one collects."""
        return ()

    def own_days(self, customer_id: int, sources: StoredJson) -> OwnDays:
        """The days whose hours the customer may see now, at the site that `sources` names."""
        return NO_DAY

    def present(self, invoice: Invoice) -> Mapping[str, object]:
        """Context for `details_template`, from the invoice's own copy."""
        return {}


# A biller that is looked up by name may be for any model.
AnyBiller: TypeAlias = Biller[Any]

_billers: dict[str, AnyBiller] = {}


def register(biller: AnyBiller) -> None:
    """Make a kind of contract billable. Each app does so when it is ready."""
    _billers[biller.kind] = biller


def biller_of(kind: str) -> AnyBiller:
    return _billers[kind]


def billers_for(services: Collection[str]) -> list[AnyBiller]:
    return [biller for biller in _billers.values() if biller.service in services]
