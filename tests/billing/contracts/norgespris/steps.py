from django.utils import timezone

from billing.contracts.grid.models import Agreement
from billing.contracts.norgespris import operations, queries
from billing.contracts.norgespris.operations import Evidence
from billing.records.letters.models import Terms
from tariffs.core.operations import continue_from
from tariffs.schemes.models import NorgesprisPeriod, NorgesprisPrice
from tariffs.schemes.queries import Calendar
from tests.support.world import NATIONAL_ID, day


def evidence(postmark=None, received=None):
    dates = (day(text) if text else None for text in (received, postmark))
    return Evidence("paper" if received else "portal", timezone.now(), None, "test", *dates)


def standing(contract):
    return queries.eligibility_of(contract, timezone.localdate(), Calendar())


def order(contract, *, keys=None):
    """Take the offer that reaches furthest."""
    operations.order(
        customer=contract.customer,
        keys=keys or [standing(contract).orderables[-1].key],
        evidence=evidence(),
        terms=Terms.on("norgespris", timezone.localdate()),
        name="Kari",
        national_id=NATIONAL_ID,
        phone="00000000",
        email="",
    )
    return Agreement.objects.latest("pk")


def cancel(agreement, contract):
    operations.cancel(agreement, contract=contract, evidence=evidence())
    return Agreement.objects.get(pk=agreement.pk)


def open_2027(*, priced=True):
    days = {"start_date": day("2027-01-01"), "stop_date": day("2028-01-01")}
    NorgesprisPeriod.objects.get_or_create(**days)
    if priced:
        NorgesprisPrice.objects.create(price_ore=45, **days)


def change_price(start, ore):
    new = continue_from(NorgesprisPrice.standing().last(), start_date=day(start))
    new.price_ore = ore
    new.save()
