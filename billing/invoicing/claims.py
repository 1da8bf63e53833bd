"""What a credit note does to the record of what is billed."""

from django.db.models import Sum
from django.utils.translation import gettext as _

from billing.invoicing.billers import biller_of
from billing.invoicing.models import Claim, Invoice, InvoiceLine, OldError
from tariffs.errors import Refused


def require_something_to_credit(invoice: Invoice) -> None:
    """Raises `Refused` if later corrections have already taken back all that the invoice billed."""
    own_months = set(invoice.claims.values_list("month", flat=True))
    if None in own_months:
        return
    booked = InvoiceLine.objects.filter(
        invoice__contract_kind=invoice.contract_kind,
        invoice__contract_id=invoice.contract_id,
        month__in=own_months,
    )
    by_code = booked.order_by().values("month", "code", "vat_percent").annotate(net=Sum("amount"))
    if booked.filter(is_correction=True).exists() and not by_code.exclude(net=0).exists():
        raise Refused(_("A correction has taken this invoice back already. Nothing is left of it."))


def release(invoice: Invoice) -> None:
    """Free what a credited invoice billed, and have each month on it worked out again."""
    contract = {"contract_kind": invoice.contract_kind, "contract_id": invoice.contract_id}
    invoice.claims.update(released=True)
    # An earlier release stored what is now derived. It must not come back twice.
    derived = biller_of(invoice.contract_kind).derived_codes
    invoice.charges.filter(code__in=derived).update(withdrawn=True)
    invoice.charges.update(invoice=None)
    months = invoice.lines.exclude(month=None).values("month")
    Claim.objects.filter(month__in=months, **contract).update(stale=True)
    # The month is issued anew by today's rules, which mends any old error in it.
    OldError.objects.filter(month__in=invoice.claims.values("month"), **contract).update(
        state=OldError.State.APPROVED
    )
