"""The record of changes to a customer's guarded details."""

from django.db import models

from billing.records.customers.models.access import User
from billing.records.customers.models.parties import Customer


class DetailChange(models.Model):
    """Who changed what, and where the customer was reached until then."""

    customer = models.ForeignKey(Customer, models.PROTECT, related_name="detail_changes")
    changed_at = models.DateTimeField()
    # Null for a command or the inbox, which the audit trail names.
    author = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    by_customer = models.BooleanField()
    # The author was staff, with no role for one of the customer's sellers.
    author_lacks_a_seller = models.BooleanField()
    # Such as ["bank_account", "email"].
    details = models.JSONField()
    # The customer's e-mail and postal address, by column.
    former_address = models.JSONField()

    def __str__(self) -> str:
        return ", ".join(self.details)
