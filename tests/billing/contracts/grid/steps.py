"""Short ways to move, close and reopen a site, and to see who holds it."""

from datetime import date

from django.urls import reverse

from billing.contracts.grid import operations as grid
from billing.contracts.grid import stays
from billing.contracts.grid.models import GridContract
from billing.contracts.grid_services import closures, flexible
from billing.contracts.grid_services.models import Closure
from billing.invoicing.models import InvoiceLine
from billing.records.metering.models import MeteringPoint
from portal.office.base.display import admin_url
from tariffs.grid.models import Tariff
from tests.support import world
from tests.support.world import business, day, site

TODAY = day("2026-06-15")


NT3A, NT3AR = "fore-nt3a", "fore-nt3ar"


def held(contract):
    own = stays.Stays([contract.point_id]).of(contract.customer_id, contract.point_id)
    return [(str(days.start), "" if days.stop == date.max else str(days.last)) for days in own]


def leave(contract, first_day_gone):
    return grid.move_out_of(contract.point, stop_date=day(first_day_gone), on=TODAY)


def edit(contract, **changes):
    client = world.staff("customer_service")
    url = admin_url(contract) if contract else reverse("admin:grid_gridcontract_add")
    page = client.post(url, world.filled_in(client.get(url)) | changes, follow=True)
    return world.text_of(world.confirm(client, page) if world.asks(page) else page)


def another_customer():
    customer = site(2, tariff="").customer
    customer.sellers.add(world.seller())
    return customer


def closed(contract, first="2026-04-01", reopened=None, *, for_debt=False):
    closure = closures.close(contract, start_date=day(first), for_debt=for_debt)
    if reopened:
        closures.reopen(closure, on=day(reopened), with_fee=True)
    return Closure.objects.get(pk=closure.pk)


def latest(contract):
    return GridContract.objects.filter(point=contract.point).latest("start_date")


def one_off_sums():
    sums = {}
    for code, amount in InvoiceLine.objects.filter(month=None).values_list("code", "amount"):
        sums[code] = sums.get(code, 0) + amount
    return {code: str(amount) for code, amount in sums.items()}


def with_agreement():
    contract = business(fuse_amperes=160)
    MeteringPoint.objects.update(volts=400)
    tariffs = Tariff.objects.in_bulk(field_name="code")
    agreement = flexible.agree(
        GridContract.objects.get(),
        start_date=contract.start_date,
        tariff=tariffs[NT3AR],
        ordinary_tariff=tariffs[NT3A],
        contacts=[("Vakt", "90000000")],
    )
    return contract, agreement
