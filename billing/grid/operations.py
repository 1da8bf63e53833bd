from datetime import date
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from billing.customers.models import Customer, Seller
from billing.grid.models import GridContract, HomesReport
from tariffs import formats
from tariffs.core.staff import Service
from tariffs.errors import Refused
from tariffs.grid.models import Tariff


def service_of(contract: GridContract) -> str:
    """A site in another company's grid is only here because the supplier serves it."""
    return Service.GRID if contract.tariff_id else Service.SUPPLY


def link_to_seller(contract: GridContract) -> None:
    contract.customer.sellers.add(*Seller.objects.filter(service=service_of(contract)))


@transaction.atomic
def move_out(contract: GridContract, *, stop_date: date) -> GridContract:
    contract = GridContract.objects.select_for_update().get(pk=contract.pk)
    if stop_date <= contract.start_date:
        raise Refused(
            _("The contract began on %(day)s, and cannot end before.")
            % {"day": formats.day(contract.start_date)}
        )
    later = GridContract.objects.filter(point=contract.point, start_date__gt=contract.start_date)
    if following := later.filter(start_date__lt=stop_date).first():
        raise Refused(
            _("The next customer moves in on %(day)s.") % {"day": formats.day(following.start_date)}
        )
    contract.stop_date = stop_date
    contract.save()
    return contract


@transaction.atomic
def move_in(
    previous: GridContract, *, customer: Customer, start_date: date, use: str
) -> GridContract:
    """Hand a site on. The previous contract ends the day before, unless it ended earlier."""
    if previous.stop_date is None or previous.stop_date > start_date:
        move_out(previous, stop_date=start_date)
    if GridContract.objects.filter(point=previous.point, start_date__gt=previous.start_date):
        raise Refused(_("Someone has moved in after this contract. Start from theirs."))
    contract = GridContract.objects.create(
        customer=customer,
        point=previous.point,
        use=use,
        tariff=previous.tariff_on(start_date),
        start_date=start_date,
    )
    link_to_seller(contract)
    return contract


@transaction.atomic
def report_homes(contract: GridContract, *, start_date: date, **values: Any) -> None:
    HomesReport.objects.update_or_create(contract=contract, start_date=start_date, defaults=values)


def change_tariff(contract: GridContract, tariff: Tariff, *, start_date: date) -> None:
    if not contract.covers(start_date):
        raise Refused(_("The day must be within your contract."))
    contract.tariff_changes.update_or_create(start_date=start_date, defaults={"tariff": tariff})
