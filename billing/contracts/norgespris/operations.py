"""Ordering and cancelling Norgespris."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date, datetime
from typing import TypedDict, cast

from django.db import transaction
from django.utils.translation import gettext as _

from billing.contracts.grid.models import Agreement, GridContract
from billing.contracts.norgespris import letters, notices, queries
from billing.contracts.norgespris.models import Cancellation, ElhubMessage, Order
from billing.records.access.authors import Author
from billing.records.access.details import Details, change_details
from billing.records.customers import encryption
from billing.records.customers.models import Customer, User
from billing.records.customers.queries import seller_of
from billing.records.customers.roles import Service
from billing.records.letters import operations as post
from billing.records.letters.models import Letter, Terms
from billing.records.letters.tasks import send_letters
from billing.records.metering.models import MeteringPoint
from billing.records.outbox.workers import wake
from tariffs.errors import Refused
from tariffs.periods import oslo_date
from tariffs.schemes.models import NorgesprisPeriod
from tariffs.schemes.queries import Calendar


class DeclarationFields(TypedDict):
    """The columns in which an order or a cancellation keeps its evidence."""

    channel: str
    date: date
    received_date: date
    postmark_date: date | None
    registered_at: datetime
    user: User | None
    identified_by: str
    scan: str


def check_postmark(postmark: date | None, received: date) -> None:
    if postmark and postmark > received:
        raise Refused(_("The postmark cannot be after the day received."))


@dataclass(frozen=True)
class Evidence:
    """Who acted, when, and how we know."""

    channel: str
    now: datetime
    user: User | None
    identified_by: str
    received_date: date | None = None
    postmark_date: date | None = None
    scan: str = ""
    # Adding an e-mail address with an order takes it.
    signed_in_lately: bool = True

    def __post_init__(self) -> None:
        check_postmark(self.postmark_date, self.received_date or oslo_date(self.now))

    @property
    def date(self) -> date:
        return self.postmark_date or self.received_date or oslo_date(self.now)

    def fields(self) -> DeclarationFields:
        return {
            "channel": self.channel,
            "date": self.date,
            "received_date": self.received_date or oslo_date(self.now),
            "postmark_date": self.postmark_date,
            "registered_at": self.now,
            "user": self.user,
            "identified_by": self.identified_by[:120],
            "scan": self.scan,
        }


def lock_points(point_ids: Collection[int]) -> None:
    """Lock the metering points, so that a second order or cancellation sees the first."""
    points = MeteringPoint.objects.filter(pk__in=point_ids).order_by("pk")
    list(points.select_for_update(no_key=True).values_list("pk"))


def check_identity(customer: Customer, national_id: str) -> None:
    """Raise `Refused` if a person's identity number is not the customer's.

    A company, or a person whose number we do not have, is not checked here.
    """
    known_person = customer.national_id_hash and not customer.org_number
    if known_person and not customer.has_national_id(national_id):
        raise Refused(_("Only the registered grid customer can order Norgespris here."))


@transaction.atomic
def order(
    *,
    customer: Customer,
    keys: Collection[str],
    evidence: Evidence,
    terms: Terms,
    name: str,
    national_id: str,
    phone: str,
    email: str,
) -> Letter:
    """Order Norgespris for each `Orderable` with one of these keys, and return the receipt.

    The same order made again gives the same receipt. Raises `Refused` unless the registered
    customer orders, and can still order for every site (Norgespris terms § 2).
    """
    contracts = list(queries.current_contracts([customer], evidence.date))
    lock_points([contract.point_id for contract in contracts])
    customer.refresh_from_db()
    check_identity(customer, national_id)
    calendar = Calendar()
    orderables = [
        orderable
        for contract in contracts
        for orderable in queries.eligibility_of(contract, evidence.date, calendar).orderables
        if orderable.key in keys
    ]
    made = made_already(customer, set(keys) - {orderable.key for orderable in orderables})
    if len(orderables) + len(made) < len(set(keys)) or not keys:
        raise Refused(_("One of the metering points can no longer be ordered for. Choose again."))
    if not orderables:
        return made[0]
    details: Details = {"phone": phone or customer.phone}
    if email and not customer.email:
        details["email"] = email
    author = Author(evidence.user, evidence.signed_in_lately)
    change_details(customer, by=author, now=evidence.now, **details)
    is_unchecked = national_id and not (customer.org_number or customer.national_id_hash)
    letter = post.write(
        customer,
        seller_of(Service.GRID),
        lambda: letters.order_receipt(orderables, evidence.date, terms),
        now=evidence.now,
    )
    for orderable in orderables:
        agreement = Agreement.objects.create(
            point=orderable.contract.point,
            period=orderable.period,
            start_date=orderable.days.start,
            stop_date=orderable.days.stop,
        )
        Order.objects.create(
            agreement=agreement,
            customer=customer,
            cancel_until=orderable.cancel_until,
            terms=terms,
            name=name[:200],
            national_id_encrypted=encryption.encrypt(national_id) if is_unchecked else "",
            letter=letter,
            **evidence.fields(),
        )
        ElhubMessage.objects.create(agreement=agreement, action=ElhubMessage.Action.ORDER)
    wake(send_letters)
    return letter


def made_already(customer: Customer, keys: Collection[str]) -> list[Letter]:
    """The receipt for each of these keys that the customer has ordered already."""
    orders = Order.objects.filter(
        customer=customer, agreement__cancelled=False, agreement__cancellation=None
    )
    rows = orders.filter(agreement__point__grid_contracts__customer=customer).values_list(
        "agreement__point__grid_contracts", "agreement__period", "letter"
    )
    found = {f"{contract}-{period}": letter for contract, period, letter in rows if letter}
    return [Letter.objects.get(pk=found[key]) for key in keys if key in found]


@transaction.atomic
def cancel(agreement: Agreement, *, contract: GridContract, evidence: Evidence) -> Letter:
    """Cancel an agreement, tell Elhub, and return the receipt (Norgespris terms § 5).

    Cancelling again gives the same receipt. Raises `Refused` unless the registered customer cancels
    within a deadline.
    """
    lock_points([agreement.point_id])
    agreement = Agreement.objects.get(pk=agreement.pk)
    earlier = Cancellation.objects.filter(agreement=agreement, customer=contract.customer).first()
    if earlier and earlier.letter:
        return earlier.letter
    order_date = getattr(getattr(agreement, "order", None), "date", evidence.date)
    if not contract.covers(evidence.date) or evidence.date < order_date:
        raise Refused(_("Only the registered grid customer can cancel, and only after ordering."))
    right = queries.right_to_cancel(agreement, contract, evidence.date, Calendar())
    if right is None:
        raise Refused(queries.why_bound(agreement, contract, evidence.date))
    letter = end(agreement, ends=right.ends, contract=contract, evidence=evidence)
    tell_elhub_of_end(agreement)
    wake(send_letters)
    return cast(Letter, letter)


def tell_elhub_of_end(agreement: Agreement) -> None:
    """Queue the cancellation, or drop an undone order that Elhub has not heard of."""
    unsent = agreement.elhub_messages.select_for_update().filter(state=ElhubMessage.State.WAITING)
    if agreement.cancelled and (never_tried := unsent.filter(attempts=0).first()):
        never_tried.state = ElhubMessage.State.DROPPED
        never_tried.save()
    else:
        ElhubMessage.objects.create(agreement=agreement, action=ElhubMessage.Action.CANCEL)


def end(
    agreement: Agreement, *, ends: date, contract: GridContract | None, evidence: Evidence
) -> Letter | None:
    """Undo an agreement, or end it from a later day. Returns the receipt, if one is sent."""
    cancellation = Cancellation(
        agreement=agreement, former_stop_date=agreement.days.stop, **evidence.fields()
    )
    if ends <= agreement.start_date:
        agreement.cancelled = True
    else:
        agreement.stop_date = ends
    agreement.save()
    if contract:
        cancellation.customer = contract.customer
        cancellation.letter = post.write(
            contract.customer,
            seller_of(Service.GRID),
            lambda: letters.cancellation_receipt(agreement, evidence.date),
            now=evidence.now,
        )
    cancellation.save()
    return cancellation.letter


@transaction.atomic
def end_period(period: NorgesprisPeriod, *, stop_date: date, now: datetime) -> None:
    """End a price period and its agreements early, as the state may (Norgespris terms § 10).

    Raises `Refused` unless the day lies within the period.
    """
    if not period.start_date < stop_date < period.days.stop:
        raise Refused(_("Choose a day within the period, before its present end."))
    period.stop_date = stop_date
    period.save()
    affected = Agreement.objects.filter(period=period, cancelled=False, stop_date__gt=stop_date)
    notices.tell_of_early_end(affected, stop_date, now)
    affected.filter(start_date__gte=stop_date).update(cancelled=True)
    affected.update(stop_date=stop_date)
