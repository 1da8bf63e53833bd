"""An act's effect in words and tables, for pages and commands alike."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from decimal import Decimal
from typing import NamedTuple, TypeVar

from django.utils import timezone
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from billing.jobs.previews import effects
from billing.jobs.previews.effects import AccountEffect, Amounts
from billing.jobs.previews.posted import Key
from billing.output.previews import Act, Preview, PreviewTable, at_most
from billing.records.customers.models import Seller
from tariffs import formats
from tariffs.money import ZERO
from tariffs.periods import Month

T = TypeVar("T")

# Up to this many customers get a table each. More get one for months and one for customers.
FEW_CUSTOMERS = 5
ROWS_SHOWN = 50


class Style(NamedTuple):
    money: Callable[[Decimal], str]
    month: Callable[[Month], str]


ON_PAGES = Style(formats.kroner, lambda month: str(capfirst(formats.month_name(month))))


def preview_of(act: Act) -> Preview:
    """Do the act, measure it and roll it back. Raises whatever the act raises."""
    return describe(effects.of(act, on=timezone.localdate()))


def describe(effect: AccountEffect, style: Style = ON_PAGES) -> Preview:
    sellers = Seller.objects.order_by("pk")
    tables = effect.tables[:ROWS_SHOWN]
    tables += [table for seller in sellers for table in _tables(effect, seller, style)]
    return Preview(at_most(effect.questions), tables, list(_notes(effect)), effect.moves_money)


def _notes(effect: AccountEffect) -> Iterator[str]:
    if not effect.is_whole:
        yield _(
            "It may concern %(concerned)s customers. Coming invoices were worked out for "
            "%(measured)s of them, so those sums are not the whole. A dry bill run gives it."
        ) % {
            "concerned": formats.number(effect.concerned),
            "measured": formats.number(effect.measured),
        }
    if effect.amounts:
        yield _("Amounts include VAT. A minus is in the customer's favour.")
    if effect.losses:
        yield _(
            "What is written off follows its debt, and is not part of the customer's balance. "
            "A minus there is a smaller loss."
        )
    if effect.is_whole and not (effect.amounts or effect.losses or effect.held or effect.tables):
        yield _("It changes no customer's balance, and no month that has been billed.")


def _tables(effect: AccountEffect, seller: Seller, style: Style) -> Iterator[PreviewTable]:
    own = {key: pair for key, pair in effect.amounts.items() if key.seller_id == seller.pk}
    customers = _summed(own, lambda key: key.customer_id)

    def table(
        caption: str, heading: str, rows: list[tuple[str, Amounts]], total: Amounts
    ) -> PreviewTable:
        coming = _("On coming invoices")
        if not effect.is_whole:
            coming = _("On coming invoices, of those measured")
        headings = [heading, _("Posted at once"), coming, _("In all")]
        cells = [
            [text, *map(style.money, (*pair, sum(pair, ZERO)))]
            for text, pair in [*rows, (_("Total"), total)]
        ]
        # Leave out the sum if coming invoices were measured for only some of the customers.
        width = 4 if effect.is_whole else 3
        *body, foot = (row[:width] for row in cells)
        return PreviewTable(seller.pk, f"{seller.name}: {caption}", headings[:width], body, foot)

    if len(customers) <= FEW_CUSTOMERS and effect.is_whole:
        for customer, total in sorted(customers.items()):
            theirs = {key: pair for key, pair in own.items() if key.customer_id == customer}
            yield table(effect.names[customer], _("Month"), _by_month(theirs, style), total)
    elif customers:
        total = _summed(own, lambda key: None)[None]
        yield table(_("by month"), _("Month"), _by_month(own, style), total)
        largest = sorted(customers, key=lambda key: (-abs(sum(customers[key], ZERO)), key))
        rows = [(effect.names[key], customers[key]) for key in largest[:ROWS_SHOWN]]
        if rest := {Key(seller.pk, key, None): customers[key] for key in largest[ROWS_SHOWN:]}:
            others = _("%(count)s others") % {"count": formats.number(len(rest))}
            rows.append((others, _summed(rest, lambda key: None)[None]))
        yield table(_("by customer"), _("Customer"), rows, total)
    if lost := {key: pair for key, pair in effect.losses.items() if key.seller_id == seller.pk}:
        total = _summed(lost, lambda key: None)[None]
        yield table(_("change in what is written off"), _("Month"), _by_month(lost, style), total)
    if held := [hold for hold in effect.held if hold.seller_id == seller.pk]:
        caption = _("contracts that are left held (%(count)s)") % {"count": len(held)}
        reasons = [[f"{effect.names[h.customer_id]}, {h.place}", h.reason] for h in held]
        headings = [_("Customer"), _("Reason")]
        yield PreviewTable(
            seller.pk, f"{seller.name}: {caption}", headings, reasons[:ROWS_SHOWN], is_figures=False
        )


def _summed(amounts: Mapping[Key, Amounts], group: Callable[[Key], T]) -> dict[T, Amounts]:
    sums: dict[T, Amounts] = defaultdict(Amounts)
    for key, pair in amounts.items():
        so_far = sums[group(key)]
        sums[group(key)] = Amounts(so_far.posted + pair.posted, so_far.coming + pair.coming)
    return sums


def _by_month(amounts: Mapping[Key, Amounts], style: Style) -> list[tuple[str, Amounts]]:
    sums = _summed(amounts, lambda key: key.month)
    rows = [(style.month(month), sums[month]) for month in sorted(filter(None, sums))]
    return rows + ([(_("Other amounts"), sums[None])] if None in sums else [])


def for_customer(effect: AccountEffect, customer_id: int) -> list[tuple[str, str]]:
    """One customer's own amounts by month, and then their sum. Empty if nothing changes."""
    own = {key: pair for key, pair in effect.amounts.items() if key.customer_id == customer_id}
    rows = [(text, sum(pair, ZERO)) for text, pair in _by_month(own, ON_PAGES) if sum(pair, ZERO)]
    total = [(_("Total"), sum((amount for _text, amount in rows), ZERO))] if rows else []
    return [(text, formats.kroner(amount)) for text, amount in rows + total]
