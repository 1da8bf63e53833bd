"""Disconnections under flexible load. They are recorded and told by SMS; no switch is operated."""

from collections.abc import Callable
from datetime import date, datetime, timedelta

from django.db import transaction
from django.utils import translation
from django.utils.translation import gettext as _

from billing.contracts.grid.operations import change_tariff
from billing.contracts.grid.stays import held_days
from billing.contracts.grid_services.flexible import (
    applies_on,
    set_tariff,
)
from billing.contracts.grid_services.models import Disconnection, FlexibleAgreement, Sms
from billing.records.customers.queries import seller_of
from billing.records.customers.roles import Service
from billing.records.letters import operations as post
from billing.records.letters.content import Content
from billing.records.metering.models import Direction, MeterMonth
from tariffs import formats
from tariffs.core.models import in_force
from tariffs.errors import Refused
from tariffs.periods import DAY, Month, midnight, oslo_date

QUARTER = timedelta(minutes=15)
VALUES_AWAITED = timedelta(days=90)


@transaction.atomic
def disconnect(agreement: FlexibleAgreement, *, at: datetime) -> Disconnection:
    """Record a disconnection, and queue an SMS to each contact.

    Raises `Refused` if the agreement does not apply then, or the site is off already.
    """
    agreement = FlexibleAgreement.objects.select_for_update(no_key=True).get(pk=agreement.pk)
    if not applies_on(agreement, oslo_date(at)):
        raise Refused(_("The agreement does not apply then."))
    if agreement.disconnections.exclude(ended_at__lte=at).exists():
        raise Refused(_("The site is disconnected already."))
    disconnection = agreement.disconnections.create(started_at=at)
    _tell(disconnection, lambda: _("%(site)s is disconnected from %(time)s. Use no power."), at)
    return disconnection


def connected_at(at: datetime) -> list[FlexibleAgreement]:
    """The agreements by which a site could be disconnected then."""
    off = Disconnection.objects.exclude(ended_at__lte=at).values("agreement")
    agreed = FlexibleAgreement.objects.filter(in_force(oslo_date(at))).exclude(pk__in=off)
    return [agreement for agreement in agreed if applies_on(agreement, oslo_date(at))]


@transaction.atomic
def disconnect_all(*, at: datetime) -> None:
    """Record a disconnection of every site that can be disconnected then."""
    for agreement in connected_at(at):
        disconnect(agreement, at=at)


@transaction.atomic
def reconnect_all(*, at: datetime) -> None:
    """Record the reconnection of every site that is off."""
    for disconnection in Disconnection.objects.filter(ended_at=None):
        reconnect(disconnection, at=at)


@transaction.atomic
def reconnect(disconnection: Disconnection, *, at: datetime) -> None:
    """Record a reconnection, and queue an SMS to each contact. Raises `Refused` a second time."""
    disconnection = Disconnection.objects.select_for_update().get(pk=disconnection.pk)
    if disconnection.ended_at or at < disconnection.started_at:
        raise Refused(_("A site is reconnected once, after it was disconnected."))
    disconnection.ended_at = at
    disconnection.save()
    _tell(disconnection, lambda: _("%(site)s is reconnected from %(time)s. Check the site."), at)


@transaction.atomic
def give_power_back(disconnection: Disconnection, *, asked_at: datetime, now: datetime) -> None:
    """Reconnect a site at its own request, and tell the customer what that costs.

    The ordinary tariff applies from the day of the request to the end of that year (grid terms,
    flexible load). Raises `Refused` if the site was not disconnected then.
    """
    if asked_at < disconnection.started_at or asked_at > (disconnection.ended_at or asked_at):
        raise Refused(_("The site was not disconnected then."))
    if not disconnection.ended_at:
        reconnect(disconnection, at=max(now, asked_at))
    agreement, day = disconnection.agreement, oslo_date(asked_at)
    # The first request counts, if the customer asks more than once.
    unasked = Disconnection.objects.filter(pk=disconnection.pk).exclude(asked_back_date__lte=day)
    unasked.update(asked_back_date=day)
    contract, new_year = agreement.contract, date(day.year + 1, 1, 1)
    change_tariff(contract, agreement.ordinary_tariff, start_date=day)
    if agreement.covers(new_year):
        set_tariff(contract, agreement.tariff, new_year)

    def compose() -> Content:
        text = _("You asked for power back, so %(tariff)s applies from %(first)s through %(last)s.")
        facts = {"first": formats.day(day), "last": formats.day(new_year - DAY)}
        content = Content(_("New tariff: %(site)s") % {"site": contract.point.address})
        return content.say(text % (facts | {"tariff": agreement.ordinary_tariff}))

    post.write(contract.customer, seller_of(Service.GRID), compose, now=now)


def flag_use(now: datetime) -> None:
    """Flag the recent disconnections with metered use, which the grid terms forbid.

    Meter values come days later and may be revised, so each is looked at again for 90 days.
    """
    for disconnection in Disconnection.objects.exclude(ended_at__lt=now - VALUES_AWAITED):
        used = used_wh(disconnection, now)
        if used != disconnection.used_wh:
            Disconnection.objects.filter(pk=disconnection.pk).update(used_wh=used, flagged=used > 0)


def clear_flag(disconnection: Disconnection) -> None:
    """Note that staff have looked into the use. It is flagged again if the values change."""
    Disconnection.objects.filter(pk=disconnection.pk).update(flagged=False)


def used_wh(disconnection: Disconnection, now: datetime) -> int:
    """Add up the hours or quarters that lie wholly within a disconnection and the stay."""
    start, stop = disconnection.started_at, disconnection.ended_at or now
    if (left := held_days(disconnection.agreement.contract).stop) <= oslo_date(stop):
        stop = midnight(left)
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
    if oslo_date(at) >= held_days(contract).stop:
        return
    with translation.override(contract.customer.language):
        text = template() % {"site": contract.point.address, "time": formats.moment(at)}
    text = " ".join(f"{seller_of(Service.GRID)}: {text}".split())
    Sms.objects.bulk_create(
        Sms(disconnection=disconnection, phone=contact.phone, text=text)
        for contact in disconnection.agreement.contacts.all()
    )
