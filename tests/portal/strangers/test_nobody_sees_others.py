"""Whatever is changed outside a user's own days and sellers, their pages stay the same.

That also catches what is only worked out from others' values, such as a sum. `SEEDS=30` draws more.
"""

import os

import numpy as np
import pytest
from django.utils import timezone

from billing.money.payments.operations import enter_payment
from billing.records.customers.models import Customer
from billing.records.metering.models import MeterMonth
from tariffs.periods import DAY, Days, Month
from tests.conftest import NOW
from tests.portal.strangers import looking
from tests.portal.strangers.street import Street
from tests.support import world

SEEDS = range(int(os.environ.get("SEEDS") or 1))


def change_values(street, user, *, own):
    """Add to each hour of the user's own days or of all others, in the version that was billed."""
    for site in street.sites:
        own_days = street.own_days(user, site)
        for row in MeterMonth.objects.filter(point=site.contract.point):
            month, wh = Month.of(row.month), row.hours().wh.copy()
            for day in (day for day in month.days.each() if (day in own_days) == own):
                wh[month.hours_of(Days(day, day + DAY))] += 137
            assert len(row.values) == 4 * len(wh)
            row.values, row.total_wh = wh.astype(np.dtype("<i4")).tobytes(), int(wh.sum())
            row.save()


def change_accounts(street, user):
    """Post a payment on each account that the user has no right to."""
    for number, services in street.sellers.items():
        for service in services:
            if number not in street.own_customers(user) or (
                user.is_staff and service not in street.roles[user]
            ):
                account = {"seller": world.seller(service), "customer": world.customer(number)}
                enter_payment(**account, invoice=None, amount=7777, on=timezone.localdate())


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.slow
def test_nobody_gets_a_value_name_or_amount_outside_their_own_days_and_sellers(
    installed, clock, seed
):
    street = Street(seed)
    street.live(14)
    clock.move_to(NOW.timestamp() + 60, tick=False)
    addresses = {True: [*looking.staffs_addresses()], False: [*looking.customers_addresses()]}
    for user in [*street.members, *street.roles]:
        story = f"{user} after {street.diary}"
        seen = looking.look(user, addresses[user.is_staff])
        strangers = Customer.objects.exclude(number__in=street.own_customers(user))
        for name in strangers.values_list("name", flat=True):
            assert [url for url, text in seen.items() if name in text] == [], f"{name}: {story}"
        with world.rolled_back():
            change_values(street, user, own=False)
            change_accounts(street, user)
            again = looking.look(user, seen)
            for url, text in seen.items():
                changed = set(text.split()) ^ set(again.get(url, "").split())
                assert again.get(url) == text, f"{changed} on {url}: {story}"
            # The control: a change on their own days does show.
            if any(street.own_days(user, site) for site in street.sites):
                change_values(street, user, own=True)
                shows_use = [url for url in seen if "by=month" in url or "metermonth" in url]
                changed = looking.look(user, shows_use)
                assert any(seen[url] != changed[url] for url in shows_use), story
