"""Ending a temporary supply, and putting its details right."""

from datetime import date

from django.db import transaction
from django.utils.translation import gettext as _

from billing.contracts.grid_services.models import TemporarySupply
from tariffs.errors import Refused


@transaction.atomic
def end(supply: TemporarySupply, *, stop_date: date) -> None:
    """End a supply, or move its end. Raises `Refused` if it would have no days."""
    supply = TemporarySupply.objects.select_for_update(no_key=True).get(pk=supply.pk)
    if stop_date <= supply.start_date:
        raise Refused(_("The last day is before the first."))
    supply.stop_date = stop_date
    supply.save()


@transaction.atomic
def mend(supply: TemporarySupply, *, start_date: date, out_of_hours: bool, with_fee: bool) -> None:
    """Put the first day or the fee right. The next run corrects the fee and the rent."""
    supply = TemporarySupply.objects.select_for_update(no_key=True).get(pk=supply.pk)
    if start_date >= supply.days.stop:
        raise Refused(_("The last day is before the first."))
    supply.start_date, supply.out_of_hours, supply.with_fee = start_date, out_of_hours, with_fee
    supply.save()
