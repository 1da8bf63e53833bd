"""Flexible load. The product keeps the record and tells the contacts; it operates no switch."""

from collections.abc import Callable, Sequence
from datetime import date, datetime, timedelta

from django.db import transaction
from django.utils import translation
from django.utils.translation import gettext as _

from billing.customers.queries import seller_of
from billing.grid.models import GridContract, TariffChange
from billing.grid.operations import change_tariff
from billing.grid_services.models import Contact, Disconnection, FlexibleAgreement, Sms
from billing.letters import operations as post
from billing.letters.content import Content
from billing.metering.models import Direction, MeterMonth
from tariffs import formats
from tariffs.core.staff import Service
from tariffs.errors import Refused
from tariffs.grid.models import Tariff
from tariffs.periods import DAY, Month, midnight, oslo_date
from tariffs.use import Use

# The protection must be above this, by voltage.
AMPERES_ABOVE = {230: 125, 400: 80}
QUARTER = timedelta(minutes=15)
VALUES_AWAITED = timedelta(days=90)


def require_eligible(contract: GridContract, *, known: bool = True) -> None:
    """Without `known`, a fuse or voltage that is not recorded yet passes."""
    amperes, volts = contract.point.fuse_amperes, contract.point.volts
    if contract.use != Use.BUSINESS or (amperes and amperes <= AMPERES_ABOVE[volts or 400]):
        raise Refused(
            _("It is for businesses with protection above 3×125 A at 230 V or 80 A at 400 V.")
        )
    if known and not (amperes and volts):
        raise Refused(_("Enter the main fuse and the voltage on the metering point first."))


@transaction.atomic
def agree(
    contract: GridContract,
    *,
    start_date: date,
    tariff: Tariff,
    ordinary_tariff: Tariff,
    contacts: Sequence[tuple[str, str]],
) -> FlexibleAgreement:
    require_eligible(contract)
    if contract.flexible.exclude(stop_date__lte=start_date).exists():
        raise Refused(_("The site has an agreement already."))
    lost = Disconnection.objects.filter(agreement__contract=contract, asked_back=True)
    if lost.filter(ended_at__year=start_date.year).exists():
        raise Refused(
            _("The site has asked for power back, and has lost the tariff for that year.")
        )
    change_tariff(contract, tariff, start_date=start_date)
    agreement = contract.flexible.create(
        start_date=start_date, tariff=tariff, ordinary_tariff=ordinary_tariff
    )
    set_contacts(agreement, contacts)
    return agreement


def set_contacts(agreement: FlexibleAgreement, contacts: Sequence[tuple[str, str]]) -> None:
    agreement.contacts.all().delete()
    Contact.objects.bulk_create(Contact(agreement=agreement, name=n, phone=p) for n, p in contacts)


@transaction.atomic
def end(agreement: FlexibleAgreement, *, stop_date: date) -> None:
    if stop_date <= agreement.start_date:
        raise Refused(_("The last day is before the first."))
    agreement.stop_date, contract = stop_date, agreement.contract
    agreement.save()
    contract.tariff_changes.filter(start_date__gte=stop_date, tariff=agreement.tariff).delete()
    if contract.covers(stop_date):
        change_tariff(contract, agreement.ordinary_tariff, start_date=stop_date)


@transaction.atomic
def disconnect(agreement: FlexibleAgreement, *, at: datetime) -> Disconnection:
    agreement = FlexibleAgreement.objects.select_for_update(no_key=True).get(pk=agreement.pk)
    if not (agreement.covers(oslo_date(at)) and agreement.contract.covers(oslo_date(at))):
        raise Refused(_("The agreement does not apply then."))
    if agreement.disconnections.exclude(ended_at__lte=at).exists():
        raise Refused(_("The site is disconnected already."))
    disconnection = agreement.disconnections.create(started_at=at)
    _tell(disconnection, lambda: _("%(site)s is disconnected from %(time)s. Use no power."), at)
    return disconnection


@transaction.atomic
def reconnect(disconnection: Disconnection, *, at: datetime) -> None:
    disconnection = Disconnection.objects.select_for_update().get(pk=disconnection.pk)
    if disconnection.ended_at or at < disconnection.started_at:
        raise Refused(_("A site is reconnected once, after it was disconnected."))
    disconnection.ended_at = at
    disconnection.save()
    _tell(disconnection, lambda: _("%(site)s is reconnected from %(time)s. Check the site."), at)


@transaction.atomic
def give_power_back(disconnection: Disconnection, *, asked_at: datetime, now: datetime) -> None:
    """The site is on the ordinary tariff from the day that it asked, to the end of that year."""
    if asked_at < disconnection.started_at or asked_at > (disconnection.ended_at or asked_at):
        raise Refused(_("The site was not disconnected then."))
    if not disconnection.ended_at:
        reconnect(disconnection, at=max(now, asked_at))
    Disconnection.objects.filter(pk=disconnection.pk).update(asked_back=True)
    agreement, day = disconnection.agreement, oslo_date(asked_at)
    contract, new_year = agreement.contract, date(day.year + 1, 1, 1)
    change_tariff(contract, agreement.ordinary_tariff, start_date=day)
    if agreement.covers(new_year):
        TariffChange.objects.get_or_create(
            contract=contract, start_date=new_year, defaults={"tariff": agreement.tariff}
        )

    def compose() -> Content:
        text = _("You asked for power back, so %(tariff)s applies from %(first)s through %(last)s.")
        facts = {"first": formats.day(day), "last": formats.day(new_year - DAY)}
        content = Content(_("New tariff: %(site)s") % {"site": contract.point.address})
        return content.say(text % (facts | {"tariff": agreement.ordinary_tariff}))

    post.write(contract.customer, seller_of(Service.GRID), compose, now=now)


def flag_use(now: datetime) -> None:
    """Meter values come days later, and may be revised, so recent ones are looked at again."""
    for disconnection in Disconnection.objects.exclude(ended_at__lt=now - VALUES_AWAITED):
        used = used_wh(disconnection, now)
        if used != disconnection.used_wh:
            Disconnection.objects.filter(pk=disconnection.pk).update(used_wh=used, flagged=used > 0)


def used_wh(disconnection: Disconnection, now: datetime) -> int:
    """In the metered hours or quarters that lie wholly within it."""
    start, stop = disconnection.started_at, disconnection.ended_at or now
    rows = MeterMonth.objects.filter(
        point=disconnection.agreement.contract.point_id,
        direction=Direction.CONSUMPTION,
        month__range=(Month.of(oslo_date(start)).start, oslo_date(stop)),
    )
    total = 0
    for row in rows:
        series, first = row.series(), midnight(row.month)
        for slot in series.wh.nonzero()[0].tolist():
            begins = first + slot * QUARTER
            if start <= begins and begins + QUARTER * (4 if series.whole[slot // 4] else 1) <= stop:
                total += int(series.wh[slot])
    return total


def _tell(disconnection: Disconnection, template: Callable[[], str], at: datetime) -> None:
    contract = disconnection.agreement.contract
    with translation.override(contract.customer.language):
        text = template() % {"site": contract.point.address, "time": formats.moment(at)}
    text = " ".join(f"{seller_of(Service.GRID)}: {text}".split())
    Sms.objects.bulk_create(
        Sms(disconnection=disconnection, phone=contact.phone, text=text)
        for contact in disconnection.agreement.contacts.all()
    )
