"""Closing a site and reopening it. `closure_charges` works out what that costs."""

from collections.abc import Collection
from datetime import date, datetime

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext

from billing.contracts.grid import operations as contracts
from billing.contracts.grid.models import GridContract
from billing.contracts.grid_services.closure_charges import charges_for
from billing.contracts.grid_services.models import Closure
from billing.invoicing.billers import DerivedCharge
from billing.invoicing.charges import notice_of
from billing.records.customers.models import Customer
from billing.records.customers.queries import seller_of
from billing.records.customers.roles import Service
from billing.records.letters import operations as post
from billing.records.letters.content import Content
from billing.records.metering.estimates import fill_with_zero
from tariffs.core.locks import lock_named
from tariffs.errors import Held, Refused
from tariffs.periods import Month


@transaction.atomic
def close(contract: GridContract, *, start_date: date, for_debt: bool = False) -> Closure:
    """Close a site from a day. Raises `Refused` outside the contract, or if it is closed."""
    if not contract.covers(start_date) or Closure.objects.filter(contract=contract).exists():
        raise Refused(gettext("The day must be within the contract period."))
    contracts.close(contract, start_date=start_date)
    closure = Closure.objects.create(
        contract_id=contract.pk,
        customer=contract.customer,
        start_date=start_date,
        for_debt=for_debt,
    )
    _follow(closure)
    return closure


@transaction.atomic
def reopen(closure: Closure, *, on: date, with_fee: bool) -> list[DerivedCharge]:
    """Reopen a site, and return what that costs by today's facts.

    Raises `Refused` if it is open already, or if a price is missing.
    """
    lock_named("register")
    closure = Closure.objects.get(pk=closure.pk)
    if closure.stop_date or on <= closure.start_date:
        raise Refused(gettext("A site is reopened once, after the day that it was closed."))
    closure.with_fee = with_fee
    closure.save()
    contract = contracts.reopen(closure.contract, start_date=on)
    charges = charges_for([contract])[contract.pk]
    if isinstance(charges, Held):
        raise Refused(str(charges))
    return charges


@transaction.atomic
def reopen_and_tell(closure: Closure, *, on: date, with_fee: bool, now: datetime) -> None:
    """Reopen a site without a request, and send the customer a letter about the cost."""
    charges = reopen(closure, on=on, with_fee=with_fee)
    post.write(
        closure.customer,
        seller_of(Service.GRID),
        lambda: reopening_letter(closure, charges),
        now=now,
    )


@transaction.atomic
def mend(
    closure: Closure,
    *,
    start_date: date,
    reopened_date: date | None,
    for_debt: bool,
    with_fee: bool,
    with_fixed_charge: bool,
) -> None:
    """Put a closure's facts right. The next run corrects what was billed by the old ones."""
    lock_named("register")
    closure = Closure.objects.get(pk=closure.pk)
    closure.for_debt, closure.with_fee = for_debt, with_fee
    closure.with_fixed_charge = with_fixed_charge
    closure.save()
    reopened = _reopening_of(closure.contract)
    if bool(reopened) != bool(reopened_date):
        raise Refused(gettext("Give the day of reopening if the site is reopened, and only then."))
    if reopened_date and reopened_date <= start_date:
        raise Refused(gettext("A site is reopened once, after the day that it was closed."))
    # The closed days widen before they narrow, so that some are left at each step.
    if start_date < closure.start_date:
        contracts.close(closure.contract, start_date=start_date)
    if reopened and reopened_date and reopened_date != reopened.start_date:
        if reopened_date >= reopened.days.stop:
            raise Refused(gettext("The day must be within the contract period."))
        contracts.move_reopening(closure.contract, reopened, start_date=reopened_date)
    if start_date > closure.start_date:
        contracts.close(closure.contract, start_date=start_date)


def follow_stays(point_ids: Collection[int], on: date) -> None:
    """Bring these sites' closures in line with their contracts."""
    for closure in Closure.objects.filter(contract__point__in=point_ids).select_related("contract"):
        _follow(closure)


def _follow(closure: Closure) -> None:
    contract = closure.contract
    reopened = _reopening_of(contract)
    closure.start_date = contract.closed_date or closure.start_date
    closure.stop_date = reopened.start_date if reopened else None
    closure.save()
    if reopened and reopened.continues_id != contract.pk:
        reopened.continues = contract
        reopened.save(update_fields=["continues"])
    until = contract.closed_until
    if until and contract.point.grid_contracts.with_days().filter(start_date=until).exists():
        # The schemes' monthly cap needs every earlier hour of the month.
        closed = Month.of(until).days.clip(closure.start_date, until)
        if closed:
            fill_with_zero(contract.point, closed, source=gettext("The site was closed"))


def _reopening_of(closed: GridContract) -> GridContract | None:
    own = GridContract.objects.with_days().filter(
        point=closed.point_id, customer=closed.customer_id
    )
    return own.filter(start_date=closed.closed_until).first() if closed.closed_until else None


def still_closed(customer: Customer) -> QuerySet[Closure]:
    """Select the customer's closures that can still be reopened."""
    return customer.closures.filter(stop_date=None, contract__closed_until__gt=timezone.localdate())


def reopening_letter(closure: Closure, charges: list[DerivedCharge]) -> Content:
    return notice_of(gettext("Reopened: %(site)s") % {"site": closure}, *charges)
