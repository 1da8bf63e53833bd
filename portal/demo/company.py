"""A made-up company with fourteen months behind it, ending today."""

from collections.abc import Callable
from datetime import datetime, timedelta

from django.db import transaction
from django.utils import translation

from billing.invoicing import drafting
from billing.invoicing.models import Invoice
from billing.jobs.runs import foreground
from billing.records.customers.models import Customer, Seller, User
from portal.demo import customers, fibre, grid_life, money, people, prices, supply
from portal.upkeep import installation
from tariffs.errors import Refused
from tariffs.periods import DAY, Days, Month, midnight, oslo_date

MONTHS = 14
INVOICE_DAY = 5


@transaction.atomic
@translation.override("nb")
def make(*, now: datetime, report: Callable[[int, int], None]) -> None:
    if User.objects.filter(email=people.LOGINS[0].email).exists():
        return
    if Customer.objects.exists() or Seller.objects.filter(made_up=False).exists():
        raise Refused("DATABASE_URL names a database that is in use. The demo needs an empty one.")
    today = oslo_date(now)
    current = Month.of(today)
    first = current.plus(-MONTHS)
    installation.install_bundled(example=True)
    prices.extend_rates(today + timedelta(days=90))
    prices.add_tariff(first.start)
    customers.add_customers(first.start)
    people.add_logins(now)
    supply.add_contracts(first.start)
    for index, month in enumerate(Days(first.start, current.start).months(), 1):
        prices.add_spot_prices(month.days)
        customers.add_values(month.days, with_faults=index == MONTHS)
        on = min(today, month.stop + (INVOICE_DAY - 1) * DAY)
        foreground.bill_month(month, on=on, by="demo", now=midnight(on) + timedelta(hours=6))
        if index == 3:
            fibre.add_lease(midnight(on))
        if index == MONTHS - 2:
            customers.revise_values(month)
        if index == MONTHS - 3:
            wrong = Invoice.objects.filter(customer__number="1010").latest("pk")
            drafting.credit_and_reissue(wrong, reason="Feil adresse på fakturaen", on=on)
        money.pay(month, today, months_left=MONTHS - index)
        report(index, MONTHS)
    if so_far := current.days.clip(current.start, today):
        prices.add_spot_prices(so_far)
        customers.add_values(so_far, with_faults=False)
    grid_life.add_recent_events(now)
    grid_life.add_services(now)
    fibre.add_requests(now)
    money.add_open_ends(now)
