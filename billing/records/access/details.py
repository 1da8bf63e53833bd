"""The one way to change a customer's details, whoever asks and by whichever road.

The guarded details decide where money and letters go, and who gets in. PostgreSQL refuses a change
of them that does not come through here.
"""

import copy
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import datetime
from functools import partial
from itertools import islice
from typing import NamedTuple, TypedDict, Unpack

from django.db import connection, transaction
from django.utils.translation import gettext as _

from billing.records.access import members, notices, queries
from billing.records.access.authors import Author
from billing.records.bulk import copy_rows, update_rows
from billing.records.customers.models import Customer, DetailChange
from billing.records.customers.models.parties import DETAILS_MAY_CHANGE
from billing.records.customers.roles import Role, Service
from billing.records.letters.content import Content
from tariffs import formats

POSTAL_ADDRESS = ("address", "postcode", "city")
# By column, the guarded detail that it is a part of.
GUARDED = {
    **dict.fromkeys(POSTAL_ADDRESS, "address"),
    "email": "email",
    "bank_account": "bank_account",
    "org_number": "org_number",
    "national_id_hash": "national_id",
}
CUSTOMERS_AT_A_TIME = 2000


class Details(TypedDict, total=False):
    """New values. One that is left out stays as it is, and an empty one is cleared."""

    number: str
    name: str
    address: str
    postcode: str
    city: str
    phone: str
    email: str
    language: str
    delivery: str
    reference: str
    bank_account: str
    org_number: str
    national_id: str


class _Edit(NamedTuple):
    before: Customer
    after: Customer
    columns: list[str]

    @property
    def guarded(self) -> list[str]:
        return sorted({GUARDED[column] for column in self.columns if column in GUARDED})


@transaction.atomic
def change_details(
    customer: Customer, *, by: Author, now: datetime, **details: Unpack[Details]
) -> None:
    """Save new details, and bring `customer` up to date. It is `change_many` for one."""
    change_many({customer.pk: details}, by=by, now=now)
    customer.refresh_from_db()


def change_many(wanted: Mapping[int, Mapping[str, object]], *, by: Author, now: datetime) -> None:
    """Save new `Details` by customer key, in the caller's transaction.

    A change of a guarded detail is recorded, and told at the address that held before it. It
    raises `SignInAgain` unless the author has signed in lately.
    """
    keys = iter(sorted(wanted))
    while batch := list(islice(keys, CUSTOMERS_AT_A_TIME)):
        stored = Customer.objects.filter(pk__in=batch).select_for_update(no_key=True)
        edits = [_edit(customer, wanted[customer.pk]) for customer in stored.order_by("pk")]
        if guarded := [edit for edit in edits if edit.guarded]:
            by.require_recent_sign_in()
            notices.tell(
                [notices.Notice(edit.before, partial(_notice, edit, by)) for edit in guarded],
                now=now,
            )
            _record(guarded, by, now)
            changes = [(edit.before, edit.after) for edit in guarded]
            members.end_codes_to_former_addresses(changes, by=by, now=now)
        with past_the_guard():
            columns = sorted({column for edit in edits for column in edit.columns})
            update_rows([edit.after for edit in edits if edit.columns], columns)
        if renumbered := [edit.after.pk for edit in guarded if "national_id" in edit.guarded]:
            members.end_access_by_former_numbers(renumbered, by=by, now=now)


@contextmanager
def past_the_guard() -> Iterator[None]:
    """Let guarded details be written. Outside this module, it is for erasure and new keys only."""
    with transaction.atomic(), connection.cursor() as cursor:
        cursor.execute("SELECT set_config(%s, 'yes', true)", [DETAILS_MAY_CHANGE])
        yield
        cursor.execute("SELECT set_config(%s, '', true)", [DETAILS_MAY_CHANGE])


def _edit(before: Customer, details: Mapping[str, object]) -> _Edit:
    after, columns = copy.copy(before), []
    for name, value in details.items():
        if name == "national_id":
            is_same = before.has_national_id(str(value)) if value else not before.national_id_hash
            # To enter the same number anew is how a removed person is let back in.
            if not is_same or queries.bars_own_electronic_id(before):
                after.set_national_id(str(value))
                columns += ["national_id_encrypted", "national_id_hash"]
        elif value != getattr(before, name):
            setattr(after, name, value)
            columns.append(name)
    return _Edit(before, after, columns)


def _record(edits: Sequence[_Edit], by: Author, now: datetime) -> None:
    shared_with_others: set[int] = set()
    if by.staff:
        own = by.staff.seller_ids(Service.values, set(Role.values) - {Role.READ_ONLY})
        links = Customer.sellers.through.objects.filter(customer__in=[e.before.pk for e in edits])
        shared_with_others.update(links.exclude(seller__in=own).values_list("customer", flat=True))
    copy_rows(
        [
            DetailChange(
                customer_id=edit.before.pk,
                changed_at=now,
                author=by.user,
                by_customer=by.member is not None,
                author_lacks_a_seller=edit.before.pk in shared_with_others,
                details=edit.guarded,
                former_address={
                    name: getattr(edit.before, name) for name in ("email", *POSTAL_ADDRESS)
                },
            )
            for edit in edits
        ]
    )


def _notice(edit: _Edit, by: Author) -> Content:
    """It leaves out the new postal address, since someone else may open the post at the old."""
    new = edit.after
    facts = {
        "address": (_("Postal address"), _("Changed")),
        "bank_account": (_("New account number"), formats.account_number(new.bank_account) or "–"),
        "email": (_("New e-mail address"), new.email or "–"),
        "national_id": (_("National identity number"), _("Changed")),
        "org_number": (_("New organisation number"), new.org_number or "–"),
    }
    content = Content(_("Your details have changed"))
    content.facts(*(facts[name] for name in edit.guarded), (_("Changed by"), by.name_in_letters))
    return notices.with_warning(content)
