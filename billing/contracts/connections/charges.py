"""Connections as charges. They have only one-off ones, invoiced as they arise."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date

from django.db.models import Q, QuerySet
from django.utils.translation import gettext_lazy as _

from billing.contracts.connections.models import Connection, ConnectionOffer
from billing.invoicing.billers import Biller, DerivedCharge, Priced, Subject
from billing.records.customers.roles import Service
from tariffs.errors import Held
from tariffs.levies.queries import VatZone
from tariffs.periods import Month, oslo_date
from tariffs.use import is_private

KIND = "connection"


class ConnectionBiller(Biller[Connection]):
    kind = KIND
    service = Service.GRID
    customer_path = "case__customer"
    heading = _("Connection charge")
    line_names = {
        "connection": _("Connection charge"),
        "connection_prepaid": _("Paid in advance"),
        "connection_refund": _("Refund, since another customer now shares the works"),
    }
    derived_codes = ("connection_prepaid",)

    def contracts(self) -> QuerySet[Connection]:
        return Connection.objects.select_related("case__customer")

    def subject(self, contract: Connection) -> Subject:
        customer = contract.case.customer
        return Subject(customer, contract.address, consumer=not customer.org_number)

    def vat_zone(self, contract: Connection, day: date) -> VatZone:
        return VatZone(is_private(contract.use), contract.municipality)

    def unbilled(self, month: Month) -> Iterable[int]:
        return ()

    def idle(self, month: Month) -> Q:
        return Q(pk__isnull=False)

    def with_derived_charges(self) -> Q:
        prepaid = ConnectionOffer.objects.filter(prepaid=True, accepted_at__isnull=False)
        return Q(pk__in=prepaid.values("connection"))

    def derived_charges(
        self, contracts: Sequence[Connection], on: date
    ) -> dict[int, list[DerivedCharge] | Held]:
        """Bill a prepayment, and take it off the final invoice or back if it is called off."""
        standing = ConnectionOffer.objects.filter(
            connection__in=contracts, prepaid=True, withdrawn=False
        )
        found: dict[int, list[DerivedCharge] | Held] = {}
        code = "connection_prepaid"
        for offer in standing.select_related("connection"):
            if offer.accepted_at:
                accepted, finished = oslo_date(offer.accepted_at), offer.connection.finished_date
                dated = [
                    (offer.amount, accepted),
                    *([(-offer.amount, finished)] if finished else []),
                ]
                found[offer.connection_id] = [
                    DerivedCharge(code, self.line_names[code], *each) for each in dated
                ]
        return found

    def price(
        self,
        month: Month,
        contracts: Sequence[Connection],
        facts: Mapping[int, object],
        on: date,
    ) -> dict[int, Priced | Held]:
        return {}
