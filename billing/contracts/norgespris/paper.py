"""The paper forms, and registering one that has come in."""

from collections.abc import Callable
from datetime import date

from django.db import transaction
from django.utils.translation import gettext as _

from billing.contracts.grid.models import GridContract
from billing.contracts.norgespris import letters, operations, queries
from billing.contracts.norgespris.letters import CONFIRMATIONS
from billing.contracts.norgespris.operations import Evidence
from billing.output import pdf
from billing.records.customers.queries import seller_of
from billing.records.customers.roles import Service
from billing.records.letters import operations as post
from billing.records.letters.models import Letter, Terms
from billing.records.metering.models import MeteringPoint
from tariffs.errors import Refused
from tariffs.schemes.queries import Calendar


def forms_pdf(contract: GridContract | None, *, today: date, with_order: bool) -> bytes:
    """The cancellation form, with the order form if it is asked for. That never goes alone."""
    calendar = Calendar()
    periods = calendar.open_periods(today)
    context = {
        "contract": contract,
        "with_order": with_order,
        "terms": Terms.on(Terms.Kind.NORGESPRIS, today),
        "prices": [(p, calendar.price_on(max(today, p.start_date))) for p in periods],
        "confirmations": CONFIRMATIONS.values(),
    }
    head = pdf.letterhead(seller_of(Service.GRID), contract.customer if contract else None)
    return pdf.render("billing/contracts/norgespris/forms_pdf.html", head | context)


def sender_of(point: MeteringPoint, number: str, on: date) -> GridContract:
    """The contract of whoever signed with this identity or organisation number.

    Raises `Refused` unless that was the site's grid customer on the day that counts.
    """
    contract = queries.contract_on(point.pk, on)
    if contract is None:
        raise Refused(_("The metering point had no grid customer with us on the day that counts."))
    customer = contract.customer
    if customer.org_number != (number if len(number) == 9 else ""):
        raise Refused(_("Only the registered grid customer can order Norgespris here."))
    operations.check_identity(customer, number)
    return contract


@transaction.atomic
def register_order(
    *,
    point: MeteringPoint,
    number: str,
    evidence: Evidence,
    next_period: bool,
    name: str,
    phone: str,
    email: str,
) -> tuple[Letter, str]:
    """Register an order form, which counts from its postmark (Norgespris terms § 4).

    Returns the letter to the customer, and the reason if that letter is a refusal.
    """
    contract = sender_of(point, number, evidence.date)
    eligibility = queries.eligibility_of(contract, evidence.date, Calendar())
    orderables = [
        o for o in eligibility.orderables if not next_period or o.days.start > evidence.date
    ]
    if not orderables:

        def reason() -> str:
            obstacle = queries.eligibility_of(contract, evidence.date, Calendar()).obstacle
            return obstacle or _("The site has Norgespris already, or that period is not open yet.")

        return _refuse(contract, reason, evidence)
    letter = operations.order(
        customer=contract.customer,
        keys=[orderables[0].key],
        evidence=evidence,
        terms=Terms.on(Terms.Kind.NORGESPRIS, evidence.date),
        name=name,
        national_id=number if len(number) == 11 else "",
        phone=phone,
        email=email,
    )
    return letter, ""


@transaction.atomic
def register_cancellation(
    *, point: MeteringPoint, number: str, evidence: Evidence
) -> tuple[Letter, str]:
    """Register a cancellation form, which counts from its postmark (Norgespris terms § 5).

    Returns the letter to the customer, and the reason if that letter is a refusal.
    """
    contract = sender_of(point, number, evidence.date)
    calendar = Calendar()
    agreements = queries.eligibility_of(contract, evidence.date, calendar).agreements
    if not agreements:
        raise Refused(_("The metering point had no Norgespris on the day that counts."))
    for agreement in reversed(agreements):
        if queries.right_to_cancel(agreement, contract, evidence.date, calendar):
            return operations.cancel(agreement, contract=contract, evidence=evidence), ""
    return _refuse(
        contract, lambda: queries.why_bound(agreements[0], contract, evidence.date), evidence
    )


def _refuse(
    contract: GridContract, reason: Callable[[], str], evidence: Evidence
) -> tuple[Letter, str]:
    letter = post.write(
        contract.customer,
        seller_of(Service.GRID),
        lambda: letters.refusal(contract.point, reason()),
        now=evidence.now,
    )
    return letter, reason()
