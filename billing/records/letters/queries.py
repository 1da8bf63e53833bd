"""Which letters a user finds in the portal."""

from django.db.models import Q, QuerySet

from billing.records.customers.models import User
from billing.records.customers.queries import customers_of
from billing.records.letters.models import Letter


def letters_read_by(user: User) -> QuerySet[Letter]:
    acted_as = user.memberships.acting_as_customer().values("customer")
    return Letter.objects.filter(
        Q(readers=Letter.Readers.MEMBERS)
        | Q(readers=Letter.Readers.CUSTOMER, customer__in=acted_as),
        customer__in=customers_of(user),
    )
