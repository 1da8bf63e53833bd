"""When unpaid grid rent may close a site (forbrukerkjøpsloven § 48 a).

Staff decide. Nothing here closes a site by itself.
"""

from datetime import date, datetime

from django.db import transaction
from django.utils.translation import gettext as _

from billing.contracts.grid.charges import KIND
from billing.contracts.grid.models import GridContract
from billing.contracts.grid_services import closures
from billing.contracts.grid_services.models import Closure
from billing.invoicing import corrections
from billing.invoicing.models import Invoice
from billing.money.dunning.demands import Demand, overdue
from billing.money.dunning.models import Reminder
from billing.records.ledger.models import Item
from billing.records.letters import operations as correspondence
from billing.records.letters.content import Content
from tariffs import formats
from tariffs.core.models import in_force
from tariffs.errors import Refused

NOTICE = Reminder.Step.DISCONNECTION_NOTICE


def bar_to(demand: Demand) -> str:
    """The reason why the site may not be closed for this debt, or an empty text if it may."""
    invoice, on = demand.invoice, demand.on
    rent = any(item.kind == Item.Kind.CHARGES for item in demand.unpaid_items)
    running = GridContract.objects.filter(in_force(on), pk=invoice.contract_id)
    if invoice.contract_kind != KIND or not rent or not running.exists():
        return _("It is not unpaid grid rent for a site that the customer has.")
    if protection := invoice.customer.protections.filter(in_force(on)).first():
        return f"{protection}."
    if demand.objections:
        return _("The customer has objected") + "."
    if on <= demand.extended_through():
        return _("The customer has been given more time.")
    return _("The next invoice takes the debt back.") if demand.falls_away else ""


def is_to_be_warned(demand: Demand) -> bool:
    """Whether to send a disconnection notice.

    A site gets no second notice while the debt that the first was about is unpaid.
    """
    if bar_to(demand):
        return False
    same_site = Invoice.objects.filter(contract_kind=KIND, contract_id=demand.invoice.contract_id)
    others = (Demand(invoice, demand.on) for invoice in overdue(same_site, demand.on))
    return not any(other.unpaid and NOTICE in other.steps() for other in others)


@transaction.atomic
def close_site(invoice: Invoice, *, on: date, now: datetime) -> Closure:
    """Close the invoice's site, and tell the customer.

    Raises `Refused` until the notice has run out, four weeks from its sending (forbrukerkjøpsloven
    § 48 a), and while `bar_to` gives a reason.
    """
    corrections.take_changes()
    demand = Demand(invoice, on)
    notice = demand.steps().get(NOTICE)
    last = notice.last_day_to_pay if notice else None
    if last is None:
        raise Refused(_("No disconnection notice has gone out for this invoice."))
    if on <= last:
        raise Refused(_("The notice runs through %(day)s.") % {"day": formats.day(last)})
    if bar := bar_to(demand):
        raise Refused(_("The site cannot be closed: %(reason)s") % {"reason": bar})
    closure = closures.close(
        GridContract.objects.get(pk=invoice.contract_id), start_date=on, for_debt=True
    )

    def compose() -> Content:
        content = Content(_("Closed: %(site)s") % {"site": closure})
        return content.say(
            _("The site is closed for unpaid grid rent. Contact us to have it reopened.")
        )

    correspondence.write(invoice.customer, invoice.seller, compose, now=now)
    return closure
