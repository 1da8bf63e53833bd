"""How a seller's staff get another seller's customer, and lose them again.

The grid company must be neutral, so its customers are not the supplier's for the taking. A
customer's own order or request needs no consent besides, and neither does the operator's command.
"""

from datetime import date, datetime

from django.core.files.uploadedfile import UploadedFile
from django.db import transaction
from django.utils.translation import gettext as _

from billing.records import attachments
from billing.records.access import members
from billing.records.access.authors import OPERATOR
from billing.records.consents.models import Consent
from billing.records.customers.models import Customer, Seller, User
from billing.records.customers.roles import Service
from billing.records.letters import operations as letters
from billing.records.letters.content import Content
from tariffs import formats, parsing
from tariffs.errors import Refused


def customer_named(*, number: str, name: str, postcode: str) -> Customer:
    """Find any seller's customer. It takes all three, so that staff cannot try out numbers."""
    customer = Customer.objects.filter(number=number, postcode=postcode).first()
    if customer is None or parsing.tidy(customer.name).casefold() != parsing.tidy(name).casefold():
        raise Refused(
            _("No customer has this number, name and postcode. Copy them from an invoice.")
        )
    return customer


@transaction.atomic
def record(
    customer: Customer,
    seller: Seller,
    *,
    given: date,
    document: UploadedFile,
    user: User,
    now: datetime,
) -> Consent:
    """Keep the consent, make them the seller's customer, and tell them so."""
    customer = Customer.objects.select_for_update(no_key=True).get(pk=customer.pk)
    consent = Consent.objects.create(
        customer=customer,
        seller=seller,
        date=given,
        attachment=attachments.store(document),
        recorded_at=now,
        author=user,
        made_link=not customer.sellers.filter(pk=seller.pk).exists(),
    )
    customer.sellers.add(seller)

    def notice() -> Content:
        text = _(
            "%(seller)s has recorded your consent of %(day)s. Its staff can now see your contact "
            "details and enter contracts for you."
        ) % {"seller": seller.name, "day": formats.day(given)}
        return Content(_("We have recorded your consent")).say(
            text, _("If you have not given it, or want to withdraw it, contact us at once.")
        )

    letters.write(customer, seller, notice, now=now)
    return consent


@transaction.atomic
def withdraw(consent: Consent, *, now: datetime) -> None:
    """End every consent of this customer's to this seller.

    The seller's staff lose sight of the customer, unless something has come of it: contracts and
    books must still be minded.
    """
    customer = Customer.objects.select_for_update(no_key=True).get(pk=consent.customer_id)
    standing = customer.consents.filter(seller=consent.seller, withdrawn_at=None)
    if not standing.exists():
        raise Refused(_("That can no longer be done."))
    made_link = standing.filter(made_link=True).exists()
    standing.update(withdrawn_at=now)
    if made_link and not _has_dealings(customer, consent.seller):
        customer.sellers.remove(consent.seller)
        members.end_what_has_lost_its_ground(customer, by=OPERATOR, now=now)


def _has_dealings(customer: Customer, seller: Seller) -> bool:
    dealings = [customer.cases.filter(seller=seller), customer.entry_set.filter(seller=seller)]
    if seller.service == Service.GRID:
        return any(dealings) or customer.grid_contracts.exclude(tariff=None).exists()
    if seller.service == Service.SUPPLY:
        elsewhere = customer.grid_contracts.filter(tariff=None)
        dealings_in_power = (customer.power_contracts, customer.supplies, elsewhere)
        return any(dealings) or any(rows.exists() for rows in dealings_in_power)
    return any(dealings)
