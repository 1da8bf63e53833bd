"""What the letters to a fibre customer say."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _

from billing.contracts.fibre.models import Binding, Lease, Offer
from billing.records.customers.models import User
from billing.records.letters.content import Content
from tariffs import formats
from tariffs.formats import day, kroner


def offer(made: Offer) -> Content:
    content = Content(_("Offer of dark fibre"))
    text = _("A signatory can accept this offer in the portal through %(day)s.")
    return _conditions(content.say(text % {"day": day(made.valid_through)}), made)


def contract(made: Offer) -> Content:
    content = Content(_("Contract for dark fibre")).facts(
        (_("Accepted by"), made.accepted_by),
        (_("Date"), formats.moment(made.accepted_at) if made.accepted_at else ""),
    )
    return _conditions(content, made)


def _conditions(content: Content, made: Offer) -> Content:
    lines = list(made.lines.all())
    for line in lines:
        content.heading(line.name).facts(
            (_("Length"), f"{formats.number(line.metres)} m"),
            (_("Fibre pairs"), line.pairs),
            (_("Rent a year"), kroner(line.annual_rent)),
            (_("Establishment"), kroner(line.establishment)),
        )
    content.heading(_("In all, without VAT")).facts(
        (_("Rent a year"), kroner(sum(line.annual_rent for line in lines))),
        (_("Establishment"), kroner(sum(line.establishment for line in lines))),
        (_("Binding, years"), made.years),
        (_("Notice, months"), made.notice_months),
        (_("Planned delivery"), day(made.planned_date)),
        (_("Payment"), _when_paid(made.in_advance)),
        (_("Index adjustment"), _("Yes") if made.indexed else _("No")),
        (_("Security"), kroner(made.security) if made.security else ""),
    )
    return content.appendix(_("Terms"), made.terms.text)


def _when_paid(in_advance: bool) -> str:
    return _("In advance") if in_advance else _("In arrears")


def delivery(lease: Lease, binding: Binding) -> Content:
    return Content(_("Delivered: %(lease)s") % {"lease": lease}).facts(
        (_("Rent runs from"), day(lease.start_date)),
        (_("Bound through"), day(binding.days.last)),
        (_("Measured length"), f"{formats.number(lease.measured_metres or 0)} m"),
        (_("Attenuation"), f"{formats.number(lease.attenuation_db or 0, 2)} dB"),
    )


def invoicing(lease: Lease, monthly: bool, in_advance: bool) -> Content:
    return Content(_("New invoicing: %(lease)s") % {"lease": lease}).facts(
        (_("Invoices"), _("Monthly") if monthly else _("Quarterly")),
        (_("Payment"), _when_paid(in_advance)),
    )


def renewal(lease: Lease, binding: Binding, user: User) -> Content:
    return (
        Content(_("Renewed: %(lease)s") % {"lease": lease})
        .facts(
            (_("Binding"), binding.period_text),
            (_("Rent a year"), kroner(binding.annual_rent)),
            (_("Accepted by"), user),
        )
        .say(_("If the price list changes before the new term begins, the new list sets the rent."))
    )


def ending(lease: Lease) -> Content:
    content = Content(_("Notice given: %(lease)s") % {"lease": lease})
    return content.facts((_("Last day"), day(lease.days.last)))


def early_end(lease: Lease, rent_left: Decimal) -> Content:
    content = Content(_("Ended by agreement: %(lease)s") % {"lease": lease}).facts(
        (_("Last day"), day(lease.days.last)),
        (_("Rent for the rest of the binding, which falls away"), kroner(rent_left)),
        (_("Agreed for ending the lease early"), kroner(lease.early_end_amount or Decimal(0))),
    )
    return content.say(
        _(
            "You owe the rent through the last day, and the agreed amount. VAT comes on top. "
            "Rent that is invoiced for later days is given back on the final invoice."
        )
    )


def called_off(lease: Lease) -> Content:
    content = Content(_("Called off: %(lease)s") % {"lease": lease})
    content.say(_("The stretch will not be delivered, and no rent is due."))
    prepaid = _(
        "What you have paid in advance is credited to you. "
        "It is set against any unpaid invoices first, and the rest is owed back to you."
    )
    return content.say(prepaid if lease.line.offer.in_advance else "")


def new_rent(lease: Lease, start: date, old: Decimal, new: Decimal) -> Content:
    return Content(_("New rent: %(lease)s") % {"lease": lease}).facts(
        (_("Applies from"), day(start)),
        (_("Price until now"), kroner(old)),
        (_("Rent a year"), kroner(new)),
    )


def default_notice(debts: Iterable[tuple[str, Decimal]], deadline: date) -> Content:
    rows = list(debts)
    content = Content(_("Notice of default")).say(_("These amounts are overdue."))
    total = (_("Total"), kroner(sum(amount for _name, amount in rows)))
    content.amounts([(name, kroner(amount)) for name, amount in rows], total)
    text = _(
        "Unless they are paid before %(day)s, we may refuse new requests and halt those in hand."
    )
    return content.say(text % {"day": day(deadline)})


def blocked() -> Content:
    text = _("We take no new requests, and have halted those in hand, until the debt is paid.")
    return Content(_("Your fibre requests are suspended")).say(text)


def lifted() -> Content:
    return Content(_("Your fibre requests are open again")).say(_("We are handling them as usual."))
