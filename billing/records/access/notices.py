"""Telling customers of a change, at addresses that whoever made it has not chosen."""

import copy
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from typing import NamedTuple

from django.utils.translation import gettext as _

from billing.records.customers.models import Customer, DetailChange, Seller
from billing.records.letters import operations as letters
from billing.records.letters.content import Content
from billing.records.letters.models import Letter
from billing.records.letters.tasks import send_letters
from billing.records.outbox.workers import wake
from tariffs.grouping import grouped_by

# Else one could change the address first, and have the notice of the next change sent there.
FORMER_ADDRESSES_HEAR_FOR = timedelta(days=30)


class Notice(NamedTuple):
    # As the customer was before the change.
    customer: Customer
    compose: letters.Compose


def with_warning(content: Content) -> Content:
    return content.say(_("If you did not expect this, contact us at once."))


def tell(notices: Sequence[Notice], *, now: datetime) -> None:
    """Queue each notice to its customer's address, and to those that they had lately."""
    keys = [notice.customer.pk for notice in notices]
    recent = DetailChange.objects.filter(
        customer__in=keys, changed_at__gt=now - FORMER_ADDRESSES_HEAR_FOR
    )
    changes = grouped_by("customer_id", recent.order_by("pk"))
    senders = _senders(keys)
    letters.write_all(
        (
            (addressee, senders[customer.pk], compose, _readers(addressee is customer))
            for customer, compose in notices
            if customer.pk in senders
            for addressee in _addressees(customer, changes[customer.pk])
        ),
        now=now,
    )
    wake(send_letters)


def _readers(is_original: bool) -> Letter.Readers:
    """A notice tells who has access, which only those who act as the customer may see."""
    return Letter.Readers.CUSTOMER if is_original else Letter.Readers.NOBODY


def _senders(customer_ids: list[int]) -> dict[int, Seller]:
    """Each customer's first seller. A newcomer who has none yet hears from the first there is."""
    sellers = Seller.objects.in_bulk()
    if not sellers:
        return {}
    links = Customer.sellers.through.objects.filter(customer__in=customer_ids)
    first = dict(links.order_by("-seller_id").values_list("customer", "seller"))
    return {key: sellers[first.get(key, min(sellers))] for key in customer_ids}


def _addressees(customer: Customer, changes: Sequence[DetailChange]) -> Iterator[Customer]:
    """The customer, and a copy of them for each other address at which they have been reached."""
    yield customer
    reached = {_destination(customer)}
    for change in changes:
        former = copy.copy(customer)
        vars(former).update(change.former_address)
        if _destination(former) not in reached:
            reached.add(_destination(former))
            yield former


def _destination(customer: Customer) -> str:
    return (customer.email or f"{customer.address} {customer.postcode} {customer.city}").lower()
