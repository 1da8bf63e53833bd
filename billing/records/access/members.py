"""The one module that grants, changes and ends access to a customer.

Each operation locks the customer, so that nobody gives access while their own is being ended.
"""

from collections.abc import Collection, Sequence
from datetime import datetime

from django.db import transaction
from django.db.models import Q
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django_stubs_ext import StrOrPromise

from billing.records.access import notices, queries
from billing.records.access.authors import OPERATOR, Author
from billing.records.customers.models import (
    Customer,
    Invitation,
    Membership,
    User,
    WithdrawnIdentity,
)
from billing.records.letters.content import Content
from tariffs.errors import Refused

Level, Source = Membership.Level, Membership.Source
# What happened, and to which access.
Event = tuple[StrOrPromise, Membership | Invitation]

GIVEN, CHANGED = gettext_lazy("Has got access"), gettext_lazy("Has changed access")
ENDED, INVITED = gettext_lazy("No longer has access"), gettext_lazy("Is invited")
UNINVITED = gettext_lazy("Is no longer invited")


def lock(customer_id: int) -> Customer:
    return Customer.objects.select_for_update(no_key=True).get(pk=customer_id)


def require_customer_login(user: User) -> None:
    if user.is_staff:
        raise Refused(_("A staff log-in cannot be used as a customer's. Sign out first."))


def require_possible_level(customer: Customer, level: str) -> None:
    if level == Level.SIGNATORY and not customer.org_number:
        raise Refused(_("Only a customer with an organisation number has signatories."))


def grant_to_newcomer(user: User, customer: Customer, *, now: datetime) -> None:
    """The first access to a customer that the user has just made. There is nobody to tell."""
    require_customer_login(user)
    user.memberships.create(
        customer=customer, level=Level.MANAGER, source=Source.OWN, given_by=user, given_at=now
    )


def grant_by_invitation(user: User, invitation: Invitation, *, now: datetime) -> Membership:
    """Give what the invitation offers, unless the user has more. The caller holds the lock."""
    require_customer_login(user)
    customer = invitation.customer
    member = user.memberships.filter(customer=customer).first()
    if member and invitation.level not in Membership.at_least(member.level):
        if member.source == Source.SHARED and invitation.source == Source.STAFF:
            member.viewer_given_by, member.viewer_given_at = invitation.given_by, now
            member.save()
        return member
    if member and member.acts_as_customer and invitation.source == Source.SHARED:
        return member
    event = CHANGED if member else GIVEN
    if member and member.source == Source.STAFF and invitation.source == Source.SHARED:
        member.viewer_given_by, member.viewer_given_at = member.given_by, member.given_at or now
    member = member or Membership(user=user, customer=customer)
    member.level, member.source = invitation.level, invitation.source
    member.given_by, member.given_at = invitation.given_by, now
    member.save()
    tell(customer, [(event, member)], by=Author(user), now=now)
    return member


def follow_identity(user: User, customers: Sequence[Customer], *, now: datetime) -> None:
    """Give an electronic ID's user access to these customers, who have its number, and no more."""
    require_customer_login(user)
    by = Author(user)
    for member in user.memberships.filter(source=Source.EID).exclude(customer__in=customers):
        _end(lock(member.customer_id), member, by, now)
    # Else staff could put their own number on a customer, and see what other sellers have.
    doubtful = queries.unsettled_changes("national_id", now).filter(author_lacks_a_seller=True)
    for found in customers:
        customer = lock(found.pk)
        obstacles = (user.memberships, user.withdrawn_identities, doubtful)
        if customer.national_id_hash == found.national_id_hash and not any(
            rows.filter(customer=customer).exists() for rows in obstacles
        ):
            member = user.memberships.create(
                customer=customer, level=Level.MANAGER, source=Source.EID, given_at=now
            )
            tell(customer, [(GIVEN, member)], by=by, now=now)


@transaction.atomic
def change_level(member: Membership, level: str, *, by: Author, now: datetime) -> None:
    """For staff. Only those who cover every seller of the customer may raise it."""
    customer, member = _locked(member)
    is_lowered = member.level in Membership.at_least(level)
    if by.staff and not (is_lowered or queries.covers_every_seller(by.staff, customer)):
        raise Refused(_("Only staff with a role for each of the customer's sellers can do this."))
    _set_level(customer, member, level, by, now)


@transaction.atomic
def confirm_signatory(member: Membership, *, by: Author, now: datetime) -> None:
    """Record that staff have seen in the company register that this person may sign for it."""
    customer, member = _locked(member)
    _set_level(customer, member, Level.SIGNATORY, by, now)


def may_withdraw(own: Membership, access: Membership | Invitation) -> bool:
    """Anyone may give up their own. Whoever acts as the customer may end any up to their level."""
    return access == own or (
        own.acts_as_customer and own.level in Membership.at_least(access.level)
    )


@transaction.atomic
def withdraw(member: Membership, *, by: Author, now: datetime) -> None:
    """End a membership, and what its holder has given.

    Electronic ID makes a manager. So it brings back neither the removed, nor someone whom staff
    have made a viewer.
    """
    customer, member = _locked(member)
    _require_right_to_withdraw(member, by)
    identity = member.user.national_id_hash
    held_down = member.level == Level.VIEWER and member.source != Source.SHARED
    would_rise = held_down and identity == customer.national_id_hash
    if identity and (member.user != by.user or would_rise):
        WithdrawnIdentity.objects.get_or_create(user=member.user, customer=customer)
    _end(customer, member, by, now)


@transaction.atomic
def withdraw_invitation(invitation: Invitation, *, by: Author, now: datetime) -> None:
    customer = lock(invitation.customer_id)
    _require_right_to_withdraw(invitation, by)
    if not queries.unused_invitations(now).filter(pk=invitation.pk).update(expires_at=now):
        raise Refused(_("That can no longer be done."))
    tell(customer, [(UNINVITED, invitation)], by=by, now=now)


def end_access_by_former_numbers(
    customer_ids: Collection[int], *, by: Author, now: datetime
) -> None:
    """These customers, who are locked, have a new identity number. End what the old one gave."""
    WithdrawnIdentity.objects.filter(customer__in=customer_ids).delete()
    for member in Membership.objects.filter(customer__in=customer_ids, source=Source.EID):
        _end(member.customer, member, by, now)


def end_codes_to_former_addresses(
    changes: Sequence[tuple[Customer, Customer]], *, by: Author, now: datetime
) -> None:
    """End the codes that staff sent to an address that is replaced, since it may have been wrong.

    `changes` has each customer, who is locked, as they were and as they are.
    """
    sent = queries.unused_invitations(now).filter(source=Source.STAFF, code_hash__isnull=False)
    invited = set(
        sent.filter(customer__in=[old for old, _new in changes]).values_list("customer", flat=True)
    )
    for old, new in (change for change in changes if change[0].pk in invited):
        astray = Q(pk=None)
        if old.email and old.email.lower() != new.email.lower():
            astray |= Q(email=old.email.lower())
        if (old.address, old.postcode, old.city) != (new.address, new.postcode, new.city):
            astray |= Q(email="")
        tell(new, _end_invitations(new, Q(pk__in=sent.filter(astray)), now), by=by, now=now)


def end_what_has_lost_its_ground(customer: Customer, *, by: Author, now: datetime) -> None:
    """For a customer, who is locked, after a change of their sellers or of someone's rights."""
    tell(customer, _end_groundless(customer, now), by=by, now=now)


def end_what_was_given_by(user: User, *, by: Author, now: datetime) -> None:
    """After a change of a log-in or its roles: end what it no longer has the right to give."""
    invited = queries.unused_invitations(now).filter(given_by=user).values_list("customer")
    for (key,) in sorted({*invited, *user.memberships.values_list("customer")}):
        end_what_has_lost_its_ground(lock(key), by=by, now=now)


@transaction.atomic
def end_unconfirmed_access(user: User, *, now: datetime) -> None:
    """For a password reset. Release 1.0 spent a letter's code before the address was confirmed.

    If the user has never signed in, the address may be mistyped, and this may be its owner.
    """
    by_letter = Invitation.objects.filter(email="", given_at=None, used_at__isnull=False)
    doubtful = user.memberships.filter(given_at=None, customer__in=by_letter.values("customer"))
    if user.last_login is None:
        for member in doubtful.order_by("customer"):
            _end(lock(member.customer_id), member, OPERATOR, now)


def tell(customer: Customer, events: Sequence[Event], *, by: Author, now: datetime) -> None:
    def compose() -> Content:
        content = Content(_("Access to your pages in the portal has changed"))
        facts = [(what, f"{row.holder} ({row.get_level_display()})") for what, row in events]
        content.facts(*facts, (_("Changed by"), by.name_in_letters))
        content.say(_("Under “My details” you see who has access, and can withdraw it."))
        return notices.with_warning(content)

    if events:
        notices.tell([notices.Notice(customer, compose)], now=now)


def _locked(member: Membership) -> tuple[Customer, Membership]:
    customer = lock(member.customer_id)
    current = Membership.objects.filter(pk=member.pk).select_related("user").first()
    if current is None:
        raise Refused(_("That can no longer be done."))
    return customer, current


def _require_right_to_withdraw(access: Membership | Invitation, by: Author) -> None:
    if by.member:
        own = by.member.memberships.filter(customer=access.customer_id).first()
        if not (own and may_withdraw(own, access)):
            raise Refused(_("You cannot withdraw this access."))
    by.require_recent_sign_in()


def _set_level(
    customer: Customer, member: Membership, level: str, by: Author, now: datetime
) -> None:
    if level == member.level:
        return
    require_customer_login(member.user)
    require_possible_level(customer, level)
    by.require_recent_sign_in()
    # Shared access that is raised to manager is still shared, and still ends with its giver's.
    is_raised = level in Membership.at_least(member.level)
    if level == Level.SIGNATORY or (is_raised and member.source == Source.STAFF):
        member.source, member.given_by, member.given_at = Source.STAFF, by.user, now
    acted, member.level = member.acts_as_customer, level
    member.save()
    ended = _end_groundless(customer, now, unrecorded_too=acted and not member.acts_as_customer)
    tell(customer, [(CHANGED, member), *ended], by=by, now=now)


def _end(customer: Customer, member: Membership, by: Author, now: datetime) -> None:
    Membership.objects.filter(pk=member.pk).delete()
    # A code that is waiting in their mailbox would let them back in.
    waiting = Q(email=member.user.email) if member.user.email else Q(pk=None)
    ended = _end_invitations(customer, waiting, now)
    ended += _end_groundless(customer, now, unrecorded_too=member.acts_as_customer)
    tell(customer, [(ENDED, member), *ended], by=by, now=now)


def _end_groundless(
    customer: Customer, now: datetime, *, unrecorded_too: bool = False
) -> list[Event]:
    """End the shared memberships and the invitations whose giver has lost the right to give them.

    A shared invitation whose giver is not recorded may be anyone's, hence `unrecorded_too`.
    """
    shared = customer.memberships.filter(source=Source.SHARED, given_by__isnull=False)
    groundless = list(shared.exclude(queries.giver_acts_as_customer()).select_related("user"))
    events = [_end_share(member) for member in groundless]
    ending = ~Q(pk__in=queries.open_invitations(now).filter(customer=customer))
    if unrecorded_too:
        ending |= Q(source=Source.SHARED, given_by=None)
    return [*events, *_end_invitations(customer, ending, now)]


def _end_share(member: Membership) -> Event:
    """Someone whom staff have also let view goes back to that."""
    if member.viewer_given_at is None:
        Membership.objects.filter(pk=member.pk).delete()
        return ENDED, member
    member.level, member.source = Level.VIEWER, Source.STAFF
    member.given_by_id, member.given_at = member.viewer_given_by_id, member.viewer_given_at
    member.viewer_given_by = member.viewer_given_at = None
    member.save()
    return CHANGED, member


def _end_invitations(customer: Customer, which: Q, now: datetime) -> list[Event]:
    ending = list(queries.unused_invitations(now).filter(which, customer=customer))
    customer.invitations.filter(pk__in=[each.pk for each in ending]).update(expires_at=now)
    return [(UNINVITED, invitation) for invitation in ending]
