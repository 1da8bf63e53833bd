"""Adding a customer by hand. Changes go through `billing/records/access/details.py`."""

from django.db import transaction

from billing.records.customers.models import Customer


@transaction.atomic
def add_customer(customer: Customer, *, national_id: str, seller_id: int) -> None:
    """Store a new customer, linked to the seller, since staff see only their own sellers'."""
    customer.set_national_id(national_id)
    customer.save(force_insert=True)
    customer.sellers.add(seller_id)
