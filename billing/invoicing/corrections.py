"""Corrections of billed months: the month priced again, less what was billed, per line code."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.db import transaction
from django.db.models import F, Max, Min, QuerySet
from django.db.models.functions import Abs
from django.utils.functional import lazy
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.invoicing import differences
from billing.invoicing.billers import Biller, C, Priced, billers_for
from billing.invoicing.differences import Withheld
from billing.invoicing.models import Claim, Invoice, InvoiceLine, LateCorrection, Upgrade
from billing.records.customers.roles import Service
from billing.records.ledger.models import Item
from tariffs import formats
from tariffs.core.locks import lock_billing
from tariffs.core.models import Change
from tariffs.errors import Held, Refused
from tariffs.money import ZERO, Line, total_of
from tariffs.periods import Days, Month, add_months
from tariffs.schemes.pricing import NORGESPRIS, SCHEMES, SUPPORT

CORRECTED_FOR_MONTHS = 36
NORGESPRIS_CORRECTED_FOR_MONTHS = 6
LARGE_CORRECTION_KRONER = 10_000
LARGE_CORRECTION_FACTOR = 5


@transaction.atomic
def take_changes() -> None:
    """Mark the billed months that the changes noted since last time may have repriced."""
    # With no chunk in flight, each month is either claimed already or will see the change.
    lock_billing()
    if Upgrade.objects.exists():
        raise Refused(
            _("The upgrade is not finished. Ask the operator to run “kundeportal setup”.")
        )
    mark_changed_months()


def mark_changed_months() -> None:
    """Use up the noted changes, and mark the billed months that they touch as stale."""
    for claims in claims_touched_by(Change.take_all()):
        claims.filter(stale=False).update(stale=True)


def claims_touched_by(
    changes: Iterable[tuple[str, str, date, date | None]],
) -> Iterator[QuerySet[Claim]]:
    """Find the claims that some changes may have repriced.

    Each change is a topic, a key, and the days that it is about.
    """
    billed = Claim.objects.aggregate(first=Min("month"), last=Max("month"))
    window = Days(billed["first"], Month.of(billed["last"]).stop) if billed["first"] else None
    touched: dict[tuple[str, Days], set[str]] = defaultdict(set)
    for topic, key, start, stop in changes:
        # The window begins a year early, since some prices look that far back.
        if window and (days := Days(add_months(window.start, -12), window.stop).clip(start, stop)):
            touched[topic, Days(Month.of(days.start).start, Month.of(days.last).stop)].add(key)
    for (topic, days), keys in touched.items():
        for biller in billers_for(Service.values):
            if affected := biller.affected_by(topic, keys, days):
                yield Claim.standing(biller.kind).filter(affected)


def billed_lines(
    kind: str, months: Collection[tuple[int, date]]
) -> dict[tuple[int, date], list[InvoiceLine]]:
    """Every line so far for these contracts and months, credit notes' included."""
    found: dict[tuple[int, date], list[InvoiceLine]] = defaultdict(list)
    if months:
        lines = InvoiceLine.objects.filter(
            invoice__contract_kind=kind,
            invoice__contract_id__in={contract for contract, _month in months},
            month__in={month for _contract, month in months},
        )
        lines = lines.annotate(contract=F("invoice__contract_id"), credits=F("invoice__credits"))
        for line in lines:
            if line.month:
                found[line.contract, line.month].append(line)
    return found


def before_credit_notes(billed: Sequence[InvoiceLine]) -> list[InvoiceLine]:
    """A month's `billed_lines` as they stood before the credit notes that end them."""
    last = max((line.invoice_id for line in billed if not _is_credited(line)), default=0)
    return [line for line in billed if line.invoice_id <= last]


def _is_credited(line: InvoiceLine) -> bool:
    return getattr(line, "credits", None) is not None


def lines_for(
    biller: Biller[C],
    month: Month,
    priced: Priced,
    billed: Sequence[InvoiceLine],
    withheld: Withheld | None = None,
) -> list[Line]:
    """The correction lines that take a month from what is billed to how it is priced now."""
    lines = []
    for difference in differences.between(priced.lines, billed, withheld):
        code, right = difference.code, difference.right
        text = _("Correction for %(month)s: %(what)s") % {
            "month": formats.month_name(month),
            "what": biller.line_names.get(code, code),
        }
        basis: dict[str, object] = {
            "kind": "correction",
            "sources": priced.sources,
            "lines": [[str(line.unit_price), line.basis] for line in right],
            "kwh_moved": str(_kwh(right, code) - _kwh(difference.booked, code)),
            "right": str(differences.amount_of(right)),
        }
        lines.append(difference.line(text, basis))
    return lines


def time_barred_text(biller: Biller[C], month: Month, code: str) -> str:
    """The text of a line that keeps a re-issued month at what it was billed before."""
    text = _("%(what)s for %(month)s stands as billed before, as the time to correct it has passed")
    return text % {"month": formats.month_name(month), "what": biller.line_names.get(code, code)}


class InTime(NamedTuple):
    """The correction lines that may be billed, and what staff must decide first."""

    lines: list[Line]
    for_staff: LateCorrection | None


def within_time_limits(
    claim: Claim, lines: list[Line], priced: Priced, billed: Sequence[InvoiceLine], on: date
) -> InTime:
    """Leave out the lines that come too late.

    Nothing is corrected three years after the month's first invoice. Norgespris is put before staff
    after six months (Norgespris regulation § 22).
    """
    if priced.no_time_limit or not lines:
        return InTime(lines, None)
    # The limits run from a month's first invoice. A re-issue does not start them again.
    first = _claims_of_month(claim).earliest("pk") if any(map(_is_credited, billed)) else claim
    too_old = on > add_months(first.invoice.date, CORRECTED_FOR_MONTHS)
    # When hours move between the schemes, one half of the correction alone would be wrong.
    moved = [_kwh(priced.lines, code) - _kwh(billed, code) for code in (NORGESPRIS, SUPPORT)]
    bound = SCHEMES if moved[0] * moved[1] < 0 else (NORGESPRIS,)
    scheme = [line for line in lines if line.code in bound]
    others = [] if too_old else [line for line in lines if line.code not in bound]
    if not scheme:
        return InTime(others, None)
    if not too_old and not _past_norgespris_limit(first, on):
        return InTime(lines, None)
    amount = differences.amount_of(scheme)
    same = LateCorrection.objects.filter(claim__in=_claims_of_month(claim), amount=amount)
    decided = same.order_by("pk").last()
    if decided and decided.state == LateCorrection.State.APPROVED:
        return InTime(others + scheme, None)
    if decided and decided.state == LateCorrection.State.WAIVED:
        return InTime(others, None)
    if _only_restores(scheme, billed):
        return InTime(others + scheme, None)
    return InTime(others, LateCorrection(claim=claim, amount=amount))


def _only_restores(lines: Sequence[Line], billed: Sequence[InvoiceLine]) -> bool:
    """Whether the lines only bill again what the month's latest credit notes cancelled.

    That was claimed in time, so the six months of Norgespris do not bar it.
    """
    standing = {line.pk for line in before_credit_notes(billed)}
    cancelled = [line for line in billed if line.pk not in standing]
    return all(
        line.amount == -differences.amount_of([old for old in cancelled if old.code == line.code])
        for line in lines
    )


def _claims_of_month(claim: Claim) -> QuerySet[Claim]:
    return Claim.objects.filter(
        contract_kind=claim.contract_kind, contract_id=claim.contract_id, month=claim.month
    )


def as_booked(line: Line) -> InvoiceLine:
    """A correction line as it would stand once booked. It is not for saving."""
    return InvoiceLine(
        code=line.code,
        quantity=line.quantity,
        unit=line.unit,
        unit_price=line.unit_price,
        amount=line.amount,
        vat_percent=line.vat_percent,
        basis=line.basis,
        is_correction=True,
    )


def _kwh(lines: Sequence[Line | InvoiceLine], code: str) -> Decimal:
    """The kWh that these lines have billed. A correction keeps its own in its basis."""
    total = ZERO
    for line in (line for line in lines if line.code == code):
        if isinstance(line, InvoiceLine) and line.is_correction and line.basis:
            total += Decimal(line.basis["kwh_moved"])
        elif line.unit == "kWh":
            total += line.quantity
    return total


def _past_norgespris_limit(claim: Claim, on: date) -> bool:
    """Whether six months have passed since the month's Norgespris was paid.

    A credit counts as paid on the due date, and a debt on the day that it was settled.
    """
    invoice = claim.invoice
    if on <= add_months(invoice.date, NORGESPRIS_CORRECTED_FOR_MONTHS):
        return False
    paid = invoice.due_date
    own = invoice.entry.items.filter(period=claim.month)
    debt = own.filter(kind=Item.Kind.NORGESPRIS, amount__gt=0).first()
    if debt and debt.remaining:
        return False
    if debt:
        paid = debt.allocations_in.aggregate(last=Max("date"))["last"]
    return on > add_months(paid, NORGESPRIS_CORRECTED_FOR_MONTHS)


@transaction.atomic
def decide(late: LateCorrection, *, approve: bool) -> None:
    """Approve or waive a late correction. The next run bills an approved one."""
    lock_billing()
    late.state = LateCorrection.State.APPROVED if approve else LateCorrection.State.WAIVED
    late.save()
    Claim.objects.filter(pk=late.claim_id).update(stale=True)


def doubt_about_size(kind: str, contract_id: int, lines: Sequence[Line]) -> Held | None:
    """Give a hold if a correction dwarfs the contract's invoices, as after a typing error."""
    total = total_of(lines)
    if abs(total) <= LARGE_CORRECTION_KRONER:
        return None
    invoices = Invoice.objects.filter(contract_kind=kind, contract_id=contract_id)
    largest = invoices.aggregate(largest=Max(Abs("total"), default=ZERO))["largest"]
    if abs(total) <= LARGE_CORRECTION_FACTOR * largest:
        return None
    return Held(
        gettext_lazy(
            "A correction of %(amount)s kr is above %(factor)s times the contract's largest "
            "invoice, %(largest)s kr. Mend its cause, or release the contract."
        ),
        release_key=f"correction {total}",
        amount=in_words(total),
        factor=LARGE_CORRECTION_FACTOR,
        largest=in_words(largest),
    )


def in_words(amount: Decimal) -> object:
    """An amount in a hold's reason, which is written out once for each language."""
    return lazy(formats.number, str)(amount, 2)
