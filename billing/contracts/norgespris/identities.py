"""An identity number that came with an order, for a customer who has none.

Anyone with access can order with their own number, and anyone can send in a form. The customer's
number gives access by electronic ID, so it is theirs only when staff have checked it.
"""

from datetime import datetime

from django.db import transaction
from django.db.models import Q
from django.utils.translation import gettext as _

from billing.contracts.norgespris.models import Order
from billing.records.access import members
from billing.records.access.authors import Author
from billing.records.access.details import change_details
from billing.records.customers import encryption
from tariffs.errors import Refused

# A condition on an agreement.
TO_CHECK = Q(order__national_id_encrypted__gt="")


@transaction.atomic
def decide(order: Order, *, is_customers: bool, by: Author, now: datetime) -> None:
    """Make the order's number the customer's, or discard it. The order stands either way."""
    if not (order.customer_id and order.national_id_encrypted):
        raise Refused(_("That can no longer be done."))
    customer = members.lock(order.customer_id)
    number = encryption.decrypt(order.national_id_encrypted)
    if is_customers:
        if customer.national_id_hash and not customer.has_national_id(number):
            raise Refused(_("The customer has got another identity number since the order."))
        change_details(customer, national_id=number, by=by, now=now)
    # An order for several sites is a row for each.
    for each in Order.objects.filter(customer=customer).exclude(national_id_encrypted=""):
        if encryption.decrypt(each.national_id_encrypted) == number:
            each.national_id_encrypted = ""
            each.save(update_fields=["national_id_encrypted"])
