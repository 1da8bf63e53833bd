"""What a reminder adds to a debt: the reminder fee or standard compensation, and the interest.

The amounts and days are dated data in `tariffs.late`. Grid terms item 4 and power terms § 3.2 allow
the fee, and inkassoforskriften § 1-3 limits it to two for a debt.
"""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.conf import settings

from billing.money.dunning import interest
from billing.money.dunning.demands import Demand
from billing.money.dunning.interest import Extras, LateDebt
from billing.money.dunning.models import Reminder
from tariffs.late.interest import rates_on
from tariffs.late.models import LateTerms
from tariffs.money import ZERO
from tariffs.periods import DAY


class Fee(NamedTuple):
    """A letter's statutory fee, and the origin of the debt that it is for."""

    amount: Decimal
    origin_id: int | None


def post_for_letter(
    demand: Demand, step: str, deadline: date, versions: Sequence[LateTerms]
) -> Fee:
    """Post the interest that has run on each debt of the demand, and the letter's one fee.

    Raises `Held` if an interest rate is missing.
    """
    invoice, today = demand.invoice, demand.on
    unpaid, disputed = demand.unpaid_debts(), demand.disputed
    # No fee is charged if only interest and fees are unpaid, or less than the least amount that we
    # remind of.
    earns_fee = demand.chased > 0 and demand.chased >= settings.REMIND_FROM_KRONER
    main_debt = unpaid[0][0] if earns_fee else None
    fee = Fee(ZERO, None)
    for late, amount in unpaid:
        charged = ZERO
        if late is main_debt:
            earlier = list(Reminder.objects.filter(origin=late.debt.origin_id, fee__gt=0))
            statutory = reminder_fee(demand, step, earlier, rates_on(versions, today))
            fee = Fee(statutory, late.debt.origin_id)
            charged = _with_compensation(late, statutory, earlier, demand, versions)
        spared = min(disputed, amount)
        disputed -= spared
        interest.withdraw_waiting(late)
        extras = Extras(late.unclaimed(today, late.billed.interest, spared=spared), charged)
        interest.post(late, invoice, extras, on=today, due=deadline, document_id=invoice.entry_id)
    return fee


def reminder_fee(
    demand: Demand, step: str, earlier: Sequence[Reminder], rates: LateTerms
) -> Decimal:
    """Return the fee that this step may carry. `earlier` are the debt's letters that had one.

    A debt bears at most two fees, and the second must wait for the deadline of the first reminder
    (inkassoforskriften § 1-3).
    """
    may_charge = (
        step != Reminder.Step.DISCONNECTION_NOTICE
        and len(earlier) < rates.most_fees
        # A debt on two invoices gets two letters, but one fee for each step.
        and all(reminder.deadline <= demand.on for reminder in earlier)
        and (demand.on - demand.due_date).days >= rates.fee_days
    )
    return rates.fee if may_charge else ZERO


def _with_compensation(
    late: LateDebt,
    fee: Decimal,
    earlier: Sequence[Reminder],
    demand: Demand,
    versions: Sequence[LateTerms],
) -> Decimal:
    """Return what to charge now. A business pays the standard compensation if that is more."""
    if not (settings.CLAIM_COMPENSATION and demand.invoice.buyer_copy["org_number"]):
        return fee
    compensation = rates_on(versions, demand.due_date + DAY).compensation
    all_fees = sum((reminder.fee for reminder in earlier), fee)
    return max(ZERO, max(all_fees, compensation) - late.billed.fees)
