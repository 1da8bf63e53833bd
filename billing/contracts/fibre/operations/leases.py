"""The life of a lease: delivery, extras, renewal and notice."""

from collections.abc import Callable
from datetime import date, datetime, timedelta
from decimal import Decimal
from functools import partial

from django.core.files.uploadedfile import UploadedFile
from django.db import transaction
from django.utils.translation import gettext as _

from billing.contracts.fibre import letters
from billing.contracts.fibre.charges import KIND, RentBook
from billing.contracts.fibre.models import Binding, Lease, Security
from billing.contracts.fibre.operations import defaults
from billing.invoicing.charges import add_charge, is_paid
from billing.invoicing.drafting import bill_now
from billing.invoicing.models import Charge
from billing.records import attachments
from billing.records.customers.models import Customer, User
from billing.records.customers.queries import require_signatory, seller_of
from billing.records.customers.roles import Service
from billing.records.letters import operations as post
from billing.records.letters.content import Content
from tariffs import formats
from tariffs.core.locks import lock_billing
from tariffs.errors import Refused
from tariffs.fibre.network import price_list_on
from tariffs.fibre.pricing import quote, rent_for, with_markup
from tariffs.money import ZERO
from tariffs.periods import DAY, Days, Month, add_months, oslo_date

RENEWAL_OPENS_MONTHS = 12
RENT_NOTICE = timedelta(days=60)


def _locked(lease: Lease) -> Lease:
    return Lease.objects.select_for_update(no_key=True).get(pk=lease.pk)


def _tell(lease: Lease, compose: Callable[[], Content], now: datetime) -> None:
    lease.letters.add(post.write(lease.customer, seller_of(Service.FIBRE), compose, now=now))


@transaction.atomic
def deliver(
    lease: Lease,
    *,
    on: date,
    metres: int,
    attenuation_db: Decimal,
    report: UploadedFile,
    now: datetime,
) -> None:
    """Record the delivery. Rent and binding run from this day, at the offered price.

    The measured length changes no price. Raises `Refused` while the security or a payment in
    advance is outstanding (fibre terms § 2).
    """
    lease = _locked(lease)
    offer = lease.line.offer
    if lease.delivered or lease.stop_date:
        raise Refused(_("That can no longer be done."))
    if on < oslo_date(offer.accepted_at or now):
        raise Refused(_("Delivery cannot be before the acceptance."))
    if Security.objects.filter(offer=offer, state=Security.State.REQUIRED).exists():
        raise Refused(_("The security has not been received."))
    if offer.in_advance and not is_paid(KIND, lease.pk, on):
        raise Refused(_("The payment in advance has not been received."))
    lease.delivered, lease.start_date = True, on
    lease.measured_metres, lease.attenuation_db = metres, attenuation_db
    lease.report = attachments.store(report)
    lease.save()
    binding = Binding.objects.create(
        lease=lease,
        start_date=on,
        stop_date=add_months(on, 12 * offer.years),
        years=offer.years,
        annual_rent=lease.line.annual_rent,
        priced_date=offer.date,
    )
    _tell(lease, lambda: letters.delivery(lease, binding), now)


def add_extra(lease: Lease, *, text: str, labour: Decimal, materials: Decimal, on: date) -> Charge:
    """Charge extra work at its cost plus the price list's markup (fibre terms § 1.4)."""
    amount = with_markup(labour + materials, price_list_on(on).extras_percent)
    return add_charge(KIND, lease, code="fibre_extra", text=text, amount=amount, on=on)


@transaction.atomic
def set_invoicing(customer: Customer, *, monthly: bool, in_advance: bool, now: datetime) -> None:
    """Change how all a customer's leases are invoiced, from the next run (fibre terms §§ 2, 4)."""
    leases = customer.leases.exclude(stop_date__lte=oslo_date(now))
    changing = list(leases.exclude(monthly=monthly, in_advance=in_advance))
    leases.update(monthly=monthly, in_advance=in_advance)
    for lease in changing:
        _tell(lease, partial(letters.invoicing, lease, monthly, in_advance), now)


def renewal(lease: Lease, years: int, today: date) -> Binding:
    """The unsaved next binding, at the prices that hold when it begins.

    Raises `Refused` unless the lease is running, and at most twelve months of its binding are left.
    """
    current = lease.bindings.last()
    if current is None or lease.days.stop <= today:
        raise Refused(_("Only a lease that is running can be renewed."))
    if lease.early_end_amount is not None:
        raise Refused(_("The lease has been ended by agreement. Send a new request."))
    if today < (opens := add_months(current.days.stop, -RENEWAL_OPENS_MONTHS)):
        raise Refused(_("You can renew from %(day)s.") % {"day": formats.day(opens)})
    start, line = max(current.days.stop, today), lease.line
    priced = quote(
        price_list_on(start).prices,
        metres=line.metres,
        pairs=line.pairs,
        years=years,
        oslo=line.oslo,
    )
    return Binding(
        lease=lease,
        start_date=start,
        stop_date=add_months(start, 12 * years),
        years=years,
        annual_rent=priced.annual_rent,
        priced_date=start,
    )


@transaction.atomic
def renew(lease: Lease, *, years: int, user: User, now: datetime) -> None:
    """Bind the lease again, and take back any notice.

    No establishment is charged (fibre terms § 1.1). Raises `Refused` as `renewal` does, and unless
    the user is a signatory of a customer that is not blocked.
    """
    lease = _locked(lease)
    require_signatory(user, lease.customer)
    defaults.require_not_blocked(lease.customer)
    binding = renewal(lease, years, oslo_date(now))
    binding.save()
    lease.stop_date = None
    lease.save()
    _tell(lease, lambda: letters.renewal(lease, binding, user), now)


def end_after_notice(lease: Lease, today: date) -> date:
    """The first day without the lease, if notice is given today. The binding always runs out.

    Raises `Refused` before delivery, or if the lease has an end already.
    """
    binding = lease.bindings.last()
    if binding is None or lease.stop_date:
        raise Refused(_("Notice can be given once, and only after delivery."))
    return max(binding.days.stop, add_months(today, lease.line.offer.notice_months))


@transaction.atomic
def give_notice(lease: Lease, *, user: User, now: datetime) -> None:
    """End the lease after its notice period. Raises `Refused` unless staff or a signatory acts."""
    lease = _locked(lease)
    if not user.is_staff:
        require_signatory(user, lease.customer)
    lease.stop_date = end_after_notice(lease, oslo_date(now))
    lease.save()
    _tell(lease, lambda: letters.ending(lease), now)


def rent_left(lease: Lease, stop_date: date) -> Decimal:
    """The rent from a day to the end of the binding, at the prices that are known now."""
    book, binding = RentBook(), lease.bindings.last()
    days = Days(stop_date, binding.days.stop) if binding else None
    if days is None or days.length <= 0 or stop_date < lease.start_date:
        return ZERO
    turns = book.turns | {month.start for month in days.months()}
    parts = days.split(turns | {each.start_date for each in lease.bindings.all()})
    return sum((rent_for(book.rent_on(lease, part.start)[0], part) for part in parts), ZERO)


@transaction.atomic
def end_early(lease: Lease, *, stop_date: date, amount: Decimal, now: datetime) -> None:
    """End a lease by agreement, whatever the binding. Doing it again mends the day or amount.

    `amount` is owed on top of the rent to the last day. Raises `Refused` before delivery, or for
    more than the rent for the rest of the binding.
    """
    lease = _locked(lease)
    if not lease.delivered:
        raise Refused(_("The lease is not delivered. Call it off instead."))
    if stop_date <= lease.start_date:
        raise Refused(_("The last day is before the first."))
    if lease.early_end_amount is None and stop_date >= lease.days.stop:
        raise Refused(
            _("The lease ends on %(day)s already.") % {"day": formats.day(lease.days.last)}
        )
    left = rent_left(lease, stop_date)
    if not 0 <= amount <= left:
        cause = _("The amount can be from 0 to the rent for the rest of the binding, %(most)s.")
        raise Refused(cause % {"most": formats.kroner(left)})
    lease.stop_date, lease.early_end_amount = stop_date, amount
    lease.save()
    _tell(lease, lambda: letters.early_end(lease, left), now)


@transaction.atomic
def call_off(lease: Lease, *, now: datetime) -> None:
    """End a lease that will never be delivered, free its pairs, and credit any prepayment.

    Raises `Refused` if it is delivered or called off already.
    """
    # A bill run takes this lock before any lease's. The same order here avoids a deadlock.
    lock_billing()
    lease, today = _locked(lease), oslo_date(now)
    if lease.delivered or lease.stop_date:
        raise Refused(_("That can no longer be done."))
    lease.start_date, lease.stop_date = today - DAY, today
    lease.save()
    if lease.line.offer.in_advance:
        bill_now(KIND, lease.pk, month=Month.of(today), on=today)
    _tell(lease, lambda: letters.called_off(lease), now)


def tell_of_new_rents(now: datetime) -> None:
    """Write once to each customer whose rent changes within 60 days of today, either way."""
    today, book = oslo_date(now), RentBook()
    running = Lease.objects.filter(delivered=True).exclude(stop_date__lte=today)
    for day in sorted(day for day in book.turns if abs(day - today) <= RENT_NOTICE):
        for lease in running.select_related("customer", "line__offer").prefetch_related("bindings"):
            if not (lease.covers(day) and lease.covers(day - DAY)):
                continue
            old, new = (book.rent_on(lease, on)[0] for on in (day - DAY, day))
            key = f"fibre-rent {lease.pk} {day} {new}"
            once = post.Once(key, lease.customer, partial(letters.new_rent, lease, day, old, new))
            if old != new and post.write_once([once], seller_of(Service.FIBRE), now=now):
                lease.letters.add(lease.customer.letters.get(key=key))
