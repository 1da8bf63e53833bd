"""Changing a customer's details. They are notified, in case someone else made the change."""

from datetime import datetime

from django.db import transaction
from django.utils.translation import gettext as _

from billing.records.customers.models import Customer
from billing.records.letters import operations
from billing.records.letters.content import Content
from billing.records.letters.tasks import send_letters
from billing.records.outbox.workers import wake
from tariffs import formats


@transaction.atomic
def change_details(
    customer: Customer,
    *,
    now: datetime,
    address: str | None = None,
    postcode: str | None = None,
    city: str | None = None,
    phone: str | None = None,
    email: str | None = None,
    language: str | None = None,
    delivery: str | None = None,
    reference: str | None = None,
    bank_account: str | None = None,
) -> None:
    """Save the new details, and send a notice to the address that the customer had before."""
    customer = Customer.objects.select_for_update(no_key=True).get(pk=customer.pk)
    given = {
        "address": address,
        "postcode": postcode,
        "city": city,
        "phone": phone,
        "email": email,
        "language": language,
        "delivery": delivery,
        "reference": reference,
        "bank_account": bank_account,
    }
    changed = {
        name: value
        for name, value in given.items()
        if value is not None and value != getattr(customer, name)
    }

    def compose() -> Content:
        content = Content(_("Your details have changed"))
        if "bank_account" in changed:
            content.facts(
                (_("New account number"), formats.account_number(changed["bank_account"]) or "–")
            )
        if "email" in changed:
            content.facts((_("New e-mail address"), changed["email"] or "–"))
        return content.say(_("If it was not you who did this, contact us at once."))

    seller = customer.sellers.first()
    if seller and ("bank_account" in changed or ("email" in changed and customer.email)):
        operations.write(customer, seller, compose, now=now)
        wake(send_letters)
    for name, value in changed.items():
        setattr(customer, name, value)
    customer.save(update_fields=changed)
