"""Agreements on flexible load, and the tariff that goes with them (grid terms, NT3AR)."""

from collections.abc import Sequence
from datetime import date, datetime

from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.contracts.grid.facts import facts_on
from billing.contracts.grid.models import GridContract
from billing.contracts.grid.operations import change_tariff, timeline_from
from billing.contracts.grid.stays import Stay, Stays, held_days
from billing.contracts.grid_services.models import Contact, Disconnection, FlexibleAgreement
from billing.records.customers.queries import seller_of
from billing.records.customers.roles import Service
from billing.records.letters import operations as post
from billing.records.letters.content import Content
from billing.records.metering.models import MeteringPoint
from tariffs import formats
from tariffs.core.models import in_force
from tariffs.errors import Refused
from tariffs.grid.models import Tariff
from tariffs.periods import Days

# Grid terms, flexible load: the protection must be above this, by voltage.
AMPERES_ABOVE = {230: 125, 400: 80}

# The request's page and the agreement's letter both say these.
WHAT_IT_MEANS = gettext_lazy(
    "You get a lower tariff, and we may disconnect the site. Your contacts get an SMS when "
    "we do, and when we reconnect it. The site must use no power in between."
)
COST_OF_POWER_BACK = gettext_lazy(
    "Asking for power back means the ordinary tariff from that day to the end of the year."
)


def require_eligible(contract: GridContract, day: date, *, known: bool = True) -> None:
    """Raise `Refused` unless the site is a business with protection above the limit.

    With `known` as False, a fuse or voltage that is not recorded yet passes.
    """
    facts = facts_on(contract, day)
    amperes, volts = facts.fuse_amperes, contract.point.volts
    if facts.private or (amperes and amperes <= AMPERES_ABOVE[volts or 400]):
        raise Refused(
            _("It is for businesses with protection above 3×125 A at 230 V or 80 A at 400 V.")
        )
    if known and not (amperes and volts):
        raise Refused(_("Enter the main fuse and the voltage on the metering point first."))


def stay_of(contract: GridContract) -> Stay:
    return Stays([contract.point_id]).around(contract) or Stay([contract])


def agreements_of(contract: GridContract) -> QuerySet[FlexibleAgreement]:
    """Select the agreements of a contract's whole stay, since one lasts through a closure."""
    return FlexibleAgreement.objects.filter(contract__in=stay_of(contract).contracts)


def applies_on(agreement: FlexibleAgreement, day: date) -> bool:
    """Whether the site may be disconnected by it. A closed site is off already."""
    return agreement.covers(day) and stay_of(agreement.contract).contract_on(day).covers(day)


def days_of(agreement: FlexibleAgreement) -> Days | None:
    """Give the days of an agreement on which its customer holds the site."""
    return agreement.within(held_days(agreement.contract))


@transaction.atomic
def agree(
    contract: GridContract,
    *,
    start_date: date,
    tariff: Tariff,
    ordinary_tariff: Tariff,
    contacts: Sequence[tuple[str, str]],
) -> FlexibleAgreement:
    """Store an agreement, and put the site on its tariff.

    Raises `Refused` if the site is not eligible, has an agreement, or has lost the tariff that
    year.
    """
    require_eligible(contract, start_date)
    if agreements_of(contract).exclude(stop_date__lte=start_date).exists():
        raise Refused(_("The site has an agreement already."))
    if _tariff_lost_on(contract, start_date.year):
        raise Refused(
            _("The site has asked for power back, and has lost the tariff for that year.")
        )
    change_tariff(contract, tariff, start_date=start_date)
    agreement = contract.flexible.create(
        start_date=start_date, tariff=tariff, ordinary_tariff=ordinary_tariff
    )
    set_contacts(agreement, contacts)
    return agreement


@transaction.atomic
def enter_agreement(
    point: MeteringPoint,
    *,
    start_date: date,
    tariff: Tariff,
    ordinary_tariff: Tariff,
    contacts: Sequence[tuple[str, str]],
    now: datetime,
) -> FlexibleAgreement:
    """Store an agreement that was made outside the portal, and confirm it in a letter."""
    contract = point.grid_contracts.exclude(tariff=None).filter(in_force(start_date)).first()
    if contract is None:
        raise Refused(_("The metering point has no grid contract on that day."))
    agreement = agree(
        contract,
        start_date=start_date,
        tariff=tariff,
        ordinary_tariff=ordinary_tariff,
        contacts=contacts,
    )
    post.write(
        contract.customer, seller_of(Service.GRID), lambda: agreement_letter(agreement), now=now
    )
    return agreement


def agreement_letter(agreement: FlexibleAgreement) -> Content:
    content = Content(_("Agreement on flexible load")).facts(
        (_("Site"), agreement.contract.point),
        (_("First day"), formats.day(agreement.start_date)),
        (_("Flexible tariff"), agreement.tariff),
        *((_("Contact"), contact) for contact in agreement.contacts.all()),
    )
    return content.say(WHAT_IT_MEANS, COST_OF_POWER_BACK)


def _tariff_lost_on(contract: GridContract, year: int) -> date | None:
    """The day of that year on which the site first asked for power back."""
    own = Disconnection.objects.filter(agreement__in=agreements_of(contract))
    first = own.filter(asked_back_date__year=year).order_by("asked_back_date").first()
    return first.asked_back_date if first else None


def set_tariff(contract: GridContract, tariff: Tariff, day: date) -> None:
    """Set the tariff from a day, even one after the stay, in case the last day moves later."""
    timeline = timeline_from(stay_of(contract).contract_on(day))
    timeline.set_from("tariff_id", tariff.pk, day)
    timeline.save()


def set_contacts(agreement: FlexibleAgreement, contacts: Sequence[tuple[str, str]]) -> None:
    """Replace the names and mobile numbers that are told of disconnections."""
    agreement.contacts.all().delete()
    Contact.objects.bulk_create(Contact(agreement=agreement, name=n, phone=p) for n, p in contacts)


@transaction.atomic
def end(agreement: FlexibleAgreement, *, stop_date: date) -> None:
    """End an agreement, or move its end earlier or later. The tariff follows.

    Raises `Refused` if it would have no days, or reach into the next agreement.
    """
    agreement = FlexibleAgreement.objects.select_for_update(no_key=True).get(pk=agreement.pk)
    if stop_date <= agreement.start_date:
        raise Refused(_("The last day is before the first."))
    contract, former = agreement.contract, agreement.days.stop
    later = agreements_of(contract).filter(start_date__gt=agreement.start_date)
    following = min((other.start_date for other in later), default=date.max)
    if stop_date > following:
        raise Refused(_("The site has an agreement already."))
    agreement.stop_date = stop_date
    agreement.save()
    if former < stop_date:
        _resume_tariff(agreement, Days(former, stop_date))
    if stop_date < following:
        _give_up_tariff(agreement, Days(stop_date, following))


def _resume_tariff(agreement: FlexibleAgreement, days: Days) -> None:
    """Put the flexible tariff back, except for the rest of a year with power asked back."""
    contract = agreement.contract
    lost = _tariff_lost_on(contract, days.start.year)
    if lost is None or days.start < lost:
        set_tariff(contract, agreement.tariff, days.start)
    if lost and days.start < lost < days.stop:
        set_tariff(contract, agreement.ordinary_tariff, lost)
    if lost and (new_year := date(lost.year + 1, 1, 1)) < days.stop:
        set_tariff(contract, agreement.tariff, new_year)


def _give_up_tariff(agreement: FlexibleAgreement, days: Days) -> None:
    for contract in stay_of(agreement.contract).contracts:
        timeline = timeline_from(contract)
        if own := days.clip(contract.start_date, None):
            for day, tariff_id in timeline.during("tariff_id", own):
                # If the agreement was ended before, that left a change to the ordinary tariff.
                # Setting it again removes it, so that the end can be moved later afterwards.
                if tariff_id in (agreement.tariff_id, agreement.ordinary_tariff_id):
                    timeline.set_from("tariff_id", agreement.ordinary_tariff_id, day)
        timeline.save()
