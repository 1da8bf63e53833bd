"""Opening, answering and closing a request."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from typing import Protocol

from django.core.files.uploadedfile import UploadedFile
from django.db import transaction
from django.utils.translation import gettext as _

from billing.records import attachments
from billing.records.cases.kinds import AnyKind, Decision, Sender, answers_of, kind_of
from billing.records.cases.models import Case, Message
from billing.records.customers.models import Customer, Membership, User
from billing.records.customers.queries import seller_of
from billing.records.letters import operations as letters
from billing.records.letters.content import Content
from billing.records.letters.models import Letter
from tariffs import formats
from tariffs.errors import Refused

DOUBLE_CLICK = timedelta(minutes=1)


@dataclass(frozen=True)
class Submission:
    """What a customer sends in."""

    # The answers as plain JSON, and the same in the words that the customer saw.
    data: Mapping[str, object]
    shown: Mapping[str, str]
    comment: str = ""
    attachment: UploadedFile | None = None


@transaction.atomic
def open_case(
    kind: AnyKind, customer: Customer, sent: Submission, *, user: User | None, now: datetime
) -> Case:
    """Make the case, and send a receipt. The same request twice in a minute gives one case."""
    customer = Customer.objects.select_for_update(no_key=True).get(pk=customer.pk)
    recent = customer.cases.filter(kind=kind.name, created_at__gt=now - DOUBLE_CLICK)
    if twin := recent.filter(data=sent.data, status__in=Case.OPEN).first():
        return twin
    seller = seller_of(kind.service_for(sent.data))
    case = Case.objects.create(
        seller=seller,
        customer=customer,
        kind=kind.name,
        created_at=now,
        created_by=user,
        data=sent.data,
        shown=sent.shown,
    )
    customer.sellers.add(seller)
    kind.opened(case)
    if sent.comment or sent.attachment:
        _add(case, now, author=user, from_staff=False, text=sent.comment, file=sent.attachment)

    def receipt() -> Content:
        content = Content(_("We have received your request: %(case)s") % {"case": case})
        return content.facts(*answers_of(case)).say(_("You can follow it in the portal."))

    letters.write(customer, seller, receipt, now=now)
    return case


def lock_open(case: Case) -> Case:
    """Lock a case for a step in handling it. Raises `Refused` if it is closed."""
    current = Case.objects.select_for_update().get(pk=case.pk)
    if not current.is_open:
        raise Refused(_("This request is closed."))
    return current


def lock_active(case: Case) -> Case:
    current = lock_open(case)
    if current.status == Case.Status.SUSPENDED:
        raise Refused(_("This request is suspended until the overdue amount is paid."))
    return current


@transaction.atomic
def write_from_customer(
    case: Case, *, user: User, text: str, attachment: UploadedFile | None, now: datetime
) -> None:
    case = lock_open(case)
    _add(case, now, author=user, from_staff=False, text=text, file=attachment)
    _hand_to(case, Case.Status.WITH_STAFF)


@transaction.atomic
def write_from_staff(
    case: Case,
    *,
    user: User,
    text: str,
    attachment: UploadedFile | None,
    internal: bool,
    awaits_answer: bool,
    now: datetime,
) -> None:
    case = Case.objects.select_for_update().get(pk=case.pk)
    _add(case, now, author=user, from_staff=True, text=text, file=attachment, internal=internal)
    case.assignee = case.assignee or user
    case.save()
    if internal:
        return
    if awaits_answer:
        _hand_to(case, Case.Status.WITH_CUSTOMER)

    def notice() -> Content:
        content = Content(_("New message about %(case)s") % {"case": case})
        return content.say(text, _("You can answer in the portal."))

    letters.write(case.customer, case.seller, notice, now=now)


def answer(case: Case, compose: Callable[[], Content], *, status: str, now: datetime) -> Letter:
    """Write to the customer, keep the letter on the case, and give the case this status."""
    letter = letters.write(case.customer, case.seller, compose, now=now)
    Message.objects.create(case=case, created_at=now, from_staff=True, letter=letter)
    case.status = status
    case.save(update_fields=["status"])
    return letter


@transaction.atomic
def approve(case: Case, decision: Decision, *, note: str, now: datetime) -> None:
    """Carry the request out, and answer in writing. `decision` is of the kind's own class."""
    case = lock_active(case)
    _require_sender_still_may(case)

    def carry_out() -> Content:
        default = Content(_("Approved: %(case)s") % {"case": case}).facts(*answers_of(case))
        return (kind_of(case).approve(case, decision, now=now) or default).say(note)

    answer(case, carry_out, status=Case.Status.DONE, now=now)


@transaction.atomic
def decline(case: Case, *, reason: str, now: datetime) -> None:
    case = lock_open(case)
    kind_of(case).dropped(case, now)

    def compose() -> Content:
        content = Content(_("Declined: %(case)s") % {"case": case})
        return content.facts(*answers_of(case)).say(reason)

    answer(case, compose, status=Case.Status.DECLINED, now=now)


@transaction.atomic
def withdraw(case: Case, *, now: datetime) -> None:
    case = lock_open(case)
    kind_of(case).withdrawn(case, now)
    case.status = Case.Status.WITHDRAWN
    case.save()


class ExpiringOffer(Protocol):
    """An offer of a connection or a fibre lease."""

    @property
    def withdrawn(self) -> bool: ...

    @property
    def valid_through(self) -> date: ...


def require_standing_offer(offer: ExpiringOffer, today: date) -> None:
    if offer.withdrawn:
        raise Refused(_("This offer is withdrawn."))
    if today > offer.valid_through:
        cause = _("The offer expired on %(day)s. Write to us, and we will make a new one.")
        raise Refused(cause % {"day": formats.day(offer.valid_through)})


def _require_sender_still_may(case: Case) -> None:
    """A request that binds the customer falls with its sender's right to do so."""
    sender = kind_of(case).sender
    if sender == Sender.MANAGER or case.created_by is None:
        return
    members = Membership.objects.acting_as_customer()
    if sender == Sender.SIGNATORY:
        members = members.filter(level=Membership.Level.SIGNATORY)
    if not members.filter(customer=case.customer_id, user=case.created_by).exists():
        raise Refused(_("Whoever sent this cannot act as the customer now. Decline it."))


def _hand_to(case: Case, status: str) -> None:
    if case.status in (Case.Status.WITH_STAFF, Case.Status.WITH_CUSTOMER):
        case.status = status
        case.save()


def _add(
    case: Case,
    now: datetime,
    *,
    author: User | None,
    from_staff: bool,
    text: str,
    file: UploadedFile | None,
    internal: bool = False,
) -> None:
    case.messages.create(
        created_at=now,
        author=author,
        from_staff=from_staff,
        text=text,
        attachment=attachments.store(file),
        internal=internal,
    )
