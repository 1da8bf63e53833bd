"""When unpaid grid rent may close a site. Staff decide; nothing here does it by itself."""

from datetime import date, datetime

from django.db import transaction
from django.utils.translation import gettext as _

from billing.cases.models import Case
from billing.dunning.debts import Debt, overdue
from billing.dunning.models import Dispute, Reminder
from billing.grid.charges import KIND
from billing.grid.models import GridContract
from billing.grid_services import closures
from billing.grid_services.models import Closure
from billing.invoicing.models import Invoice
from billing.ledger.models import Item
from billing.letters import operations as post
from billing.letters.content import Content
from tariffs import formats
from tariffs.core.models import in_force
from tariffs.errors import Refused
from tariffs.periods import oslo_date

NOTICE = Reminder.Step.DISCONNECTION_NOTICE


def bar_to(debt: Debt, on: date) -> str:
    """Why this debt cannot close its site, or nothing."""
    invoice = debt.invoice
    rent = any(item.remaining for item in debt.items if item.kind == Item.Kind.CHARGES)
    running = GridContract.objects.filter(in_force(on), pk=invoice.contract_id)
    if invoice.contract_kind != KIND or not rent or not running.exists():
        return _("It is not unpaid grid rent for a site that the customer has.")
    if protection := invoice.customer.protections.filter(in_force(on)).first():
        return f"{protection}."
    objections = Dispute.objects.filter(invoice=invoice, case__status__in=Case.OPEN)
    if objections.exists():
        return _("The customer has objected") + "."
    return _("The customer has been given more time.") if on <= debt.extended_through() else ""


def is_to_be_warned(debt: Debt, on: date) -> bool:
    """A site gets one notice for as long as the debt that it was about is unpaid."""
    invoice = debt.invoice
    same_site = Invoice.objects.filter(contract_kind=KIND, contract_id=invoice.contract_id)
    return not (bar_to(debt, on) or overdue(same_site, on).filter(reminders__step=NOTICE).exists())


@transaction.atomic
def close_site(invoice: Invoice, *, on: date, now: datetime) -> Closure:
    notice = invoice.reminders.filter(step=NOTICE).first()
    if notice is None or notice.letter is None or notice.letter.sent_at is None:
        raise Refused(_("No disconnection notice has gone out for this invoice."))
    # A notice that waited for the post counts from the day that it left.
    last = max(notice.deadline, oslo_date(notice.letter.sent_at) + (notice.deadline - notice.date))
    if on <= last:
        raise Refused(_("The notice runs through %(day)s.") % {"day": formats.day(last)})
    if bar := bar_to(Debt(invoice, []), on):
        raise Refused(_("The site cannot be closed: %(reason)s") % {"reason": bar})
    closure = closures.close(
        GridContract.objects.get(pk=invoice.contract_id), start_date=on, for_debt=True
    )

    def compose() -> Content:
        content = Content(_("Closed: %(site)s") % {"site": closure})
        return content.say(
            _("The site is closed for unpaid grid rent. Contact us to have it reopened.")
        )

    post.write(invoice.customer, invoice.seller, compose, now=now)
    return closure
