"""One-time codes that give access to a customer, sent by e-mail or by letter.

Whoever sees a code can use it. So staff who do not cover every seller of the customer never see
one, and cannot steer it to an address of their own.
"""

import re
import secrets
from datetime import datetime, timedelta

from django.db import transaction
from django.utils import translation
from django.utils.translation import gettext as _

from billing.output import mail, pdf
from billing.records.access import members, queries
from billing.records.access.authors import Author
from billing.records.customers import encryption
from billing.records.customers.models import Customer, Invitation, Membership, Seller, User
from billing.records.customers.roles import Service
from tariffs import formats
from tariffs.errors import Refused

VALID_FOR = timedelta(days=30)
# No letters that look like digits. Twelve of these are 59 bits.
ALPHABET = "23456789ABCDEFGHJKMNPQRSTUVWXYZ"


@transaction.atomic
def invite_by_email(
    *, customer: Customer, email: str, level: str, by: Author, now: datetime
) -> Invitation:
    """Mail a code. It is sent before the commit, so that no code is stored if sending fails.

    From a member it gives shared access.
    """
    customer, email = members.lock(customer.pk), email.lower()
    is_own = email == customer.email.lower()
    if by.staff and not queries.covers_every_seller(by.staff, customer):
        if not is_own:
            raise Refused(_("You can only send a code to the customer's own e-mail address."))
        _require_settled(customer, "email", now)
    invitation = _create(customer, level, email, by, now)
    is_steered = not (is_own and _is_settled(customer, "email", now))
    code = _give_code(invitation, now, known_to=by.staff if is_steered else None)
    with translation.override(customer.language):
        mail.send_now(
            to=invitation.email,
            subject=_("Invitation to the customer portal"),
            template="billing/records/customers/invitation_mail.txt",
            context={"invitation": invitation, "code": code},
        )
    return invitation


@transaction.atomic
def order_letter(*, customer: Customer, level: str, by: Author, now: datetime) -> Invitation:
    """Make an invitation that has no code until `print_letter` gives it one."""
    customer = members.lock(customer.pk)
    if by.staff and not queries.covers_every_seller(by.staff, customer):
        _require_settled(customer, "address", now)
    return _create(customer, level, "", by, now)


@transaction.atomic
def print_letter(invitation: Invitation, *, by: Author, now: datetime) -> bytes:
    """The letter as a PDF, once. It is not stored, since it holds the code."""
    customer = members.lock(invitation.customer_id)
    waiting = queries.letters_to_print(now).filter(pk=invitation.pk).first()
    if waiting is None or waiting.seller is None:
        raise Refused(_("That can no longer be done."))
    if not (by.staff and queries.covers_every_seller(by.staff, customer)):
        raise Refused(_("Only staff with a role for each of the customer's sellers can do this."))
    if waiting.given_by != by.staff:
        _require_settled(customer, "address", now)
    by.require_recent_sign_in()
    code = _give_code(waiting, now, known_to=by.staff)
    context = {"invitation": waiting, "code": code, "date": now}
    with translation.override(customer.language):
        return pdf.render(
            "billing/records/customers/invitation_pdf.html",
            {**context, **pdf.letterhead(waiting.seller, customer)},
        )


def find(code: str, *, now: datetime) -> Invitation | None:
    hashes = encryption.keyed_hashes(re.sub(r"[\W_]", "", code).upper())
    return queries.open_invitations(now).filter(code_hash__in=hashes).first()


@transaction.atomic
def accept(invitation: Invitation, *, user: User, now: datetime) -> Membership:
    """Spend the code. Raises `Refused` if it no longer stands, or if the user is staff."""
    members.lock(invitation.customer_id)
    current = queries.open_invitations(now).filter(pk=invitation.pk).first()
    if current is None:
        raise Refused(_("This code is wrong, used or too old. Ask us for a new one."))
    current.used_at = now
    current.save()
    return members.grant_by_invitation(user, current, now=now)


def _is_settled(customer: Customer, detail: str, now: datetime) -> bool:
    return not queries.unsettled_changes(detail, now).filter(customer=customer).exists()


def _require_settled(customer: Customer, detail: str, now: datetime) -> None:
    if not _is_settled(customer, detail, now):
        cause = _(
            "Staff or a file changed this address in the last %(days)s days. Until they have "
            "passed, only staff with a role for each of the customer's sellers can invite to it."
        )
        raise Refused(cause % {"days": queries.SETTLING_TIME.days})


def _create(customer: Customer, level: str, email: str, by: Author, now: datetime) -> Invitation:
    members.require_possible_level(customer, level)
    if by.member:
        _require_right_to_share(by.member, customer, level)
    source = Membership.Source.SHARED if by.member else Membership.Source.STAFF
    seller = _seller_of(by.staff, customer) if by.staff else None
    by.require_recent_sign_in()
    # A new code replaces the one that went the same way, which may have gone astray.
    same_way = queries.unused_invitations(now).filter(customer=customer, email=email, source=source)
    same_way.update(expires_at=now)
    invitation = customer.invitations.create(
        level=level,
        email=email,
        source=source,
        seller=seller,
        given_by=by.user,
        given_at=now,
        expires_at=now + VALID_FOR,
    )
    members.tell(customer, [(members.INVITED, invitation)], by=by, now=now)
    return invitation


def _require_right_to_share(user: User, customer: Customer, level: str) -> None:
    own = Membership.objects.acting_as_customer().filter(user=user, customer=customer)
    if level == Membership.Level.SIGNATORY or not own.exists():
        raise Refused(_("You cannot give this access."))


def _seller_of(staff: User, customer: Customer) -> Seller:
    """The seller on whose behalf they invite."""
    own = staff.seller_ids(Service.values, queries.GIVING_ROLES)
    seller = customer.sellers.filter(pk__in=own).first()
    if seller is None:
        raise Refused(_("You cannot give this access."))
    return seller


def _give_code(invitation: Invitation, now: datetime, *, known_to: User | None) -> str:
    code = "".join(secrets.choice(ALPHABET) for _index in range(12))
    invitation.code_hash, invitation.expires_at = encryption.keyed_hashes(code)[0], now + VALID_FOR
    invitation.known_to = known_to
    invitation.save()
    return formats.grouped(code, 4, 4, 4, separator="-")
