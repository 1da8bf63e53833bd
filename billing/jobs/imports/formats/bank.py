"""What the two bank formats share."""

from collections import Counter
from collections.abc import Sequence

from django.utils.translation import gettext as _

from billing.jobs.imports.reading.source import Source
from billing.money.payments import matching
from billing.money.payments.models import Payment
from billing.records.customers.models import Seller

MEGABYTES = 1000


def store(
    source: Source, transactions: Sequence[matching.Transaction], *, format: str, identity: str
) -> Counter[str]:
    source.problems.check()
    accounts = {each.account for each in transactions}
    source.services.update(
        Seller.objects.filter(bank_account__in=accounts).values_list("service", flat=True)
    )
    counts, states = matching.take_in(
        transactions, name=source.name, format=format, identity=identity
    )
    for state, count in states.items():
        source.notes.append(f"{Payment.State(state).label}: {count}")
    if accounts - set(Seller.objects.values_list("bank_account", flat=True)):
        source.notes.append(
            _(
                "Payments to an account that is no seller's are kept, but not posted. "
                "An administrator can place them."
            )
        )
    return counts
