"""What the letters about Norgespris say."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.contracts.grid.models import Agreement, GridContract
from billing.contracts.norgespris.queries import Orderable, with_vat
from billing.records.letters.content import Content
from billing.records.letters.models import Terms
from billing.records.metering.models import MeteringPoint
from tariffs import formats
from tariffs.periods import DAY, Days
from tariffs.schemes.deadlines import TIME_TO_CANCEL

CONFIRMATIONS = {
    "is_customer": gettext_lazy("I am the registered grid customer at the metering point."),
    "accepts_terms": gettext_lazy("I have read and accept the terms for Norgespris."),
    "accepts_settlement": gettext_lazy("The amount may be settled through my grid invoice."),
    "accepts_sharing": gettext_lazy(
        "Elhub, the grid company and my supplier may use the data that their legal duties need."
    ),
}
DISPUTE = gettext_lazy("If you disagree, the energy regulator (RME) can decide the matter.")


def price_text(price_ore: Decimal) -> str:
    return _("%(price)s øre/kWh, any VAT included") % {"price": formats.number(price_ore, 0, 3)}


def site_facts(point: MeteringPoint) -> list[tuple[str, str]]:
    return [(_("Site"), point.address), (_("Meter ID"), point.meter_id)]


def order_facts(orderable: Orderable) -> list[tuple[str, str]]:
    return [
        *site_facts(orderable.contract.point),
        (_("Applies from"), formats.day(orderable.days.start)),
        (_("Reference price"), price_text(orderable.price_ore)),
        (_("Last day to cancel"), formats.day(orderable.cancel_until)),
        (_("Bound through"), formats.day(orderable.days.last)),
    ]


def order_receipt(orderables: Sequence[Orderable], ordered: date, terms: Terms | None) -> Content:
    content = Content(_("You have ordered Norgespris"))
    content.say(_("The order counts from %(day)s.") % {"day": formats.day(ordered)})
    for orderable in orderables:
        content.facts(*order_facts(orderable))
    content.say(
        _(
            "You can cancel in the portal or on a form. After the deadline the metering point is "
            "bound, also if you move. The amount comes on your grid invoice, "
            "in place of strømstøtte."
        )
    )
    return content.appendix(_("Terms for Norgespris"), terms.text) if terms else content


def cancellation_receipt(agreement: Agreement, cancelled: date) -> Content:
    content = Content(_("Norgespris is cancelled"))
    content.facts(*site_facts(agreement.point), (_("Cancelled"), formats.day(cancelled)))
    if agreement.cancelled:
        content.say(_("The agreement is undone from its start."))
    else:
        content.say(_("The last day with Norgespris is %(day)s.") % _day(agreement.days.last))
    return content.say(_instead(), _("You can order again later."))


def never_ordered(agreement: Agreement) -> Content:
    content = Content(_("Norgespris is cancelled")).facts(*site_facts(agreement.point))
    cause = _("It came with someone who never had the site, and is undone from its start.")
    return content.say(cause, _instead(), _("You can order again later."))


def refusal(point: MeteringPoint, reason: str) -> Content:
    """Tells why a form was refused, and that RME can decide a dispute (Norgespris terms § 2)."""
    content = Content(_("We could not accept your Norgespris form"))
    return content.facts(*site_facts(point)).say(reason, DISPUTE)


def other_dates(agreement: Agreement, before: Days) -> Content:
    content = Content(_("Your Norgespris has other dates"))
    content.say(_("Elhub, the national register, has other dates than we had. Elhub's dates hold."))
    content.facts(
        *site_facts(agreement.point),
        (_("We had"), formats.period(before)),
        (_("It applies"), formats.period(agreement.days)),
    )
    return content.say(_("Days that are billed already are corrected on your next invoice."))


def early_end(stop_date: date, contract: GridContract) -> Content:
    content = Content(_("Norgespris ends early")).facts(*site_facts(contract.point))
    return content.say(
        _("The last day with Norgespris is %(day)s.") % _day(stop_date - DAY), _instead()
    )


def inheritance(contract: GridContract, last: date) -> Content:
    content = Content(_("Your new site has Norgespris")).facts(*site_facts(contract.point))
    text = _("An earlier occupant ordered it, and the site is bound through %(last)s.")
    return content.say(text % {"last": formats.day(last)})


def price_change(day: date, old: Decimal, new: Decimal, contract: GridContract) -> Content:
    content = Content(_("The Norgespris price changes")).facts(
        *site_facts(contract.point),
        (_("Price until now"), price_text(with_vat(old, contract, day - DAY))),
        (_("New price"), price_text(with_vat(new, contract, day))),
        (_("Applies from"), formats.day(day)),
        (_("Last day to cancel"), formats.day(day + TIME_TO_CANCEL)),
    )
    return content.say(_("If you cancel, the agreement ends from the day of the change."))


def expiry(period: Days, price: Decimal, contract: GridContract) -> Content:
    content = Content(_("Your Norgespris runs out, and you can order it again"))
    content.say(_("Nothing renews itself. Order in the portal or in Elhub if you want to go on."))
    return content.facts(
        *site_facts(contract.point),
        (_("The next period"), formats.period(period)),
        (_("Reference price"), price_text(with_vat(price, contract, period.start))),
    )


def _instead() -> str:
    return _(
        "A home gets strømstøtte for days without Norgespris. "
        "Days that are billed already are corrected on your next invoice."
    )


def _day(day: date) -> dict[str, str]:
    return {"day": formats.day(day)}
