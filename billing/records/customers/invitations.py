"""Giving people access to a customer, by e-mail or by letter."""

import re
import secrets
from datetime import datetime, timedelta

from django.db import transaction
from django.db.models import QuerySet
from django.utils import translation
from django.utils.translation import gettext as _

from billing.output import mail, pdf
from billing.records.customers import encryption
from billing.records.customers.models import Customer, Invitation, Membership, Seller, User
from tariffs import formats
from tariffs.errors import Refused

VALID_FOR = timedelta(days=30)
# No letters that look like digits. Twelve of these are 59 bits.
ALPHABET = "23456789ABCDEFGHJKMNPQRSTUVWXYZ"


@transaction.atomic
def invite_by_email(
    *,
    customer: Customer,
    email: str,
    level: str,
    now: datetime,
    source: str = Membership.Source.STAFF,
) -> Invitation:
    """Mail a code. It is sent before the commit, so that no code is stored if sending fails."""
    invitation, code = _create(customer, level, email.lower(), source, now)
    with translation.override(customer.language):
        mail.send_now(
            to=invitation.email,
            subject=_("Invitation to the customer portal"),
            template="billing/records/customers/invitation_mail.txt",
            context={"invitation": invitation, "code": code},
        )
    return invitation


@transaction.atomic
def invite_by_letter(*, customer: Customer, seller: Seller, level: str, now: datetime) -> bytes:
    """The letter as a PDF. It is not stored, since it holds the code."""
    invitation, code = _create(customer, level, "", Membership.Source.STAFF, now)
    with translation.override(customer.language):
        context = {"invitation": invitation, "code": code, "date": now}
        return pdf.render(
            "billing/records/customers/invitation_pdf.html",
            {**context, **pdf.letterhead(seller, customer)},
        )


def open_invitations(now: datetime) -> QuerySet[Invitation]:
    return Invitation.objects.filter(used_at=None, expires_at__gt=now)


def find(code: str, *, now: datetime) -> Invitation | None:
    hashes = encryption.keyed_hashes(re.sub(r"[\W_]", "", code).upper())
    return open_invitations(now).filter(code_hash__in=hashes).first()


@transaction.atomic
def accept(*, invitation_id: int, user: User, now: datetime) -> Membership:
    invitation = open_invitations(now).select_for_update().filter(pk=invitation_id).first()
    if invitation is None:
        raise Refused(_("This code is wrong, used or too old. Ask us for a new one."))
    invitation.used_at = now
    invitation.save()
    membership, _created = Membership.objects.get_or_create(
        user=user,
        customer=invitation.customer,
        defaults={"level": invitation.level, "source": invitation.source},
    )
    if invitation.level in Membership.at_least(membership.level) and not (
        membership.acts_as_customer and invitation.source == Membership.Source.SHARED
    ):
        membership.level, membership.source = invitation.level, invitation.source
        membership.save()
    return membership


def _create(
    customer: Customer, level: str, email: str, source: str, now: datetime
) -> tuple[Invitation, str]:
    if level == Membership.Level.SIGNATORY and not customer.org_number:
        raise Refused(_("Only a customer with an organisation number has signatories."))
    # A new code replaces the one that went the same way, which may have gone astray.
    open_invitations(now).filter(customer=customer, email=email).update(expires_at=now)
    code = "".join(secrets.choice(ALPHABET) for _index in range(12))
    invitation = Invitation.objects.create(
        customer=customer,
        level=level,
        email=email,
        source=source,
        code_hash=encryption.keyed_hashes(code)[0],
        expires_at=now + VALID_FOR,
    )
    return invitation, formats.grouped(code, 4, 4, 4, separator="-")
