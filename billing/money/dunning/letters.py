"""What reminders and notices say. Forbrukerkjøpsloven § 48 a governs the disconnection notice."""

from datetime import date

from django.utils.translation import gettext as _

from billing.money.dunning.demands import Demand
from billing.money.dunning.models import Reminder
from billing.records.ledger.models import Entry
from billing.records.letters.content import Content
from tariffs.formats import account_number, day, kroner, number
from tariffs.late.models import LateTerms


def reminder(demand: Demand, step: str, deadline: date, rates: LateTerms) -> Content:
    invoice, (interest, fees), extras = demand.invoice, demand.charged, demand.unpaid_extras
    content = Content(f"{Reminder.Step(step).label}: {invoice}")
    text = _("We have not received payment for %(place)s, which was due on %(day)s.")
    content.say(text % {"place": invoice.place, "day": day(demand.due_date)})
    if any(item.entry.kind == Entry.Kind.REVERSAL for item in demand.unpaid_items):
        content.say(_("A payment from you was taken back, so that amount is owed again."))
    elif invoice.credits_id and demand.unpaid:
        content.say(_("You have had a credit from the cancelled invoice, and it is owed back."))
    rows = [
        (_("Unpaid on the invoice"), demand.unpaid),
        (_("Disputed, and not claimed now"), -demand.disputed),
        (
            _("Interest, now %(percent)s %% a year")
            % {"percent": number(rates.interest_percent, 2)},
            interest,
        ),
        (_("Reminder fees and compensation"), fees),
        (_("Other interest and fees, less what is paid"), extras - interest - fees),
    ]
    content.amounts(
        [(label, kroner(amount)) for label, amount in rows if amount],
        (_("To pay"), kroner(demand.chased + extras)),
    ).facts(
        (_("Pay by"), day(deadline)),
        ("KID", invoice.kid),
        (_("Account number"), account_number(invoice.seller.bank_account)),
    )
    if step == Reminder.Step.COLLECTION_NOTICE:
        content.say(
            _("Unless you pay by then, the claim goes to debt collection, which adds costs.")
        )
    if step == Reminder.Step.DISCONNECTION_NOTICE:
        content.say(
            _("Unless you pay by then, we may cut off the power. Reopening costs a fee."),
            _(
                "We do not cut it off if you object to the claim, if it would endanger life, "
                "health or property, or if social services (NAV) guarantee the debt. Contact us "
                "at once if so, or if you cannot pay. You can complain to Elklagenemnda."
            ),
        )
    return content.say(_("If you have paid in the last few days, please disregard this."))
