"""When a fibre customer does not pay: the written notice and the block (fibre terms § 5)."""

from datetime import date, datetime, timedelta

from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from billing.contracts.fibre import letters
from billing.contracts.fibre.models import Default
from billing.records.cases.models import Case
from billing.records.customers.models import Customer
from billing.records.customers.queries import seller_of
from billing.records.customers.roles import Service
from billing.records.ledger.models import Item
from billing.records.letters import operations as post
from tariffs import formats
from tariffs.errors import Refused
from tariffs.periods import oslo_date

GRACE = timedelta(days=14)


def overdue(customer: Customer, before: date) -> QuerySet[Item]:
    """The customer's unpaid fibre debts that fell due before a day."""
    items = Item.objects.filter(customer=customer, seller__service=Service.FIBRE)
    return items.filter(remaining__gt=0, due_date__lt=before).select_related("entry").order_by("pk")


def require_not_blocked(customer: Customer) -> None:
    """Raise `Refused` while the customer is blocked and the debt behind it is unpaid."""
    for default in customer.fibre_defaults.filter(lifted_date=None, blocked_date__isnull=False):
        if overdue(customer, default.date).exists():
            raise Refused(_("We take no new fibre requests until the overdue amount is paid."))


@transaction.atomic
def send_notice(customer: Customer, *, now: datetime) -> Default:
    """Send a notice of default, unless one is open. Raises `Refused` if nothing is overdue."""
    today = oslo_date(now)
    Customer.objects.select_for_update(no_key=True).get(pk=customer.pk)
    if standing := customer.fibre_defaults.filter(lifted_date=None).first():
        return standing
    debts = list(overdue(customer, today))
    if not debts:
        raise Refused(_("The customer has nothing overdue."))
    letter = post.write(
        customer,
        seller_of(Service.FIBRE),
        lambda: letters.default_notice([(str(i.entry), i.remaining) for i in debts], today + GRACE),
        now=now,
    )
    return Default.objects.create(customer=customer, date=today, letter=letter)


@transaction.atomic
def block(default: Default, *, now: datetime) -> None:
    """Stop new requests and suspend those in hand.

    Raises `Refused` within 14 days of the notice, or if the debt has been paid.
    """
    default, today = Default.objects.select_for_update().get(pk=default.pk), oslo_date(now)
    if default.lifted_date or default.blocked_date or not overdue(default.customer, default.date):
        raise Refused(_("That can no longer be done."))
    if today < default.date + GRACE:
        cause = _("The customer cannot be blocked before %(day)s.")
        raise Refused(cause % {"day": formats.day(default.date + GRACE)})
    default.blocked_date = today
    default.save()
    _cases(default).filter(status__in=Case.OPEN).update(status=Case.Status.SUSPENDED)
    post.write(default.customer, seller_of(Service.FIBRE), letters.blocked, now=now)


@transaction.atomic
def lift(default: Default, *, now: datetime) -> None:
    """Close a notice of default, and take up the suspended requests again."""
    if not Default.objects.filter(pk=default.pk, lifted_date=None).update(
        lifted_date=oslo_date(now)
    ):
        return
    _cases(default).filter(status=Case.Status.SUSPENDED).update(status=Case.Status.WITH_STAFF)
    if default.blocked_date:
        post.write(default.customer, seller_of(Service.FIBRE), letters.lifted, now=now)


def lift_paid(now: datetime) -> None:
    """Lift each notice of default whose debt has been paid."""
    for default in Default.objects.filter(lifted_date=None):
        if not overdue(default.customer, default.date).exists():
            lift(default, now=now)


def _cases(default: Default) -> QuerySet[Case]:
    return default.customer.cases.filter(kind__in=("fibre", "fibre_extra"))
